package driver

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// finalCheck turns a method's claim into what the model bears out. The spare point, if there is
// one, stands in for a point that is missing or infeasible.
func finalCheck(model *expr.Model, options solvers.Options, claim solvers.Result, spare []float64) solvers.Result {
	sense, r := model.Sense(), claim
	if r.X == nil && len(model.Variables) == 0 && claim.Status == solvers.Optimal {
		r.X = []float64{}
	}
	settlePoint(model, options, &r, spare)
	settleBound(model, options, &r)

	switch {
	case claim.Status == solvers.Unbounded:
		r.Stop, r.Bound = "", sense*math.Inf(-1)
	case claim.Status == solvers.Infeasible && r.X == nil:
		r.Stop, r.Bound = "", sense*math.Inf(1)
	case claim.Status == solvers.Infeasible:
		remark(&r, "the method called the model infeasible, but had found a feasible point")
		r.Status, r.Stop, r.Bound = solvers.Limit, solvers.Exhausted, sense*math.Inf(-1)
	case r.X != nil && options.Closed(r.Objective, r.Bound):
		r.Status, r.Stop = solvers.Optimal, ""
	case claim.Status == solvers.Optimal:
		remark(&r, "the method claimed an optimum, but the gap is open")
		r.Status, r.Stop = solvers.Limit, solvers.Exhausted
	default:
		r.Status = solvers.Limit
	}
	applyCutoff(options, sense, &r)
	return r
}

// failed is the result of a method that ended in an error: what it had reported, and no proof.
func failed(model *expr.Model, options solvers.Options, seen solvers.Result) solvers.Result {
	settleBound(model, options, &seen)
	seen.Stop = solvers.Exhausted
	return seen
}

// settlePoint leaves r with a feasible point and its true objective value, or with none.
func settlePoint(model *expr.Model, options solvers.Options, r *solvers.Result, spare []float64) {
	checker := expr.NewChecker(model)
	for _, x := range [][]float64{r.X, spare} {
		if x == nil {
			continue
		}
		objective, err := checkPoint(model, checker, x, options.FeasibilityTolerance)
		if err == nil {
			r.X, r.Objective = x, objective
			return
		}
		remark(r, "the method's point was discarded: "+err.Error())
	}
	r.X, r.Objective = nil, model.Sense()*math.Inf(1)
}

// settleBound keeps the bound on its own side of the objective.
func settleBound(model *expr.Model, options solvers.Options, r *solvers.Result) {
	sense := model.Sense()
	// A point that uses the feasibility tolerance can pass a true bound, but only by a little.
	explicable := 100 * max(options.FeasibilityTolerance, 1e-6) * max(1, math.Abs(r.Objective))
	switch excess := sense * (r.Bound - r.Objective); {
	case r.X != nil && len(model.Objectives) == 0:
		r.Bound = 0
	case math.IsNaN(r.Bound):
		r.Bound = sense * math.Inf(-1)
	case r.X == nil || excess <= 0:
	case excess <= explicable || options.Closed(r.Objective, r.Bound):
		r.Bound = r.Objective
	default:
		remark(r, fmt.Sprintf("the method's bound %g was discarded: a feasible point beats it", r.Bound))
		r.Bound = sense * math.Inf(-1)
	}
}

// checkPoint gives the objective value at x, or says why x is not feasible.
func checkPoint(model *expr.Model, checker *expr.Checker, x []float64, tolerance float64) (float64, error) {
	if len(x) != len(model.Variables) {
		return 0, fmt.Errorf("it has %d values for %d variables", len(x), len(model.Variables))
	}
	if objective, ok := checker.Feasible(x, tolerance); ok {
		return objective, nil
	}
	_, violations := checker.Check(x)
	worst := slices.MaxFunc(violations, func(a, b expr.Violation) int { return cmp.Compare(a.Amount, b.Amount) })
	return 0, fmt.Errorf("it violates %s %s by %g", worst.Condition, checker.Name(worst), worst.Amount)
}

func remark(r *solvers.Result, text string) {
	if r.Message != "" {
		r.Message += "\n"
	}
	r.Message += text
}
