package tighten

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// Bounds can creep for ever, so a propagation visits each constraint about this often at most.
	visitsPerConstraint = 8
	stepsPerWork        = 100
	termSteps           = 15
	rootTolerance       = 1e-12
)

// PropagateAll is Propagate with every constraint due.
func (d *Domain) PropagateAll() bool {
	for j, box := range d.Box {
		if !d.Restrict(int32(j), box) {
			return false
		}
	}
	// The terms go first, so that a row that misses a domain by rounding touches its edge.
	for c := range d.queued {
		d.enqueue(int32((len(d.problem.Rows) + c) % len(d.queued)))
	}
	return d.Propagate() && d.propagateAgain()
}

// propagateAgain gives chains of deductions that ran out of visits a few more turns.
func (d *Domain) propagateAgain() bool {
	for turn := 0; turn < 3 && d.unsettled; turn++ {
		for c := range d.queued {
			d.enqueue(int32(c))
		}
		if !d.Propagate() {
			return false
		}
	}
	return true
}

// Propagate draws the consequences of the changes so far (feasibility-based bound tightening),
// and reports whether the box may still hold a feasible point.
func (d *Domain) Propagate() bool {
	feasible := d.settle()
	d.unsettled = d.head < len(d.queue)
	d.clearQueue()
	d.Work += d.steps / stepsPerWork
	d.steps %= stepsPerWork
	return feasible
}

func (d *Domain) settle() bool {
	for visits := 100 + visitsPerConstraint*len(d.queued); visits > 0; {
		for ; d.head < len(d.queue) && visits > 0; visits-- {
			c := int(d.queue[d.head])
			d.head++
			ok := d.propagateConstraint(c)
			if d.queued[c] = false; !ok {
				return false
			}
		}
		for _, row := range d.Extra {
			if !d.propagateRow(row) {
				return false
			}
		}
		if d.head == len(d.queue) {
			break
		}
	}
	return true
}

func (d *Domain) propagateConstraint(c int) bool {
	switch p := d.problem; {
	case c >= len(p.Rows):
		return d.propagateTerm(&p.Terms[c-len(p.Rows)])
	case c < p.FirstConstraint && len(p.Rows[c].Index) == 2:
		return d.propagateAffine(&p.Rows[c])
	default:
		return d.propagateRow(&p.Rows[c])
	}
}

// propagateAffine keeps the two columns of a definition y = a·x + b in step exactly, as the LP has only x.
func (d *Domain) propagateAffine(row *lp.Row) bool {
	d.steps += termSteps
	x, y, a, b := row.Index[0], row.Index[1], row.Coef[0], -row.Lower
	return d.Restrict(x, d.Box[y].Shift(-b).Div(interval.Point(a))) && d.Restrict(y, d.Box[x].Scale(a).Shift(b))
}

func (d *Domain) propagateTerm(t *lift.Term) bool {
	d.steps += termSteps
	d.shavePoles(t)
	span := t.Range(d.Box)
	if !d.Deduce(t.Result, span) {
		return false
	}
	wanted := d.Box[t.Result]
	if wanted.Lo <= span.Lo && wanted.Hi >= span.Hi && t.Defined(d.Box) {
		return true
	}
	if wanted = wanted.Intersect(span); wanted.IsEmpty() {
		return true // they only touch
	}
	d.steps += termSteps
	x, y := d.preimage(t, wanted)
	if x.IsEmpty() || y.IsEmpty() {
		// What is wanted may lie in the padding of the range. That is touching, too.
		margin := crossTolerance * max(1, math.Abs(wanted.Clamp(0)))
		x, y = d.preimage(t, wanted.Add(interval.Interval{Lo: -margin, Hi: margin}))
	}
	return d.deduceOperand(t, 0, x) && (t.Unary != nil || d.deduceOperand(t, 1, y))
}

// shavePoles moves an integer operand's bound off zero if the term is undefined there, as log n and x/n are.
func (d *Domain) shavePoles(t *lift.Term) {
	operands := t.Operands()
	j := operands[len(operands)-1]
	box := d.Box[j]
	if !d.problem.Integer[j] || box.Lo != 0 && box.Hi != 0 || box.Width() < 1 {
		return
	}
	if t.Op == expr.OpDiv || t.Unary != nil && math.IsNaN(t.Unary.Value(0, t.Param)) {
		if box.Lo == 0 {
			d.set(j, interval.Interval{Lo: 1, Hi: box.Hi})
		} else {
			d.set(j, interval.Interval{Lo: box.Lo, Hi: -1})
		}
	}
}

func (d *Domain) preimage(t *lift.Term, wanted interval.Interval) (x, y interval.Interval) {
	box, y := d.Box[t.Args[0]], d.Box[t.Args[1]]
	if t.Op == expr.OpMul { // a factor that may be 0 but for rounding says nothing about the other
		box, y = withNearZero(box), withNearZero(y)
	}
	if t.Unary == nil {
		return t.Binary.Preimage(wanted, box, y)
	}
	x = t.Unary.Preimage(wanted, box, t.Param)
	// Of several roots, one may miss the box by rounding alone.
	for _, end := range [...]float64{box.Lo, box.Hi} {
		if x.Contains(end) || math.IsInf(end, 0) {
			continue
		}
		if v := t.Unary.Value(end, t.Param); math.Abs(wanted.Clamp(v)-v) < rootTolerance*math.Abs(v) {
			x = x.Hull(interval.Point(end))
		}
	}
	return x, y
}

