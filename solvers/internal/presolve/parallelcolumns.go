package presolve

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// mergeParallelColumns makes one variable x + ratio·y of two whose columns and costs are multiples of each other.
// Integers need the ratio ±1. Binaries stay as they are, since probing and cuts do more with them.
func (s *state) mergeParallelColumns() bool {
	a, first := s.newMatrix(), map[uint64]int{}
	var step substitution
	for y := range s.model.Variables {
		v, column := &s.model.Variables[y], a.columns[y]
		if !a.isLinear(y) || isBinary(v) || len(column) == 0 {
			continue
		}
		hash := num.Mix(0, math.Float64bits(a.uses[y].cost/column[0].coef+0))
		for _, c := range column {
			hash = num.Mix(num.Mix(hash, uint64(c.row)), math.Float64bits(c.coef/column[0].coef))
		}
		x, seen := first[hash]
		if first[hash] = y; !seen {
			continue
		}
		if ratio, ok := a.ratioOf(x, y); ok {
			s.merge(&step, x, y, ratio)
			delete(first, hash) // a later round can merge the sum with another
		}
	}
	if len(step.variables) > 0 {
		s.steps = append(s.steps, step)
	}
	return len(step.variables) > 0
}

func (a *matrix) ratioOf(x, y int) (float64, bool) {
	ratio, vx, vy := a.columns[y][0].coef/a.columns[x][0].coef, &a.model.Variables[x], &a.model.Variables[y]
	fits := vx.Integer == vy.Integer && math.Abs(ratio) <= maxPivotRatio && math.Abs(ratio) >= 1/maxPivotRatio && (!vx.Integer || math.Abs(ratio) == 1)
	return ratio, fits && a.uses[y].cost == ratio*a.uses[x].cost &&
		slices.EqualFunc(a.columns[x], a.columns[y], func(p, q cell) bool { return p.row == q.row && q.coef == ratio*p.coef })
}

// merge lets x stand for the sum. Postsolve keeps x near 0 for as long as y can take the rest.
func (s *state) merge(step *substitution, x, y int, ratio float64) {
	g, xBounds, yBounds := &step.graph, boundsOf(&s.model.Variables[x]), boundsOf(&s.model.Variables[y])
	yImage := clamp(g, g.Linear(-xBounds.Clamp(0)/ratio, expr.Term{Coef: 1 / ratio, Node: g.Var(x)}), yBounds)
	xImage := g.Linear(0, expr.Term{Coef: 1, Node: g.Var(x)}, expr.Term{Coef: -ratio, Node: yImage})
	step.variables, step.images = append(step.variables, x, y), append(step.images, xImage, yImage)
	sum := xBounds.Add(yBounds.Scale(ratio))
	s.model.Variables[x].Lower, s.model.Variables[x].Upper, s.stated[x] = sum.Lo, sum.Hi, sum
	if s.merges = append(s.merges, merger{x, y, ratio}); s.DebugSolution != nil {
		s.DebugSolution[x] += ratio * s.DebugSolution[y]
	}
	s.fix(y, 0)
}

// merger says that x has come to stand for x + ratio·y.
type merger struct {
	x, y  int
	ratio float64
}
