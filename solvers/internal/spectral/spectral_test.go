package spectral

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func randomMatrix(random *rand.Rand, n int, density float64) []float64 {
	a := make([]float64, n*n)
	for i := range n {
		for j := range i + 1 {
			if random.Float64() < density {
				a[i*n+j] = random.NormFloat64()
				a[j*n+i] = a[i*n+j]
			}
		}
	}
	return a
}

func TestDecomposeAgreesWithLAPACK(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var e Eigen
	for range 200 {
		n := 1 + random.IntN(25)
		a := randomMatrix(random, n, random.Float64())
		var want mat.EigenSym
		want.Factorize(mat.NewSymDense(n, a), false)
		e.Decompose(a, n, true)
		if got := slices.Sorted(slices.Values(e.Values)); !floats.EqualApprox(got, want.Values(nil), 1e-11) {
			t.Fatalf("the values are %v, want %v", got, want.Values(nil))
		}
		for k, value := range e.Values {
			for i, v := 0, e.Vector(k); i < n; i++ {
				if math.Abs(floats.Dot(a[i*n:][:n], v)-value*v[i]) > 1e-11 || math.Abs(floats.Norm(v, 2)-1) > 1e-11 {
					t.Fatalf("%v is no unit eigenvector for %v", v, value)
				}
			}
		}
	}
}

// A Gram matrix of whole numbers and low rank has the eigenvalue 0 exactly.
func TestLeastEigenvalueIsASharpBound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var e Eigen
	for range 300 {
		n := 2 + random.IntN(30)
		a, least := make([]float64, n*n), float64(random.IntN(7)-3)
		for range random.IntN(n) {
			v := make([]float64, n)
			for i := range v {
				v[i] = float64(random.IntN(21) - 10)
			}
			for i := range v {
				floats.AddScaled(a[i*n:][:n], v[i], v)
			}
		}
		for i := range n {
			a[i*n+i] += least
		}
		if got := e.LeastEigenvalue(a, n); got > least || got < least-1e-7 {
			t.Fatalf("the bound is %v on %v", got, least)
		}
	}
	if got := e.LeastEigenvalue([]float64{math.NaN(), 0, 0, 1}, 2); got != math.Inf(-1) {
		t.Errorf("the bound is %v for a NaN", got)
	}
}

func TestProjectorFollowsAMatrix(t *testing.T) {
	const n = 40
	random := rand.New(rand.NewPCG(1, 1))
	a, drift := randomMatrix(random, n, 1), randomMatrix(random, n, 1)
	for i := range n {
		a[i*n+i] -= 9
	}
	var p Projector
	var vectors, rest []float64
	for step := range 200 {
		if step < 20 {
			floats.AddScaled(a, 0.01, drift)
		}
		rest = slices.Clone(a)
		vectors = p.SubtractPositive(rest, n, vectors)
	}
	var left mat.EigenSym
	left.Factorize(mat.NewSymDense(n, rest), false)
	if highest := left.Values(nil)[n-1]; math.Abs(highest) > 1e-6 || 3*len(vectors) > n*n {
		t.Errorf("the eigenvalue %v is left, with %d vectors", highest, len(vectors)/n)
	}
}
