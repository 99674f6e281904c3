package lp_test

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/lp/lptest"
)

var inf = math.Inf(1)

func exact(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

func addProduct(sum, a *big.Rat, b float64) { sum.Add(sum, new(big.Rat).Mul(a, exact(b))) }

// number draws values of many magnitudes, most of which use all their digits.
func number(t *rapid.T) float64 {
	return float64(rapid.IntRange(-999, 999).Draw(t, "digits")) / 7 * math.Pow10(rapid.IntRange(-6, 5).Draw(t, "exponent"))
}

func span(t *rapid.T) interval.Interval {
	a, b := number(t), number(t)
	return interval.Interval{Lo: min(a, b), Hi: max(a, b)}
}

// lowerEnd is the end of b at which a linear function with the given sign of its slope is least.
func lowerEnd(b interval.Interval, sign int) float64 {
	if sign > 0 {
		return b.Lo
	}
	return b.Hi
}

// drawDuals draws a problem with duals. Half of the reduced costs cancel, as those of basic columns do.
func drawDuals(t *rapid.T) (*lp.Problem, *lp.Solution) {
	n := rapid.IntRange(1, 5).Draw(t, "columns")
	p, s := &lp.Problem{Cost: make([]float64, n)}, &lp.Solution{X: make([]float64, n)}
	for range rapid.IntRange(0, 5).Draw(t, "rows") {
		coef, sides, y := make([]float64, n), span(t), number(t)
		for j := range coef {
			coef[j] = number(t)
			p.Cost[j] += y * coef[j]
		}
		p.Rows, s.Duals = append(p.Rows, lptest.Dense(sides.Lo, sides.Hi, coef...)), append(s.Duals, y)
	}
	for j := range n {
		p.Box = append(p.Box, span(t))
		if rapid.Bool().Draw(t, "nonbasic") {
			p.Cost[j] = number(t)
		}
	}
	return p, s
}

// At each corner x of the box, the Lagrangian y·sides + (cost − Aᵀy)·x has to be at least
// bound + Σ Reduced·(x − end), and at the best corner it has to be close to the bound.
func TestBoundAgainstExactLagrangian(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		p, s := drawDuals(t)
		var prover lp.Prover
		bound, least, size := prover.Bound(p, s), inf, 0.0
		for corner := range 1 << len(p.Box) {
			x, lagrangian, claim := make([]float64, len(p.Box)), new(big.Rat), exact(bound)
			for j, b := range p.Box {
				x[j] = lowerEnd(b, corner>>j&1)
				d := exact(prover.Reduced[j])
				addProduct(lagrangian, exact(p.Cost[j]), x[j])
				addProduct(claim, d, x[j])
				addProduct(claim, d, -lowerEnd(b, d.Sign()))
				size = max(size, math.Abs(p.Cost[j]*x[j]))
			}
			for i, row := range p.Rows {
				y, slack := exact(s.Duals[i]), exact(lowerEnd(interval.Interval{Lo: row.Lower, Hi: row.Upper}, exact(s.Duals[i]).Sign()))
				size = max(size, math.Abs(s.Duals[i]*row.Lower), math.Abs(s.Duals[i]*row.Upper))
				for k, j := range row.Index {
					addProduct(slack, exact(-row.Coef[k]), x[j])
					size = max(size, math.Abs(s.Duals[i]*row.Coef[k]*x[j]))
				}
				lagrangian.Add(lagrangian, slack.Mul(slack, y))
			}
			if lagrangian.Cmp(claim) < 0 {
				t.Fatalf("at %v the Lagrangian is %s, below the claim %s", x, lagrangian.FloatString(30), claim.FloatString(30))
			}
			value, _ := lagrangian.Float64()
			least = min(least, value)
		}
		if bound < least-1e-12*size {
			t.Fatalf("the bound %g is far below %g", bound, least)
		}
	})
}

func TestBoundWithUnboundedColumn(t *testing.T) {
	p := &lp.Problem{Cost: []float64{1}, Box: []interval.Interval{interval.Entire()}, Rows: []*lp.Row{lptest.Dense(2, inf, 1)}}
	for y, want := range map[float64]float64{1: 2, 1 + 1e-13: 2, 0.999: -inf, -1: -inf} {
		got := new(lp.Prover).Bound(p, &lp.Solution{X: []float64{2}, Duals: []float64{y}})
		if got > want || got < want-1e-9 {
			t.Errorf("the dual %g gives %g, want %g", y, got, want)
		}
	}
}

// 1e-12·x ≥ 1e-3 holds from x = 1e9 on, however small the ray makes the coefficient look.
func TestATinyCoefficientOfAHugeColumnIsNoNoise(t *testing.T) {
	for _, most := range []float64{2e9, inf} {
		p := &lp.Problem{Cost: []float64{0}, Box: []interval.Interval{{Hi: most}}, Rows: []*lp.Row{lptest.Dense(1e-3, inf, 1e-12)}}
		if new(lp.Prover).Refutes(p, &lp.Solution{X: []float64{0}, Duals: []float64{1}}) {
			t.Errorf("refuted for x up to %g", most)
		}
	}
}

func TestRefutes(t *testing.T) {
	for _, c := range []struct {
		lower, y float64
		want     bool
	}{{2.1, 1, true}, {2.1, 1e-20, true}, {2.1, -1, false}, {2.1, 0, false}, {2.1, math.NaN(), false}, {2, 1, false}, {2 + 1e-14, 1e9, false}} {
		p := &lp.Problem{Cost: []float64{5, 5}, Box: []interval.Interval{{Hi: 1}, {Hi: 1}}, Rows: []*lp.Row{lptest.Dense(c.lower, inf, 1, 1)}}
		if got := new(lp.Prover).Refutes(p, &lp.Solution{X: []float64{0, 0}, Duals: []float64{c.y}}); got != c.want {
			t.Errorf("x + y ≥ %v in the unit square with the ray %g: %t", c.lower, c.y, got)
		}
	}
}
