package relax

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// Miss is a term or structure that a point violates in a way that no estimator over the box can mend.
type Miss struct {
	// Term is nil for a structure.
	Term     *lift.Term
	Operands []int32
	// Amount is the violation, infinite where the term is undefined or has no estimator.
	Amount float64
	// Price is the rate at which the LP's objective grows with the estimators.
	Price float64
}

// Misses lists what calls for spatial branching at X. The slice is valid until the next call.
func (r *Relaxation) Misses() []Miss {
	const relativeViolation = 1e-3 // of minViolation, for each unit of a term's value
	r.findPrices()
	r.misses = r.misses[:0]
	for k := range r.plan.Sides {
		side := &r.plan.Sides[k]
		t := &r.problem.Terms[side.Term]
		amount := r.missOf(t, side.Side)
		tolerance := minViolation * max(1, relativeViolation*math.Abs(r.X[t.Result]))
		if amount <= tolerance {
			continue
		}
		if plane, ok := t.Estimate(r.LP.Box, [2]float64{r.X[t.Args[0]], r.X[t.Args[1]]}, side.Side); ok {
			amount -= max(0, r.closes(t, side.Side, plane))
		}
		if amount > tolerance {
			r.misses = append(r.misses, Miss{t, t.Operands(), amount, r.prices[k]})
		}
	}
	for k, s := range r.plan.Structures {
		if nonconvex, ok := s.Structure.(convex.Nonconvex); ok {
			if amount, operands := nonconvex.Blame(r.X); amount > minViolation {
				r.misses = append(r.misses, Miss{nil, operands, amount, r.prices[len(r.plan.Sides)+k]})
			}
		}
	}
	return r.misses
}

// findPrices adds up the duals of the estimators of each side, in units of the term's value, and of each structure.
// They only guide branching, so those of the last solve will do if cuts have been added since.
func (r *Relaxation) findPrices() {
	clear(r.prices)
	for n, s := range r.cuts {
		i := r.fixed + n
		if s.owner == lift.None || i >= len(r.solution.Duals) || r.solution.Duals[i] == 0 {
			continue
		}
		if int(s.owner) >= len(r.plan.Sides) {
			r.prices[s.owner] += math.Abs(r.solution.Duals[i])
		} else if k := slices.Index(s.Index, r.problem.Terms[r.plan.Sides[s.owner].Term].Result); k >= 0 {
			r.prices[s.owner] += math.Abs(r.solution.Duals[i] * s.Coef[k])
		}
	}
}
