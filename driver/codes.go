package driver

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sunder-solver/sunder/solvers"
)

// ending is a way for a run to end: AMPL's solve_result_num, and the words for it.
// No code is from 100 to 199, which Pyomo and JuMP would take for solved.
type ending struct {
	code int
	text string
}

var (
	endOptimal          = ending{0, "optimal solution"}
	endInfeasible       = ending{200, "infeasible problem"}
	endUnbounded        = ending{300, "unbounded problem, feasible solution"}
	endUnboundedNoPoint = ending{350, "unbounded problem, no solution returned"}
	endRescued          = ending{420, "failure, feasible solution"}
	endCutoff           = ending{475, "objective cutoff, no solution found"}
	endFailure          = ending{500, "failure"}
	endNotApplicable    = ending{501, "method not applicable"}
)

// limitCodes hold with a feasible point. Without one, noPoint is added.
var limitCodes = []struct {
	stop solvers.Stop
	code int
}{
	{solvers.Exhausted, 400},
	{solvers.Interrupted, 401},
	{solvers.TimeLimit, 402},
	{solvers.IterationLimit, 403},
	{solvers.NodeLimit, 404},
	{solvers.LocalOptimum, 405},
	{solvers.ObjectiveTarget, 406},
	{solvers.BoundTarget, 407},
	{solvers.MemoryLimit, 410},
}

const noPoint = 70

func endingOf(r solvers.Result, err error) ending {
	switch {
	case errors.Is(err, solvers.ErrNotApplicable):
		return endNotApplicable
	case r.X != nil && (errors.Is(err, errCrashed) || errors.Is(err, errHung)):
		return endRescued // Pyomo would not load the point under a code from 500
	case err != nil:
		return endFailure
	case r.Status == solvers.Optimal:
		return endOptimal
	case r.Status == solvers.Infeasible:
		return endInfeasible
	case r.Status == solvers.Unbounded && r.X != nil:
		return endUnbounded
	case r.Status == solvers.Unbounded:
		return endUnboundedNoPoint
	case r.Stop == solvers.Cutoff:
		return endCutoff
	default:
		return limitEnding(r.Stop, r.X != nil)
	}
}

func limitEnding(stop solvers.Stop, hasPoint bool) ending {
	code := limitCodes[0].code
	for _, l := range limitCodes {
		if l.stop == stop {
			code = l.code
		}
	}
	if hasPoint {
		// JuMP looks for "time limit, feasible solution", word for word.
		return ending{code, string(stop) + ", feasible solution"}
	}
	return ending{code + noPoint, string(stop) + ", no solution found"}
}

func listCodes(w io.Writer) {
	endings := []ending{endOptimal, endInfeasible, endUnbounded, endUnboundedNoPoint, endRescued, endCutoff, endFailure, endNotApplicable}
	for _, hasPoint := range []bool{true, false} {
		for _, l := range limitCodes {
			if hasPoint || l.stop != solvers.ObjectiveTarget && l.stop != solvers.LocalOptimum {
				endings = append(endings, limitEnding(l.stop, hasPoint))
			}
		}
	}
	slices.SortFunc(endings, func(a, b ending) int { return a.code - b.code })
	for _, e := range endings {
		fmt.Fprintf(w, "%3d  %s\n", e.code, e.text)
	}
}