func withNearZero(x interval.Interval) interval.Interval {
	const noise = 1e-13
	if math.Abs(x.Clamp(0)) < noise {
		return x.Hull(interval.Point(0))
	}
	return x
}

// deduceOperand always cuts an operand down to the term's domain, however little that gains.
func (d *Domain) deduceOperand(t *lift.Term, k int, to interval.Interval) bool {
	j := t.Args[k]
	if d.problem.Integer[j] && enclose.Jumps(t.Op) { // a strict inequality is not one that rounding has missed
		to = interval.Interval{Lo: math.Ceil(to.Lo), Hi: math.Floor(to.Hi)}
	}
	return d.Deduce(j, to) && (d.Box[j] == to || t.Unary == nil || !t.Unary.Defined(to, t.Param) || t.Defined(d.Box) || d.Restrict(j, to))
}

// activity bounds one end of a row's sum.
type activity struct {
	finite   float64 // the sum of the finite contributions
	mass     float64 // and of their magnitudes
	infinite int
}

func (a *activity) add(v float64) {
	if magnitude := math.Abs(v); magnitude > math.MaxFloat64 {
		a.infinite++
	} else {
		a.finite += v
		a.mass += magnitude
	}
}

func (d *Domain) propagateRow(row *lp.Row) bool {
	d.steps += int64(len(row.Index)) + 2
	var least, most activity
	var widest float64
	for k, j := range row.Index {
		lo, hi := row.Coef[k]*d.Box[j].Lo, row.Coef[k]*d.Box[j].Hi
		if row.Coef[k] < 0 {
			lo, hi = hi, lo
		}
		least.add(lo)
		most.add(-hi)
		if hi-lo > widest {
			widest = hi - lo
		}
	}
	return d.propagateSide(row, 1, row.Upper, least, widest) && d.propagateSide(row, -1, -row.Lower, most, widest)
}

// propagateSide works on sign·row ≤ side, whose left-hand side is at least the given activity.
func (d *Domain) propagateSide(row *lp.Row, sign, side float64, least activity, widest float64) bool {
	slack := side - least.finite
	switch {
	case side > math.MaxFloat64 || least.infinite > 1:
		return true
	case least.infinite == 0 && slack < -crossTolerance*(1+least.mass):
		return false
	case least.infinite == 0 && slack >= widest:
		return true
	}
	d.steps += 4 * int64(len(row.Index))
	slack, open := d.exactSlack(row, sign, side)
	if open != lift.None {
		coef := sign * row.Coef[open]
		return d.Deduce(row.Index[open], halfLine(coef, 0, slack))
	}
	slack = max(slack, 0)
	for k, j := range row.Index {
		coef, box := sign*row.Coef[k], d.Box[j]
		if math.Abs(coef)*(box.Hi-box.Lo) > slack {
			room := slack
			if d.problem.Integer[j] { // a step that misses by rounding alone stays allowed
				room += crossTolerance * least.mass
			}
			if !d.Deduce(j, halfLine(coef, worstEnd(coef, box), room)) {
				return false
			}
		}
	}
	return true
}

// exactSlack is side minus the least activity, rounded up, without the one entry, if any, that is unbounded.
func (d *Domain) exactSlack(row *lp.Row, sign, side float64) (slack float64, open int) {
	slack, open = side, lift.None
	for k, j := range row.Index {
		coef := sign * row.Coef[k]
		switch end := worstEnd(coef, d.Box[j]); {
		case end == 0:
		case math.IsInf(coef*end, 0):
			open = k
		default:
			slack = interval.SubUp(slack, interval.MulDown(coef, end))
		}
	}
	return slack, open
}

// worstEnd is the end of box at which coef·x is least.
func worstEnd(coef float64, box interval.Interval) float64 {
	if coef > 0 {
		return box.Lo
	}
	return box.Hi
}

// halfLine encloses the x with coef·(x − from) ≤ room.
func halfLine(coef, from, room float64) interval.Interval {
	if coef > 0 {
		return interval.Interval{Lo: math.Inf(-1), Hi: interval.AddUp(from, interval.DivUp(room, coef))}
	}
	return interval.Interval{Lo: interval.AddDown(from, interval.DivDown(room, coef)), Hi: math.Inf(1)}
}

// DeduceFromSlack confines column j to coef·(x − b) ≤ slack, where b is the end of box at which
// coef·x is least. That is reduced-cost tightening, when box is the one that the LP had.
func (d *Domain) DeduceFromSlack(j int32, coef, slack float64, box interval.Interval) bool {
	return d.Deduce(j, halfLine(coef, worstEnd(coef, box), slack))
}
