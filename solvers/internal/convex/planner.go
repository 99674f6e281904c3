package convex

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Planner is a Plan in the making, as handlers see it.
type Planner struct {
	*Plan
	Problem *lift.Problem
	// Box holds every feasible point. It lacks the columns that handlers have added.
	Box []interval.Interval

	handlers []NamedHandler
	handler  int // the one that is being asked
	subjects int // those that the handlers have been asked about
	stronger []Handled
	needs    []Need
	inRows   []bool
	cases    map[[2]int32][2]interval.Interval // the implications, by switch and column
	implied  map[int32][]domain.Implication    // and by column
}

// NewPlan plans for the points of box, a part of the problem's own. It may append columns to the problem.
// A side that no handler takes over gets the envelopes of its term.
func NewPlan(p *lift.Problem, box []interval.Interval, implications []domain.Implication, handlers []NamedHandler) *Plan {
	pl := &Planner{Plan: &Plan{Convex: true}, Problem: p, Box: box, handlers: handlers, needs: make([]Need, len(box)), inRows: make([]bool, len(box))}
	for _, h := range handlers {
		pl.Handlers = append(pl.Handlers, h.Name)
	}
	pl.indexImplications(implications)
	for j, c := range p.Cost {
		if c != 0 {
			pl.needs[j], pl.inRows[j] = FromBelow.times(c), true
		}
	}
	for i := p.FirstConstraint; i < len(p.Rows); i++ {
		pl.planConstraint(int32(i))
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

func (pl *Planner) indexImplications(implications []domain.Implication) {
	nonlinear := pl.Problem.Nonlinear()
	pl.cases, pl.implied = map[[2]int32][2]interval.Interval{}, map[int32][]domain.Implication{}
	for _, implied := range implications {
		if !nonlinear[implied.Column] {
			continue
		}
		if pl.implied[implied.Column] = append(pl.implied[implied.Column], implied); nonlinear[implied.Switch] {
			pl.cases[[2]int32{implied.Switch, implied.Column}] = implied.If
		}
	}
}

// FirstSubject is true for just one Subject, at which a handler of the whole problem does its work. Such a handler must come
// before all that take subjects over.
func (pl *Planner) FirstSubject() bool { return pl.subjects == 1 }

// Cases gives the intervals of one operand for the two values of another that is binary, if probing has found any.
func (pl *Planner) Cases(binary, operand int32) ([2]interval.Interval, bool) {
	cases, found := pl.cases[[2]int32{binary, operand}]
	return cases, found
}

// Implications lists what binaries imply for an operand.
func (pl *Planner) Implications(operand int32) []domain.Implication { return pl.implied[operand] }

// Require passes a need on to the columns of a sum.
func (pl *Planner) Require(sum lift.Sum, n Need) {
	for k, j := range sum.Index {
		if int(j) < len(pl.needs) {
			pl.needs[j] |= n.times(sum.Coef[k])
		}
	}
}

// Add gives the relaxation a structure to draw estimators from.
func (pl *Planner) Add(s Structure) {
	_, nonconvex := s.(Nonconvex)
	pl.Convex, pl.Structures = pl.Convex && !nonconvex, append(pl.Structures, Handled{s, pl.handler, !nonconvex})
}

// Strengthen sets a structure beside the envelope of the Subject, which the handler then leaves to that envelope.
func (pl *Planner) Strengthen(s Structure) {
	pl.stronger = append(pl.stronger, Handled{s, pl.handler, false})
}

// AddColumn appends a continuous column, whose value follows from the earlier ones.
func (pl *Planner) AddColumn(box interval.Interval, value func(x []float64) float64) int32 {
	j := pl.Problem.AddColumn(box, false)
	pl.added = append(pl.added, addedColumn{j, value})
	return j
}

// AddRow gives the LP a row that holds at every feasible point.
func (pl *Planner) AddRow(row *lp.Row) { pl.addRow(row, lift.None) }

func (pl *Planner) addRow(row *lp.Row, source int32) {
	pl.Rows, pl.Sources = append(pl.Rows, row), append(pl.Sources, source)
	for _, j := range row.Index {
		if int(j) < len(pl.inRows) {
			pl.inRows[j] = true
		}
	}
}

// handled reports whether some handler takes a subject over.
func (pl *Planner) handled(s Subject) bool {
	pl.stronger = nil
	pl.subjects++
	for pl.handler = range pl.handlers {
		if pl.handlers[pl.handler].Detect(pl, s) {
			return true
		}
	}
	return false
}

func (pl *Planner) planConstraint(i int32) {
	row := &pl.Problem.Rows[i]
	var n Need
	if row.Upper < infinity && !pl.handled(Subject{Row: row, Side: operator.Under}) {
		n |= FromBelow
	}
	if row.Lower > -infinity && !pl.handled(Subject{Row: row, Side: operator.Over}) {
		n |= FromAbove
	}
	if n != 0 && len(row.Index) > 0 {
		pl.Require(lift.Sum{Index: row.Index, Coef: row.Coef}, n)
		pl.addRow(row, i)
	}
}

func (pl *Planner) planSum(j int32, sum lift.Sum) {
	pl.Require(sum, pl.needs[j])
	if len(sum.Index) == 1 && !pl.inRows[j] {
		pl.Aliases = append(pl.Aliases, j)
		pl.inRows[sum.Index[0]] = true // so that no alias stands for another
		return
	}
	i := pl.Problem.Columns[j].Row
	pl.addRow(&pl.Problem.Rows[i], i)
}

func (pl *Planner) planTerm(t *lift.Term) {
	pl.requireDomain(t)
	needs := pl.needs[t.Result] // a cone asks for more of the result, which it serves itself
	for _, side := range [...]operator.Side{operator.Under, operator.Over} {
		n := needs & NeedOf(side)
		if n == 0 || pl.handled(Subject{Term: t, Side: side}) {
			continue
		}
		curvature, slopes := t.Shape(pl.Box)
		pl.Sides = append(pl.Sides, Side{pl.Problem.Columns[t.Result].Term, side, curvature&Curvature(side) != 0, pl.stronger})
		pl.Convex = pl.Convex && curvature&Curvature(side) != 0
		for k, j := range t.Operands() {
			pl.needs[j] |= n.Through(slopes[k])
		}
	}
}

// requireDomain treats the edges of a function's domain as the constraints that they are.
func (pl *Planner) requireDomain(t *lift.Term) {
	free := pl.Problem.Box
	if t.Defined(free) {
		return
	}
	x := t.Args[0]
	if t.Unary == nil {
		if t.Op == expr.OpPowVar {
			pl.needs[x] = Both
		}
		return
	}
	inside := t.Unary.Preimage(interval.Entire(), free[x], t.Param)
	if inside.Lo > free[x].Lo {
		pl.needs[x] |= FromAbove
	}
	if inside.Hi < free[x].Hi {
		pl.needs[x] |= FromBelow
	}
}
