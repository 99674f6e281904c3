package certify

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
)

// Random rows, some of them products, meet at a rational point; a last row is their weighted sum,
// with its side moved by nothing or by far less than rounding. With the inequalities g ≤ b and
// Σ w·g ≥ Σ w·b + shift, all are tight for no shift, and a positive shift is infeasible by Farkas's lemma.
func TestDegenerateSystemsAreProvedOnlyIfFeasible(t *testing.T) {
	feasible, proved := 0, 0
	testenv.Property(t, func(t *rapid.T) {
		whole := func(from, to int) float64 { return float64(rapid.IntRange(from, to).Draw(t, "n")) }
		m, x := &expr.Model{}, make([]float64, int(whole(2, 6)))
		thirds := make([]float64, len(x))
		for j := range x {
			thirds[j] = whole(1, 20)
			x[j] = thirds[j]/3 + whole(-1, 1)*1e-10
			m.Continuous("", 0, 10)
		}
		var total []expr.Term
		var totalSide float64
		for range int(whole(1, len(x)+1)) {
			a, b, product := int(whole(0, len(x)-1)), int(whole(0, len(x)-1)), whole(0, 1)
			terms, side := []expr.Term{{Coef: 9 * product, Node: m.Mul(m.Var(a), m.Var(b))}}, product*thirds[a]*thirds[b]
			for j := range x {
				c := whole(-3, 3)
				terms, side = append(terms, expr.Term{Coef: 3 * c, Node: m.Var(j)}), side+c*thirds[j]
			}
			weight, body := whole(1, 3), m.Linear(0, terms...)
			m.Constrain("", rapid.SampledFrom([]float64{-inf, side}).Draw(t, "lower"), body, side)
			total, totalSide = append(total, expr.Term{Coef: weight, Node: body}), totalSide+weight*side
		}
		shift := rapid.SampledFrom([]float64{0, 0, 1e-30, 1e-16, 1e-12}).Draw(t, "shift")
		m.Constrain("", shift, m.Linear(-totalSide, total...), inf)

		proof, err := New(m).Near(t.Context(), x, Goal{Tolerance: 1e-6, Value: inf})
		if shift > 0 && err == nil {
			t.Fatalf("an infeasible system is proved: %+v", proof)
		}
		if shift == 0 {
			if feasible++; err == nil {
				proved++
			}
		}
	})
	if proved < feasible*9/10 {
		t.Errorf("only %d of %d feasible systems are proved", proved, feasible)
	}
}

// The solution of A·x = b is known by construction, however badly A is conditioned.
func TestBoxHoldsTheSolutionOfIllConditionedSystems(t *testing.T) {
	proved := 0
	for n := 2; n <= 12; n++ {
		const multiple = 5354228880 // of 1 to 23, so that the Hilbert matrix is whole
		m, x := &expr.Model{}, make([]float64, n)
		for j := range x {
			x[j] = float64(j+1) / 3
			m.Continuous("", -10, 10)
		}
		for i := range x {
			var terms []expr.Term
			var side float64
			for j := range x {
				c := math.Ldexp(float64(multiple/(i+j+1)), -32)
				terms, side = append(terms, expr.Term{Coef: 3 * c, Node: m.Var(j)}), side+c*float64(j+1)
			}
			m.Constrain("", side, m.Linear(0, terms...), side)
		}
		proof, err := near(t, m, x...)
		if err != nil {
			continue
		}
		proved++
		for j, v := range proof.X {
			miss := new(big.Rat).Sub(rational(v), big.NewRat(int64(j+1), 3))
			if miss.Abs(miss).Cmp(rational(proof.Radius)) > 0 {
				t.Errorf("order %d: x[%d] = %v is not within %g of the solution", n, j, v, proof.Radius)
			}
		}
	}
	if proved < 6 {
		t.Errorf("only %d systems are proved", proved)
	}
}
