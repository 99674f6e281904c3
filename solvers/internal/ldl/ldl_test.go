package ldl

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/internal/base/testenv"
)

// randomMatrix is sparse and indefinite, with repeated entries and many zeros on its diagonal.
func randomMatrix(random *rand.Rand, n int) (pattern []Entry, values []float64, dense *mat.SymDense) {
	dense = mat.NewSymDense(n, nil)
	add := func(i, j int) {
		v := random.NormFloat64()
		pattern, values = append(pattern, Entry{int32(i), int32(j)}), append(values, v)
		dense.SetSym(i, j, dense.At(i, j)+v)
	}
	for i := range n {
		if i%2 == 1 && random.IntN(3) > 0 {
			add(i, i-1)
		} else if i%2 == 1 || i == n-1 {
			add(i, i)
			add(max(i-1, 0), max(i-1, 0))
		}
	}
	for range random.IntN(3 * n) {
		add(random.IntN(n), random.IntN(n))
	}
	if random.IntN(4) == 0 { // large fronts, which are eliminated in panels
		for range n * n / 4 {
			add(random.IntN(n), random.IntN(n/2+1))
		}
	}
	if random.IntN(4) == 0 {
		for i := range n {
			add(n/2, i)
		}
	}
	return pattern, values, dense
}

func TestInertiaAndSolutionAgreeWithDenseAlgebra(t *testing.T) {
	var s Solver
	testenv.Property(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := 1 + random.IntN(140)
		pattern, values, dense := randomMatrix(random, n)
		var eigen mat.EigenSym
		eigen.Factorize(dense, false)
		want := 0
		for _, v := range eigen.Values(nil) {
			if math.Abs(v) < 1e-6 {
				t.Skip("nearly singular")
			} else if v < 0 {
				want++
			}
		}
		s.Analyze(n, pattern)
		if negative, err := s.Factor(context.Background(), values, 0.1); err != nil || negative != want {
			t.Fatalf("%d negative eigenvalues and error %v, want %d", negative, err, want)
		}
		x, b := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
		for i := range n {
			x.SetVec(i, random.NormFloat64())
		}
		b.MulVec(dense, x)
		if s.Solve(b.RawVector().Data); !mat.EqualApprox(b, x, 1e-7) {
			t.Fatalf("solution %v, want %v", b, x)
		}
	})
}

func TestKernelsAgreeExactly(t *testing.T) {
	const stride = 40
	random, x := rand.New(rand.NewPCG(1, 1)), make([]float64, 5*stride)
	for k := range x {
		x[k] = random.NormFloat64()
	}
	for length := range stride {
		got, want, m := slices.Clone(x[4*stride:]), slices.Clone(x[4*stride:]), [4]float64(x)
		subtractFour(got[:length], &m, x, stride)
		if subtractFourPlainly(want[:length], &m, x, stride); !slices.Equal(got, want) {
			t.Fatalf("at length %d got %v, want %v", length, got, want)
		}
	}
}

func TestSingularMatrix(t *testing.T) {
	var s Solver
	s.Analyze(2, []Entry{{0, 0}, {1, 0}, {1, 1}})
	if _, err := s.Factor(context.Background(), []float64{1, 2, 4}, 0.1); !errors.Is(err, ErrSingular) {
		t.Errorf("error %v, want %v", err, ErrSingular)
	}
}

func TestOrderingLimitsFill(t *testing.T) {
	const side = 60
	var tree, grid []Entry
	for i := int32(1); i < side*side; i++ {
		tree = append(tree, Entry{i, (i - 1) / 3})
		if i%side > 0 {
			grid = append(grid, Entry{i, i - 1})
		}
		if i >= side {
			grid = append(grid, Entry{i, i - side})
		}
	}
	var s Solver
	s.Analyze(side*side, tree)
	if entries, _ := s.Size(); entries != int64(len(tree)) {
		t.Errorf("a tree with %d edges gives %d entries", len(tree), entries)
	}
	s.Analyze(side*side, grid)
	if entries, _ := s.Size(); entries > side*side*side/3 {
		t.Errorf("a grid gives %d entries, over a third of its band", entries)
	}
}
