package domain

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// A root of a term that misses the box by this relative amount may do so by rounding alone.
const rootTolerance = 1e-12

func (d *Domain) propagateTerm(t *lift.Term) bool {
	d.steps += termSteps
	d.shavePoles(t)
	span := t.Range(d.Box)
	if span.IsEmpty() {
		return d.Deduce(t.Result, d.rangeAtEdge(t))
	}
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
		margin := num.Touching * max(1, math.Abs(wanted.Clamp(0)))
		x, y = d.preimage(t, wanted.Add(interval.Interval{Lo: -margin, Hi: margin}))
	}
	return d.deduceOperand(t, 0, x) && (t.Unary != nil || d.deduceOperand(t, 1, y))
}

// rangeAtEdge is the range of a term whose continuous operand misses its domain by rounding alone. Otherwise, and at a pole, it is empty.
func (d *Domain) rangeAtEdge(t *lift.Term) interval.Interval {
	if j := t.Args[0]; t.Unary != nil && !d.problem.Integer[j] {
		if span := t.Unary.Range(withRounding(d.Box[j]), t.Param); span.IsBounded() {
			return span
		}
	}
	return interval.Empty()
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
	if t.Op == expr.OpPowVar { // 0⁰ = 1 stands apart, so a result that misses 1 by rounding would lose it
		wanted = withRounding(wanted)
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

func withRounding(x interval.Interval) interval.Interval {
	margin := rootTolerance * math.Abs(x.Clamp(0))
	return x.Add(interval.Interval{Lo: -margin, Hi: margin})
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
