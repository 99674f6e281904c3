package univariate

import (
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// tighten intersects the jet of step k with that of a form in which less cancels.
func (p program) tighten(k int, work []jet, r regularity) {
	switch s, w, x := &p[k], &work[k], work[0].value; {
	case s.op == horner:
	case s.rational != nil:
		*w = w.intersect(s.rational.jet(x))
	case !straddlesZero(w.first) && !straddlesZero(w.second):
	case s.signomial != nil && x.Lo >= 0 && x.Hi > 2*x.Lo:
		*w = w.intersect(s.signomial.jet(x))
	case r != smooth:
	case s.op == operator.Mul || s.op == operator.Div:
		p.tightenProduct(k, work)
	case s.bend != nil:
		w.second = w.second.Intersect(s.bend.second(s, x, work[s.a].value))
	}
}

// tightenProduct applies f′ = f·(f′/f) and f″ = f·(f″/f) to step k. For x·exp(−x) these have a
// sign on a whole tail, where the product rule gives ∞ − ∞. They extend to the zeros of f by
// continuity.
func (p program) tightenProduct(k int, work []jet) {
	w := &work[k]
	if straddlesZero(w.value) {
		return
	}
	if first, second := p.relative(k, work); !first.IsEmpty() && !second.IsEmpty() {
		*w = w.intersect(jet{w.value, w.value.Mul(first), w.value.Mul(second)})
	}
}

// relative encloses f′/f and f″/f for step k, at the points where f is not 0.
func (p program) relative(k int, work []jet) (first, second interval.Interval) {
	s := &p[k]
	switch {
	case s.rational != nil:
	case s.op == operator.Mul || s.op == operator.Div:
		a1, a2 := p.relative(s.a, work)
		b1, b2 := p.relative(s.b, work)
		if s.op == operator.Div {
			b1, b2 = relativePower(b1, b2, -1)
		}
		return a1.Add(b1), addScaled(a2.Add(b2), 2, a1.Mul(b1))
	case s.op == operator.Exp:
		u := &work[s.a]
		return u.first, u.second.Add(u.first.Square())
	case s.op == operator.Pow && s.param != 0 || s.op == operator.Sqrt:
		u1, u2 := p.relative(s.a, work)
		exponent, _ := s.orderAtZero()
		return relativePower(u1, u2, exponent)
	case s.op == operator.Sum && len(s.terms) == 1 && s.param == 0:
		return p.relative(s.terms[0].step, work)
	}
	return quotient(work[k].first, work[k].value), quotient(work[k].second, work[k].value)
}

// relativePower gives f′/f and f″/f for f = uᵖ from those of u.
func relativePower(u1, u2 interval.Interval, p float64) (first, second interval.Interval) {
	return u1.Scale(p), u1.Square().Mul(interval.Point(p).Shift(-1)).Add(u2).Scale(p)
}
