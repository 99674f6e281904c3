package report

import (
	"bufio"
	"fmt"
	"io"
	"regexp"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/result"
)

const traceHeading = `* Trace Record Definition
* GamsSolve
* InputFileName,ModelType,SolverName,Direction,NumberOfEquations,NumberOfVariables,NumberOfDiscreteVariables,
* ModelStatus,SolverStatus,ObjectiveValue,ObjectiveValueEstimate,SolverTime,NumberOfNodes
*
`

// The format has no quoting, and a line that starts with * is a comment.
var unfitForTrace = regexp.MustCompile(`^\*|[,[:cntrl:]]`)

// writeTrace writes a GAMS trace file, as PAVER reads it.
func writeTrace(w io.Writer, c *compare.Comparison) error {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, traceHeading)
	field := func(text string) string { return unfitForTrace.ReplaceAllString(text, "_") }
	for _, r := range c.Records {
		claim, direction := r.Claim, 0
		if !r.Trusted() {
			claim = result.Claim{Status: result.Error}
		}
		if r.Model.Maximize {
			direction = 1
		}
		modelStatus, solverStatus := gamsStatus(claim)
		fmt.Fprintf(out, "%s,%s,%s,%d,%d,%d,%d,%d,%d,%s,%s,%g,%s\n",
			field(r.Instance), field(r.Model.Class), field(r.Config), direction, r.Model.Constraints, r.Model.Variables, r.Model.Integers,
			modelStatus, solverStatus, optional(claim.Objective, exact, "NA"), optional(claim.Bound, exact, "NA"),
			r.Seconds, optional(r.Nodes, whole, "NA"))
	}
	return out.Flush()
}

func gamsStatus(claim result.Claim) (model, solver int) {
	const (
		optimal, feasible, errorNoSolution, noSolution, unbounded, infeasible = 1, 7, 13, 14, 18, 19
		normal, resourceInterrupt, solverFailure                              = 1, 3, 10
	)
	switch {
	case claim.Status == result.Optimal:
		return optimal, normal
	case claim.Status == result.Infeasible:
		return infeasible, normal
	case claim.Status == result.Unbounded:
		return unbounded, normal
	case claim.Status == result.Error:
		return errorNoSolution, solverFailure
	case claim.Objective == nil:
		return noSolution, resourceInterrupt
	}
	return feasible, resourceInterrupt
}
