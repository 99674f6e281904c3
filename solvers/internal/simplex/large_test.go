package simplex

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// pairCover is the least Σ x with x₂ᵢ + x₂ᵢ₊₁ ≥ 1 + i/n, which is 3n/2 − 1/2. All n rows are violated at first, and each takes a pivot.
func pairCover(n int) *lp.Problem {
	p := new(lp.Problem)
	for i := range int32(n) {
		p.Cost, p.Box = append(p.Cost, 1, 1), append(p.Box, interval.Interval{Hi: 9}, interval.Interval{Hi: 9})
		p.Rows = append(p.Rows, &lp.Row{Index: []int32{2 * i, 2*i + 1}, Coef: []float64{1, 1}, Lower: 1 + float64(i)/float64(n), Upper: math.Inf(1)})
	}
	return p
}

func TestAPivotDoesNotScanAllViolatedRows(t *testing.T) {
	const n = 20_000
	p := pairCover(n)
	basis := lp.SlackBasis(p)
	end := new(Solver).Solve(t.Context(), p, &basis, lp.Limits{Cutoff: math.Inf(1)})
	var sum float64
	for _, x := range end.X {
		sum += x
	}
	if fullScans := int64(3 * n * n / 2 / operationsPerWork); end.Status != lp.Optimal || math.Abs(sum-(1.5*n-0.5)) > 1e-6 || end.Work > fullScans/2 {
		t.Errorf("status %v at %v with the work %d, where full scans alone take %d", end.Status, sum, end.Work, fullScans)
	}
}

func TestPausesGetTheWorkAndMayStop(t *testing.T) {
	p := pairCover(2000)
	solve := func(pause func(int64) bool) lp.Solution {
		basis := lp.SlackBasis(p)
		return new(Solver).Solve(t.Context(), p, &basis, lp.Limits{Cutoff: math.Inf(1), Pause: pause})
	}
	var handed int64
	whole, paused := solve(nil), solve(func(work int64) bool { handed += work; return true })
	if handed == 0 || paused.Work+handed != whole.Work || paused.Iterations != whole.Iterations {
		t.Errorf("with pauses %d + %d work and %d pivots, without %d and %d", paused.Work, handed, paused.Iterations, whole.Work, whole.Iterations)
	}
	if stopped := solve(func(int64) bool { return false }); stopped.Status != lp.Stopped || stopped.Iterations > pollInterval {
		t.Errorf("status %v after %d pivots", stopped.Status, stopped.Iterations)
	}
}
