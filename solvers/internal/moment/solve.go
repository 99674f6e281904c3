package moment

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// solve iterates until the bound reaches the cutoff, or no longer promises to. It asks for the cutoff after each period.
func (r *relaxation) solve(ctx context.Context, maxPeriods int, cutoff func(period int) float64) (bound float64) {
	const period, patience, openShare = 20, 6, 0.4
	bound = -infinity
	var earlier [3]float64 // the bounds of the last periods
	for round := 0; round < maxPeriods && ctx.Err() == nil; round++ {
		for step := range period {
			if step%(period/2) == 0 {
				r.separate()
			}
			r.advance()
		}
		proved, value := r.prove(), floats.Dot(r.cost, r.y)
		if bound = max(bound, proved); bound > r.ceiling() {
			return infinity
		}
		goal := cutoff(round)
		if bound >= goal {
			break
		}
		// The relaxation's optimum is most likely between the bound and the value. Go on while that may close much of the gap.
		gap := min(goal-bound, max(math.Abs(bound), 1e-3*floats.Norm(r.cost[1:], 1)))
		gain, open := bound-earlier[round%len(earlier)], math.Abs(value-proved)
		if round >= len(earlier) && gain*patience < gap && open < openShare*gap {
			break
		}
		earlier[round%len(earlier)] = bound
		r.balance()
		if !(floats.Norm(r.y, 2) < 100*math.Sqrt(float64(r.total))) { // the steps are inexact, and have overshot
			r.overRelaxation = 1
			r.restore(nil)
		}
	}
	return bound
}

// blame gives, by moment of a t, its part in the amount by which the moments miss the products of the first ones.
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
