package univariate

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// jet encloses a function and its first two derivatives over an interval.
type jet struct{ value, first, second interval.Interval }

// regularity says how well a function behaves on an interval. Unless it is broken, the signs
// of its jet prove monotonicity and curvature on the part where it is defined.
type regularity uint8

const (
	smooth     regularity = iota // twice continuously differentiable throughout
	continuous                   // defined throughout, but a derivative may be infinite
	connected                    // continuous where defined, which is an interval
	broken                       // nothing is known but the range
)

const constant = operator.Increasing | operator.Decreasing

func (j jet) intersect(k jet) jet {
	return jet{j.value.Intersect(k.value), j.first.Intersect(k.first), j.second.Intersect(k.second)}
}

// jet is forward-mode differentiation in interval arithmetic. The value is empty if the
// function is defined nowhere in x.
func (p program) jet(x interval.Interval) (jet, regularity) {
	if len(p) <= fewSteps {
		return p.jetIn(make([]jet, fewSteps), x)
	}
	return p.jetIn(make([]jet, maxSteps), x)
}

func (p program) jetIn(work []jet, x interval.Interval) (jet, regularity) {
	work[0] = jet{x, one, zero}
	worst := smooth
	for k := 1; k < len(p); k++ {
		s, w := &p[k], &work[k]
		worst = max(worst, s.differentiate(w, work))
		if !x.IsPoint() {
			p.tighten(k, work, worst)
		}
		if w.value.IsEmpty() {
			return jet{w.value, interval.Entire(), interval.Entire()}, broken
		}
		if worst == broken || w.first.IsEmpty() || w.second.IsEmpty() {
			w.first, w.second, worst = interval.Entire(), interval.Entire(), broken
		}
	}
	return work[len(p)-1], worst
}

// differentiate fills in w, which is zero, from the jets of the operands.
func (s *step) differentiate(w *jet, work []jet) regularity {
	a, b := &work[s.a], &work[s.b]
	switch s.op {
	case operator.Sum:
		w.value = interval.Point(s.param)
		for _, t := range s.terms {
			u := &work[t.step]
			w.value = addScaled(w.value, t.coef, u.value)
			w.first = addScaled(w.first, t.coef, u.first)
			w.second = addScaled(w.second, t.coef, u.second)
		}
		return smooth
	case horner:
		*w = s.rational.jet(work[0].value)
		return smooth
	case operator.Mul:
		w.value = a.value.Mul(b.value)
		w.first = times(b.value, a.first).Add(times(a.value, b.first))
		w.second = addScaled(times(b.value, a.second), 2, times(b.first, a.first)).Add(times(a.value, b.second))
		return smooth
	case operator.Div:
		w.value = quotient(a.value, b.value)
		w.first = quotient(a.first.Sub(times(w.value, b.first)), b.value)
		w.second = quotient(addScaled(a.second, -2, times(w.first, b.first)).Sub(times(w.value, b.second)), b.value)
		switch {
		case !b.value.Contains(0):
			return smooth
		case straddlesZero(b.value) || straddlesZero(b.first):
			return broken
		}
		return connected
	}
	w.value = s.rule.Range(a.value, s.param)
	r := smooth
	first, second, ok := s.rule.DerivativeRanges(a.value, s.param)
	if !ok {
		first, second, r = s.roughDerivatives(a)
	}
	if w.first, w.second = first, second; s.a != 0 {
		w.first = times(first, a.first)
		w.second = addScaled(second.Mul(a.first.Square()), 1, times(first, a.second))
	}
	return r
}

// times is x·derivative, with a short cut for the derivatives of x itself.
func times(x, derivative interval.Interval) interval.Interval {
	switch derivative {
	case zero:
		return zero
	case one:
		return x
	}
	return x.Mul(derivative)
}

// roughDerivatives encloses the derivatives of a unary rule, where they exist, over an operand
// that reaches an edge of its domain or another singular point.
func (s *step) roughDerivatives(operand *jet) (first, second interval.Interval, r regularity) {
	curvature, monotone := s.rule.Shape(operand.value, s.param)
	first = signs(monotone&operator.Increasing != 0, monotone&operator.Decreasing != 0)
	second = signs(curvature&operator.Convex != 0, curvature&operator.Concave != 0)
	switch {
	case s.rule.Defined(operand.value, s.param):
		r = continuous
	case curvature == 0 && monotone == 0 || straddlesZero(operand.first):
		return first, second, broken
	default:
		r = connected // a monotone operand leaves the domain at most once on each side
	}
	// Next to 0 the derivatives of powers and logarithms grow without limit, and monotonically.
	order, ok := s.orderAtZero()
	if end := operand.value.Hi; ok && end > 0 && finite(end) {
		if atEnd, bendAtEnd, ok := s.rule.DerivativeRanges(interval.Point(end), s.param); ok {
			if order < 1 {
				first = awayFromZero(atEnd)
			} else if s.op == operator.XLogX {
				first.Hi = atEnd.Hi
			}
			if order < 2 {
				second = awayFromZero(bendAtEnd)
			}
		}
	}
	return first, second, r
}

// orderAtZero is the power of u that a function of u ≥ 0 resembles next to 0.
func (s *step) orderAtZero() (float64, bool) {
	switch s.op {
	case operator.Pow:
		return s.param, s.param != math.Trunc(s.param)
	case operator.Sqrt:
		return 0.5, true
	case operator.Log, operator.Log10, operator.Log2:
		return 0, true
	}
	return 1, s.op == operator.XLogX
}

func signs(nonnegative, nonpositive bool) interval.Interval {
	x := interval.Entire()
	if nonnegative {
		x.Lo = 0
	}
	if nonpositive {
		x.Hi = 0
	}
	return x
}

func awayFromZero(x interval.Interval) interval.Interval {
	if x.Hi > 0 {
		x.Hi = inf
	}
	if x.Lo < 0 {
		x.Lo = -inf
	}
	return x
}
