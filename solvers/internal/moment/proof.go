package moment

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// prove gives a bound on the objective over the feasible points of the box, however poor the iterate is.
//
// The objective is Σ λ·row + Σ g·bᵀSb + residual, identically in t. At a feasible point the rows' terms are nonnegative, and so
// are the blocks' once each S is shifted by a proven bound on its least eigenvalue. Each monomial of the residual lies in
// [−1, 1]. The spanning blocks take the residual up first, as its part in their least eigenvalues is far less than its 1-norm.
func (r *relaxation) prove() float64 {
	r.trial = append(r.trial[:0], r.cost...)
	residual := r.trial
	size, doubt, additions := floats.Norm(r.cost, 1), r.costErr, len(r.rows)+r.total
	for k := range r.rows {
		w := &r.rows[k]
		lambda := r.penalty * w.value
		w.addTo(residual, -lambda)
		size, doubt = size+math.Abs(lambda)*floats.Norm(w.coef, 1), doubt+math.Abs(lambda)*w.err
	}
	var correction []float64
	for _, spanning := range []bool{false, true} {
		if spanning {
			correction = r.correction(residual)
		}
		for k := range r.blocks {
			if b := &r.blocks[k]; b.spanning == spanning {
				s := r.semidefiniteDual(k, correction)
				r.subtractAdjoint(residual, b, s)
				magnitude := floats.Norm(s, 1)
				size, doubt, additions = size+magnitude*floats.Norm(b.g.coef, 1), doubt+magnitude*b.g.err, additions+len(s)+len(b.g.coef)
			}
		}
	}
	bound := residual[0]
	for alpha := 1; alpha < len(residual); alpha++ {
		if !(residual[alpha] > 0 && r.isSquare(alpha)) {
			bound -= math.Abs(residual[alpha])
		}
	}
	if bound -= 2 * (doubt + float64(additions+8)*roundoff*size); !(bound < infinity) {
		return -infinity
	}
	return bound
}

// correction gives the moments whose spanning blocks, added to the duals, would leave no residual but the constant.
func (r *relaxation) correction(residual []float64) []float64 {
	r.extrapolated = reuse.Zeroed(r.extrapolated, r.total)
	correction := r.extrapolated
	for k := range r.blocks {
		if r.blocks[k].spanning {
			r.subtractAdjoint(correction, &r.blocks[k], r.duals[k])
		}
	}
	correction[0] = 0
	for alpha := 1; alpha < len(r.list); alpha++ {
		correction[alpha] = (residual[alpha] + r.penalty*correction[alpha]) / r.spanning[alpha]
	}
	return correction
}

// semidefiniteDual gives a symmetric matrix near the dual of block k that is proved semidefinite, or one with an infinite entry.
func (r *relaxation) semidefiniteDual(k int, correction []float64) []float64 {
	b := &r.blocks[k]
	r.matrix = reuse.Zeroed(r.matrix, len(r.duals[k]))
	s, n := r.matrix, b.side
	floats.AddScaled(s, r.penalty, r.duals[k])
	if b.spanning {
		localized := r.localize(b, correction)
		for e, beta := range r.hankel[b.degree] {
			s[e] += localized[beta]
		}
	}
	least := min(r.projector.LeastEigenvalue(s, n), 0)
	if least < 0 && least > -infinity && len(r.vectors[k]) > 0 { // the Projector may have missed it
		r.vectors[k] = r.projector.AppendLeastVector(r.vectors[k])
	}
	for i := range n {
		s[i*n+i] = math.Nextafter(s[i*n+i]-least, infinity)
		for j := range i {
			s[j*n+i] = s[i*n+j]
		}
	}
	return s
}

// ceiling is above the objective on all of the box, so a bound beyond it shows that no point is feasible.
func (r *relaxation) ceiling() float64 {
	return r.cost[0] + 2*(floats.Norm(r.cost[1:], 1)+r.costErr) + 1e-9*(1+math.Abs(r.cost[0]))
}
