package moment

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// period is the number of steps between two proofs.
const period = 20

// progress is how the solve on the present box has gone.
type progress struct {
	// bounds has the best so far after each period. proved and value are the last bound and the objective at the last moments.
	bounds        []float64
	proved, value float64
}

// runPeriod gives the best bound on the present box so far.
func (r *relaxation) runPeriod(ctx context.Context) float64 {
	bound := -infinity
	if len(r.bounds) > 0 {
		bound = r.bounds[len(r.bounds)-1]
		r.balance()
	}
	if !(floats.Norm(r.y, 2) < 100*math.Sqrt(float64(r.total))) { // the steps are inexact, and have overshot
		r.overRelaxation = 1
		r.restore(nil)
	}
	for step := 0; step < period && ctx.Err() == nil; step++ {
		if step%(period/2) == 0 {
			r.separate()
		}
		r.advance()
	}
	r.proved, r.value = r.prove(), floats.Dot(r.cost, r.y)
	if bound = max(bound, r.proved); bound > r.ceiling() {
		bound = infinity
	}
	r.bounds = append(r.bounds, bound)
	return bound
}

// hasStalled reports whether more periods are unlikely to close much of the gap to a goal.
// The relaxation's optimum is most likely between the last bound and the value.
func (p *progress) hasStalled(goal, size float64) bool {
	const span, patience, openShare = 3, 6, 0.4
	last := len(p.bounds) - 1
	gap := min(goal-p.bounds[last], max(math.Abs(p.bounds[last]), 1e-3*size))
	return last >= span && patience*(p.bounds[last]-p.bounds[last-span]) < gap && math.Abs(p.value-p.proved) < openShare*gap
}

// blame gives each variable, by its first moment, its part in the amount by which the moments miss the products of the first ones.
// Each miss counts with its coefficient in the objective and the constraints, which are weighted by their multipliers.
func (r *relaxation) blame() []float64 {
	const idleShare = 1e-3 // of the objective's size, for a constraint that the first moments violate
	point, scores, price := make([]float64, r.total), make([]float64, r.n+1), make([]float64, r.total)
	copy(point, r.y)
	for alpha := r.n + 1; alpha < len(r.list); alpha++ {
		point[alpha] = 1
		for _, i := range r.list[alpha].Variables() {
			point[alpha] *= r.y[i]
		}
	}
	copy(price, r.cost)
	for k := range r.rows {
		if w := &r.rows[k]; w.key.kind == timesMonomial && w.key.b == 0 {
			w.addTo(price, -r.penalty*w.value)
		}
	}
	size := floats.Norm(r.cost[1:], 1) + 1e-9
	for alpha := range price {
		price[alpha] = math.Abs(price[alpha])
	}
	for c := range r.bodies {
		body := &r.bodies[c]
		if value := body.at(point); value < 0 || r.constraints[c].equation {
			for k, alpha := range body.index {
				price[alpha] += size * math.Abs(body.coef[k]) * min(1, math.Abs(value)/idleShare) * idleShare
			}
		}
		r.operations += int64(5 * len(body.index))
	}
	for alpha := r.n + 1; alpha < len(r.list); alpha++ {
		for _, i := range r.list[alpha].Variables() {
			scores[i] += price[alpha] * math.Abs(r.y[alpha]-point[alpha])
		}
	}
	r.operations += int64(30 * r.total)
	return scores
}

// point writes the first moments as values of the variables.
func (r *relaxation) point(x []float64) {
	for j, alpha := range r.place {
		if x[j] = r.middle[j]; alpha != 0 && !math.IsNaN(r.y[alpha]) {
			x[j] += r.radius[j] * min(max(r.y[alpha], -1), 1)
		}
	}
}
