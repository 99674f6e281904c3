package solvers

import (
	"runtime"
	"time"

	"github.com/sunder-solver/sunder/internal/model/services"
)

// Options are the settings that all methods share. Start from DefaultOptions.
type Options struct {
	// TimeLimit and NodeLimit are absent when zero. MemoryLimit is in MB, and when zero 80% of the machine's or container's.
	TimeLimit   time.Duration
	NodeLimit   int64
	MemoryLimit int64
	// The search ends when the gap is within either of RelativeGap and AbsoluteGap.
	RelativeGap, AbsoluteGap float64
	// Cutoff, if set, makes only the points of interest whose objective is better.
	// The search ends early when the objective reaches ObjectiveTarget, or the bound BoundTarget.
	// All three are values of the model's objective, and must not be passed on to a sub-problem.
	Cutoff, ObjectiveTarget, BoundTarget *float64
	// FeasibilityTolerance is the absolute violation of a constraint that a point may have.
	FeasibilityTolerance float64
	Threads              int
	Seed                 int64
	// Certify has the driver prove the point exactly feasible, once the method has ended. See [Certificate].
	Certify bool
	// Params holds the methods' own options by full name, as a user would type them: "surrogate.k": "2".
	Params map[string]string
	// DebugSolution is a known optimal point. The first step that loses it ends the solve with an error.
	DebugSolution []float64
	// Progress, if set, is called at each better point, and a few times a second otherwise.
	// Log, if set, gets a method's remarks, a line at a time.
	// Found, if set, gets the feasible points that a method meets, better or not, valid during the call.
	// No two calls overlap.
	Progress func(Progress)
	Log      func(line string)
	Found    func(x []float64, objective float64)
	// Services are the checkpoint and the cluster that the driver has set up. A method that calls another passes them on as they are.
	Services services.Set
}

// DefaultOptions are the options of a user who sets none.
func DefaultOptions() Options {
	return Options{RelativeGap: 1e-4, AbsoluteGap: 1e-6, FeasibilityTolerance: 1e-6, Threads: runtime.GOMAXPROCS(0)}
}

// Closed reports whether objective and bound agree within the gap tolerances.
func (o Options) Closed(objective, bound float64) bool {
	absolute, relative := Gap(objective, bound)
	return absolute <= o.AbsoluteGap || relative <= o.RelativeGap
}
