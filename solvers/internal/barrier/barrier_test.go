package barrier

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// nearest minimises the squared distance from (2, 1), with x² + y² as its one constraint.
type nearest struct{ x, y float64 }

func (f *nearest) Values(at, rows []float64) (float64, bool) {
	f.x, f.y = at[0], at[1]
	rows[0] = f.x*f.x + f.y*f.y
	return (f.x-2)*(f.x-2) + (f.y-1)*(f.y-1), true
}

func (f *nearest) Gradients(objective, jacobian []float64) bool {
	objective[0], objective[1], jacobian[0], jacobian[1] = 2*(f.x-2), 2*(f.y-1), 2*f.x, 2*f.y
	return true
}

func (*nearest) Hessian(objective float64, rows, entries []float64) bool {
	entries[0], entries[1] = 2*(objective+rows[0]), 2*(objective+rows[0])
	return true
}

func (*nearest) Work() int64 { return 0 }

// On the circle of radius r the optimum is r·(2, 1)/√5, with the multiplier √5/r − 1.
func TestNearestPointOfARing(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		least, most, lower float64 // the sides of x² + y², and the bound of both variables
		status             nlp.Status
		radius             float64
	}{
		"disc":             {-inf, 1, -inf, nlp.Converged, 1},
		"circle":           {4, 4, -inf, nlp.Converged, 2},
		"outside a circle": {9, inf, 0, nlp.Converged, 3},
		"no active row":    {1, 9, -5, nlp.Converged, math.Sqrt(5)},
		"no point":         {-inf, 1, 1, nlp.Infeasible, 0},
	} {
		p := &nlp.Problem{
			Lower: []float64{c.lower, c.lower}, Upper: []float64{inf, inf}, RowLower: []float64{c.least}, RowUpper: []float64{c.most},
			JacobianPattern: expr.Pattern{Start: []int32{0, 2}, Index: []int32{0, 1}},
			HessianPattern:  expr.Pattern{Start: []int32{0, 1, 2}, Index: []int32{0, 1}},
			Functions:       new(nearest), Tolerance: 1e-8, MaxIterations: 100, Precise: true,
		}
		x, y := []float64{1.3, 4}, []float64{0}
		if outcome := new(Solver).Solve(t.Context(), p, x, y); outcome.Status != c.status {
			t.Errorf("%s: %v at %v, want %v", name, outcome.Status, x, c.status)
		}
		scale := c.radius / math.Sqrt(5)
		if c.status == nlp.Converged && max(math.Abs(x[0]-2*scale), math.Abs(x[1]-scale), math.Abs(y[0]-(1/scale-1))) > 1e-6 {
			t.Errorf("%s: the point is %v, with the multiplier %v", name, x, y[0])
		}
	}
}
