package interval_test

import (
	"math/rand/v2"
	"testing"

	"github.com/sunder-solver/sunder/expr/interval"
)

// stored rounds a product for certain: no compiler fuses across a call.
//
//go:noinline
func stored(v float64) float64 { return v }

// On arm64, Go fuses a product with a later sum, also across an inlined call. That must not reach the error terms.
func TestSumsOfProductsAreNotFused(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10000 {
		x, y, z := random.NormFloat64(), random.NormFloat64(), random.NormFloat64()
		p := stored(x * y)
		x, y = stored(x), stored(y)
		got := [...]float64{interval.AddDown(x*y, z), interval.AddDown(z, x*y), interval.AddUp(x*y, z), interval.SubUp(z, x*y)}
		want := [...]float64{interval.AddDown(p, z), interval.AddDown(z, p), interval.AddUp(p, z), interval.SubUp(z, p)}
		if got != want {
			t.Fatalf("%v·%v and %v give %v, want %v", x, y, z, got, want)
		}
	}
}
