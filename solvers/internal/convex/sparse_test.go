package convex

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sunder-solver/sunder/expr"
)

// stencilForm is Σ (stencil·x[i:])² + shift·Σ xᵢ², multiplied out.
func stencilForm(n int, stencil []float64, shift float64) *expr.Model {
	m := new(expr.Model)
	var terms []expr.Term
	for range n {
		terms = append(terms, expr.Term{Coef: shift, Node: m.Square(m.Continuous("", -infinity, infinity))})
	}
	for i := range n - len(stencil) + 1 {
		for k, a := range stencil {
			terms = append(terms, expr.Term{Coef: a * a, Node: m.Square(m.Var(i + k))})
			for l, b := range stencil[:k] {
				terms = append(terms, expr.Term{Coef: 2 * a * b, Node: m.Mul(m.Var(i+k), m.Var(i+l))})
			}
		}
	}
	m.Minimize(m.Linear(0, terms...))
	return m
}

func TestLargeSparseFormsBecomeSquaresJustIfConvex(t *testing.T) {
	const n = 5000
	for name, c := range map[string]struct {
		stencil []float64
		shift   float64
		convex  bool
	}{
		"dominant":            {[]float64{1, 1}, 4, true},
		"singular":            {[]float64{1, -1}, 0, true},
		"not dominant":        {[]float64{1, -2, 1}, 0.1, true},
		"singular with fill":  {[]float64{3, 1, 0, 0, 1}, 0, true},
		"slightly indefinite": {[]float64{1, -2, 1}, -1e-6, false},
	} {
		t.Run(name, func(t *testing.T) {
			m := stencilForm(n, c.stencil, c.shift)
			exposed, _ := Expose(t.Context(), m)
			body, squares := exposed.Objectives[0].Body, true
			for k, arg := range exposed.Args(body) {
				squares = squares && exposed.Op(arg) == expr.OpPow && exposed.Coefs(body)[k] > 0
			}
			if squares != c.convex {
				t.Errorf("a sum of squares: %v, want %v", squares, c.convex)
			}
			x, random := make([]float64, n), rand.New(rand.NewPCG(1, 2))
			for j := range x {
				x[j] = random.NormFloat64()
			}
			if got, want := exposed.Eval(x, nil)[body], m.Eval(x, nil)[m.Objectives[0].Body]; math.Abs(got-want) > 1e-10*want {
				t.Errorf("the value is %v, want %v", got, want)
			}
		})
	}
}
