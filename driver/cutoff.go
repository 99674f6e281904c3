package driver

import (
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/solvers"
)

// cutOff reports whether there is a cutoff, and an objective value is not better.
func cutOff(options solvers.Options, sense, objective float64) bool {
	return options.Cutoff != nil && sense*objective >= sense**options.Cutoff
}

// applyCutoff withholds a point that does not beat the cutoff. A search that has ended without a
// better one has proved just that: neither an optimum nor infeasibility.
func applyCutoff(options solvers.Options, sense float64, r *solvers.Result) {
	if r.Status == solvers.Unbounded || !cutOff(options, sense, r.Objective) {
		return
	}
	r.X, r.Objective = nil, sense*math.Inf(1)
	switch {
	case cutOff(options, sense, r.Bound):
		r.Status, r.Stop, r.Bound = solvers.Limit, solvers.Cutoff, *options.Cutoff
		remark(r, fmt.Sprintf("no feasible point is better than the cutoff %g", *options.Cutoff))
	case r.Status == solvers.Optimal || r.Stop == solvers.Cutoff:
		r.Status, r.Stop = solvers.Limit, solvers.Cutoff
		remark(r, fmt.Sprintf("no feasible point is better than the cutoff %g by more than the gap tolerance", *options.Cutoff))
	}
}
