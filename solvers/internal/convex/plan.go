// Package convex finds the convexity in a problem, and plans its linear relaxation: which side
// of which term needs estimators, and where a convex surface can stand in for several terms.
//
// Needs flow down from the constraints through monotone terms. So a composition that the usual
// rules prove convex needs only the convex sides of its terms, and never asks for branching.
package convex

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

var infinity = math.Inf(1)

// Plan says what the LP relaxation of a lifted problem is made of.
type Plan struct {
	// Rows are the linear rows. Sides get estimators, and Surfaces tangents.
	Rows     []*lp.Row
	Sides    []Side
	Surfaces []Surface
	// Aliases are columns that are affine in one other. They stay out of the LP.
	Aliases []int32
	// Convex says that the problem without integrality is proved convex.
	Convex bool

	fractions []*fraction // those with a column of their own
}

// Side is one side of a term.
type Side struct {
	Term int32
	Side operator.Side
}

// Curvature is the one with which tangents are estimators on a side.
func Curvature(side operator.Side) operator.Curvature {
	if side == operator.Under {
		return operator.Convex
	}
	return operator.Concave
}

// Cut takes an inequality Σ coef·x + constant ≤ 0.
type Cut interface {
	AddInexact(column int32, coef interval.Interval)
	AddConstant(c interval.Interval)
}

// Surface bounds a convex set that holds every feasible point.
type Surface interface {
	// Tangent writes a supporting inequality that is tight near x, if it has one.
	Tangent(cut Cut, x []float64) bool
}

// need is the set of sides from which a column must be held to its definition.
type need uint8

const (
	fromBelow need = 1 << iota // something gains if the column is too small
	fromAbove
	both = fromBelow | fromAbove
)

func needOf(side operator.Side) need {
	if side == operator.Under {
		return fromBelow
	}
	return fromAbove
}

// times is the need that n puts on a summand with the given coefficient.
func (n need) times(coef float64) need {
	if coef < 0 {
		return n&fromBelow<<1 | n&fromAbove>>1
	}
	return n
}

func (n need) through(slope operator.Monotonicity) need {
	switch {
	case slope&operator.Increasing != 0:
		return n
	case slope&operator.Decreasing != 0:
		return n.times(-1)
	}
	return both
}

type planner struct {
	*Plan
	problem *lift.Problem
	box     []interval.Interval
	needs   []need
	inRows  []bool
	cases   map[[2]int32][2]interval.Interval // the implications, by switch and column
}

// NewPlan plans for the points of box, a part of the problem's own. It may append columns to the problem.
func NewPlan(p *lift.Problem, box []interval.Interval, implications []lp.Implication) *Plan {
	pl := planner{&Plan{Convex: true}, p, box, make([]need, len(box)), make([]bool, len(box)), map[[2]int32][2]interval.Interval{}}
	nonlinear := p.Nonlinear()
	for _, implied := range implications {
		if nonlinear[implied.Switch] && nonlinear[implied.Column] {
			pl.cases[[2]int32{implied.Switch, implied.Column}] = implied.If
		}
	}
	for j, c := range p.Cost {
		if c != 0 {
			pl.needs[j], pl.inRows[j] = fromBelow.times(c), true
		}
	}
	for i := p.FirstConstraint; i < len(p.Rows); i++ {
		pl.planConstraint(&p.Rows[i])
	}
	for j := int32(len(box)) - 1; j >= int32(p.Variables); j-- {
		if t := p.TermOf(j); t != nil {
			pl.planTerm(t)
		} else if sum, ok := p.SumOf(j); ok && pl.needs[j] != 0 {
			pl.planSum(j, sum)
		}
	}
	return pl.Plan
}

// Complete fills the columns that the plan has appended, from the others.
func (p *Plan) Complete(x []float64) {
	for _, f := range p.fractions {
		x[f.above.Index[0]] = f.value(x)
	}
}

func (pl *planner) require(sum lift.Sum, n need) {
	for k, j := range sum.Index {
		if int(j) < len(pl.needs) {
			pl.needs[j] |= n.times(sum.Coef[k])
		}
	}
}

func (pl *planner) addRow(row *lp.Row) {
	pl.Rows = append(pl.Rows, row)
	for _, j := range row.Index {
		if int(j) < len(pl.inRows) {
			pl.inRows[j] = true
		}
	}
}

func (pl *planner) planConstraint(row *lp.Row) {
	var n need
	if row.Upper < infinity && !pl.planConeRow(row, 1, row.Upper) {
		n |= fromBelow
	}
	if row.Lower > -infinity && !pl.planConeRow(row, -1, -row.Lower) {
		n |= fromAbove
	}
	if n != 0 && len(row.Index) > 0 {
		pl.require(lift.Sum{Index: row.Index, Coef: row.Coef}, n)
		pl.addRow(row)
	}
}

func (pl *planner) planSum(j int32, sum lift.Sum) {
	pl.require(sum, pl.needs[j])
	if len(sum.Index) == 1 && !pl.inRows[j] {
		pl.Aliases = append(pl.Aliases, j)
		pl.inRows[sum.Index[0]] = true // so that no alias stands for another
		return
	}
	pl.addRow(&pl.problem.Rows[pl.problem.Columns[j].Row])
}

func (pl *planner) planTerm(t *lift.Term) {
	pl.requireDomain(t)
	if pl.needs[t.Result] == 0 || pl.planSwitched(t) {
		return
	}
	curvature, slopes := t.Shape(pl.box)
	needs := pl.needs[t.Result] // a cone asks for more of the result, which it serves itself
	for _, side := range []operator.Side{operator.Under, operator.Over} {
		n := needs & needOf(side)
		if n == 0 || pl.planSurface(t, side) {
			continue
		}
		pl.Sides = append(pl.Sides, Side{pl.problem.Columns[t.Result].Term, side})
		pl.Convex = pl.Convex && curvature&Curvature(side) != 0
		for k, j := range t.Operands() {
			pl.needs[j] |= n.through(slopes[k])
		}
	}
}

// requireDomain treats the edges of a function's domain as the constraints that they are.
func (pl *planner) requireDomain(t *lift.Term) {
	free := pl.problem.Box
	if t.Defined(free) {
		return
	}
	x := t.Args[0]
	if t.Unary == nil {
		if t.Op == expr.OpPowVar {
			pl.needs[x] = both
		}
		return
	}
	inside := t.Unary.Preimage(interval.Entire(), free[x], t.Param)
	if inside.Lo > free[x].Lo {
		pl.needs[x] |= fromAbove
	}
	if inside.Hi < free[x].Hi {
		pl.needs[x] |= fromBelow
	}
}

// planSurface reports whether one side of a term is the boundary of a convex set of a known kind.
func (pl *planner) planSurface(t *lift.Term, side operator.Side) bool {
	if side == operator.Under && (pl.planNorm(t) || pl.planFraction(t) || pl.planEntropy(t)) {
		return true
	}
	return pl.planPerspective(t, side) || pl.planMonomial(t, side)
}

func column(j int32) lift.Sum { return lift.Sum{Index: []int32{j}, Coef: []float64{1}} }

// addSum adds scale·sum to a cut.
func addSum(cut Cut, scale interval.Interval, sum lift.Sum) {
	for k, j := range sum.Index {
		cut.AddInexact(j, scale.Scale(sum.Coef[k]))
	}
	cut.AddConstant(scale.Scale(sum.Constant))
}
