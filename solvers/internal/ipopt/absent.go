//go:build !cgo || !unix

package ipopt

import (
	"context"

	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// Available reports that this build has no Ipopt.
func Available() bool { return false }

// Solve fails, as it does in a full build where Ipopt is not installed.
func Solve(context.Context, *nlp.Problem, []float64, []float64) nlp.Outcome {
	return nlp.Outcome{Status: nlp.Failed}
}
