package local

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
)

// plantedProblem is a strictly convex problem built around a point that meets the optimality
// conditions, with fixed variables, active and degenerate bounds, and rows of every kind.
func plantedProblem(random *rand.Rand) (m *expr.Model, optimum []float64) {
	m = &expr.Model{}
	n := 1 + random.IntN(12)
	optimum = make([]float64, n)
	slope := make([]float64, n) // what the objective's gradient must be
	// sides puts value on a side or between them, and gives a dual that fits.
	sides := func(value float64, kind int) (lower, upper, dual float64) {
		dual = 0.5 + random.Float64()
		return [...]float64{-inf, value - 1, value, value, -inf}[kind],
			[...]float64{value, value + 1, value, inf, inf}[kind],
			[...]float64{-dual, 0, 1 - dual, dual, 0}[kind]
	}
	for j := range optimum {
		var lower, upper float64
		optimum[j] = float64(random.IntN(9) - 4)
		lower, upper, slope[j] = sides(optimum[j], random.IntN(5))
		m.Continuous("", lower, upper)
	}
	for range random.IntN(n + 2) {
		var terms []expr.Term
		value, gradient, kind := 0.0, make([]float64, n), random.IntN(5)
		for range 1 + random.IntN(3) {
			j, coef := random.IntN(n), float64(1+random.IntN(3))
			if kind < 1 && random.IntN(2) == 0 {
				terms = append(terms, expr.Term{Coef: coef, Node: m.Square(m.Sub(m.Var(j), m.Const(optimum[j]-0.5)))})
				value, gradient[j] = value+coef/4, gradient[j]+coef
				continue
			}
			coef *= float64(2*random.IntN(2) - 1)
			terms = append(terms, expr.Term{Coef: coef, Node: m.Var(j)})
			value, gradient[j] = value+coef*optimum[j], gradient[j]+coef
		}
		lower, upper, dual := sides(value, kind)
		m.Constrain("", lower, m.Linear(0, terms...), upper)
		for j, g := range gradient {
			slope[j] += dual * g
		}
	}
	var terms []expr.Term
	for j, v := range optimum {
		terms = append(terms, expr.Term{Coef: 0.5, Node: m.Square(m.Sub(m.Var(j), m.Const(v-slope[j])))})
	}
	m.Minimize(m.Linear(0, terms...))
	return m, optimum
}

func TestPlantedOptimaAreFoundWithValidDuals(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range 10 {
			m, optimum := plantedProblem(random)
			r := whole(m)
			result := New(m).Solve(context.Background(), r)
			want, _ := expr.NewChecker(m).Check(optimum)
			if result.Status != Converged || math.Abs(result.Objective-want) > 1e-3*max(1, want) {
				t.Fatalf("got %+v, want %v at %v", result, want, optimum)
			}
			values := m.Eval(result.X, nil)
			for i, c := range m.Constraints {
				checkComplementary(t, result.Duals[i], values[c.Body], c.Lower, c.Upper)
			}
			for j, x := range result.X {
				checkComplementary(t, result.BoundDuals[j], x, r.Lower[j], r.Upper[j])
			}
		}
	})
}

func checkComplementary(t *rapid.T, dual, value, lower, upper float64) {
	if max(dual*min(1, value-lower), -dual*min(1, upper-value)) > 1e-3 {
		t.Fatalf("the dual %v does not fit %v in [%v, %v]", dual, value, lower, upper)
	}
}

func TestResultsDependOnTheRequestAlone(t *testing.T) {
	m, r := hs71()
	s := New(m)
	want := fmt.Sprint(s.Solve(context.Background(), r))
	other := r
	other.Upper = []float64{1, 5, 5, 5}
	var group sync.WaitGroup
	for range 4 {
		clone := s.Clone()
		group.Go(func() {
			for _, before := range []Request{other, r} {
				clone.Solve(context.Background(), before)
				if got := fmt.Sprint(clone.Solve(context.Background(), r)); got != want {
					t.Errorf("got %s, want %s", got, want)
				}
			}
		})
	}
	group.Wait()
}

func TestRepeatedSolvesAllocateNothing(t *testing.T) {
	m, r := hs71()
	s, other := New(m), r
	other.Upper = []float64{1, 5, 5, 5}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	if allocations := testing.AllocsPerRun(3, func() { s.Solve(ctx, r); s.Solve(ctx, other) }); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestThoroughTriesIpoptToo(t *testing.T) {
	needIpopt(t)
	m, r := hs71()
	r.MaxIterations, r.Thorough = 2, true
	if result := New(m).Solve(context.Background(), r); result.Status != Stopped || result.Iterations != 8 {
		t.Errorf("got %+v, want a stop after two iterations of each of four strategies", result)
	}
}

func TestIpoptReadsNoOptionsFile(t *testing.T) {
	needIpopt(t)
	t.Chdir(t.TempDir())
	if err := os.WriteFile("ipopt.opt", []byte("output_file log\nmax_cpu_time 1e-9\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	m, r := hs71()
	converge(t, withIpopt(m), r)
	if _, err := os.Stat("log"); err == nil {
		t.Error("Ipopt wrote the log that ipopt.opt asks for")
	}
}

func TestWorkLimit(t *testing.T) {
	eachMethod(t, func(t *testing.T, newSolver func(*expr.Model) *Solver) {
		m, r := hs71()
		s := newSolver(m)
		full := converge(t, s, r)
		r.MaxWork = full.Work / 2
		if result := s.Solve(context.Background(), r); result.Status != Stopped || result.Work >= full.Work {
			t.Errorf("got %+v under a limit of %d", result, r.MaxWork)
		}
	})
}

func TestUnboundedProblemEndsAtAFinitePoint(t *testing.T) {
	eachMethod(t, func(t *testing.T, newSolver func(*expr.Model) *Solver) {
		m := &expr.Model{}
		x, y := m.Continuous("x", 0, inf), m.Continuous("y", -inf, inf)
		m.Maximize(m.Add(x, y))
		m.Constrain("", -inf, m.Sub(y, m.Apply(expr.OpSqrt, x)), 0)
		result := newSolver(m).Solve(context.Background(), whole(m))
		if result.Status == Converged || result.Status == Infeasible || !allFinite(result.X) || result.Objective > -1e6 {
			t.Errorf("got %+v", result)
		}
	})
}

// waiting is a context that has ended, but blocks whoever asks after the first time, as a long
// step would.
type waiting struct {
	context.Context
	once    sync.Once
	release chan struct{}
}

func (c *waiting) Err() error {
	first := false
	if c.once.Do(func() { first = true }); first {
		return nil
	}
	<-c.release
	return c.Context.Err()
}

func TestSolveAbandonsAStepThatOutlastsItsContext(t *testing.T) {
	m, r := hs71()
	r.Thorough = true
	ended, cancel := context.WithDeadline(context.Background(), time.Now())
	defer cancel()
	s, ctx := New(m), &waiting{Context: ended, release: make(chan struct{})}
	result := s.Solve(ctx, r)
	close(ctx.release)
	if result.Status != Stopped || !slices.Equal(result.X, r.Start) {
		t.Errorf("got %+v, want a stop at the start", result)
	}
	if got, want := converge(t, s, r), converge(t, New(m), r); !reflect.DeepEqual(got, want) {
		t.Errorf("afterwards got %+v, want %+v", got, want)
	}
}
