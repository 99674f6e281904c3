package proof

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/export"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
)

const (
	// Bounds can creep for ever, so a change must gain minGain of the bound's size, and there are at most maxRounds.
	minGain, maxRounds = 1e-3, 20
	integerTolerance   = 1e-6
)

// row is a constraint as a linear part and a rest: sides holds Σ coef·x[index] + rest.
type row struct {
	index []int32
	coef  []float64
	sides interval.Interval
	// nodes are those of the rest in topological order, so its root is last. They are nil in a linear row.
	nodes []expr.ID
	// nonlinear lists the variables of the rest.
	nonlinear []int32
	operands  []operandRange
}

type propagator struct {
	model *expr.Model
	facts *enclose.Nodes
	rows  []row
	box   []interval.Interval
	trail []change
	// latest has the place on the trail of each variable's two bounds.
	latest [][2]int32
	spans  []interval.Interval // by node
}

func newPropagator(original *expr.Model, slack float64) *propagator {
	m := original.Clone()
	p := &propagator{model: m, facts: enclose.New(m)}
	for j, v := range m.Variables {
		bounds := interval.Interval{Lo: v.Lower, Hi: v.Upper}
		if v.Semi {
			bounds = bounds.Hull(interval.Point(0))
		}
		p.box, p.latest = append(p.box, p.rounded(j, bounds)), append(p.latest, [2]int32{int32(2 * j), int32(2*j + 1)})
		p.trail = append(p.trail, change{variable: j, end: Lower}, change{variable: j, end: Upper})
	}
	rows, _, _ := export.Split(m) // data that is not finite only spoils the guess
	for i, c := range m.Constraints {
		p.rows = append(p.rows, p.newRow(rows[i], interval.Interval{Lo: c.Lower - slack, Hi: c.Upper + slack}))
	}
	p.spans = make([]interval.Interval, m.Len())
	return p
}

func (p *propagator) newRow(parts export.Row, sides interval.Interval) row {
	m, r := p.model, row{sides: sides.Shift(-parts.Constant)}
	for _, entry := range parts.Linear {
		if entry.Coef != 0 {
			r.index, r.coef = append(r.index, int32(entry.Variable)), append(r.coef, entry.Coef)
		}
	}
	if len(parts.Nonlinear) == 0 {
		return r
	}
	r.nodes = m.Reachable(m.Linear(0, parts.Nonlinear...))
	for _, id := range r.nodes {
		if m.Op(id) == expr.OpVar {
			r.nonlinear = append(r.nonlinear, int32(m.VarIndex(id)))
		}
	}
	return r
}

func (p *propagator) rounded(j int, x interval.Interval) interval.Interval {
	if p.model.Variables[j].Integer {
		return wholePart(x)
	}
	return x
}

// propagate sweeps over the rows until one cannot be met, or no bound changes.
func (p *propagator) propagate(ctx context.Context) (conflict reason, found bool) {
	if j := slices.IndexFunc(p.box, interval.Interval.IsEmpty); j >= 0 {
		return reason{bounds: p.latest[j][:]}, true
	}
	for round, settled := 0, 0; round < maxRounds && settled < len(p.trail) && ctx.Err() == nil; round++ {
		settled = len(p.trail)
		for i := range int32(len(p.rows)) {
			if conflict, found = p.propagateRow(i); found {
				return conflict, true
			}
		}
	}
	return reason{}, false
}

func (p *propagator) propagateRow(i int32) (conflict reason, found bool) {
	r := &p.rows[i]
	rest := p.restRange(r)
	if rest.IsEmpty() {
		return p.restReason(i), true
	}
	if conflict, found = p.propagateSide(i, 1, r.sides.Hi-rest.Lo); found {
		return conflict, true
	}
	if conflict, found = p.propagateSide(i, -1, rest.Hi-r.sides.Lo); found || r.nodes == nil {
		return conflict, found
	}
	return p.propagateRest(i)
}

// restReason has row i, and both bounds of each variable in its rest.
func (p *propagator) restReason(i int32) reason {
	why := reason{rows: []int32{i}}
	for _, j := range p.rows[i].nonlinear {
		why.bounds = append(why.bounds, p.latest[j][:]...)
	}
	return why
}

// propagateSide works on sign·(linear part of row i) ≤ side.
func (p *propagator) propagateSide(i int32, sign, side float64) (conflict reason, found bool) {
	r := &p.rows[i]
	slack, unbounded := side, -1
	for k, j := range r.index {
		switch least := sign * r.coef[k] * endOf(p.box[j], leastEnd(sign*r.coef[k])); {
		case !math.IsInf(least, 0):
			slack -= least
		case unbounded >= 0:
			return reason{}, false
		default:
			unbounded = k
		}
	}
	// All deductions from this side share one reason, which keeps the trail linear in the row's length.
	var why reason
	because := func() reason {
		if why.rows == nil {
			why = p.restReason(i)
			for k, j := range r.index {
				why.bounds = append(why.bounds, p.latest[j][leastEnd(sign*r.coef[k])])
			}
		}
		return why
	}
	if unbounded < 0 && slack < 0 {
		return because(), true
	}
	for k, j := range r.index {
		coef, from := sign*r.coef[k], 0.0
		if unbounded < 0 {
			from = endOf(p.box[j], leastEnd(coef))
		}
		if (unbounded < 0 || unbounded == k) && !p.tighten(j, leastEnd(-coef), from+slack/coef, because) {
			return reason{bounds: p.latest[j][:]}, true
		}
	}
	return reason{}, false
}

// tighten moves one bound of variable j in to value if that gains enough, and reports whether any value is left.
func (p *propagator) tighten(j int32, end int, value float64, because func() reason) bool {
	next := p.box[j]
	if end == Lower {
		next.Lo = max(next.Lo, value)
	} else {
		next.Hi = min(next.Hi, value)
	}
	next = p.rounded(int(j), next)
	gain := math.Abs(endOf(next, end) - endOf(p.box[j], end))
	if math.IsNaN(gain) || gain <= minGain*max(1, math.Abs(endOf(next, end))) && !next.IsEmpty() {
		return true
	}
	p.trail = append(p.trail, change{int(j), end, because()})
	p.box[j], p.latest[j][end] = next, int32(len(p.trail)-1)
	return !next.IsEmpty()
}
