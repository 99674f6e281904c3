package solvers

import (
	"math"
	"time"
)

// Status is what a solve has proved.
type Status string

// The statuses.
const (
	Optimal    Status = "optimal"
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
	// Limit says that the gap is open; Result.Stop says why the search ended.
	Limit Status = "limit"
)

// Stop is the reason for which a search ended with the gap open.
type Stop string

// The reasons.
const (
	Interrupted    Stop = "interrupted"
	TimeLimit      Stop = "time limit"
	NodeLimit      Stop = "node limit"
	IterationLimit Stop = "iteration limit"
	MemoryLimit    Stop = "memory limit"
	// ObjectiveTarget and BoundTarget say that the target of that name in Options is reached.
	ObjectiveTarget Stop = "objective target"
	BoundTarget     Stop = "bound target"
	// Cutoff says that no point is better than Options.Cutoff, within the gap tolerances.
	Cutoff Stop = "objective cutoff"
	// LocalOptimum says that a method that is content with a local optimum has found one.
	LocalOptimum Stop = "local optimum"
	// Exhausted says that the method has no way left to narrow the gap.
	Exhausted Stop = "method exhausted"
)

// Result is the outcome of a solve, in the model's own variables and sense.
type Result struct {
	Status Status
	Stop   Stop
	// X is the best feasible point, or nil if none is known.
	X []float64
	// Objective is the value at X. Without a point it is +Inf, or -Inf when maximising.
	Objective float64
	// Bound is a value that no feasible point beats. Without one it is -Inf, or +Inf when maximising.
	Bound float64
	Nodes int64
	// Certificate is nil unless a proof that X is exactly feasible has been tried.
	Certificate *Certificate
	// Message is a remark for the user, such as the variables that need bounds.
	Message string
	// Stats are the method's own figures.
	Stats map[string]any
}

// Progress is the state of a running solve, with the conventions of Result.
type Progress struct {
	Elapsed          time.Duration
	Nodes, Open      int64
	Objective, Bound float64
	// Source names the step that has just found a better point, if one has.
	Source string
	// X is that point, and nil when Source is empty. The callee may keep it.
	X []float64
}

// Gap is |objective − bound|, and that divided by |objective|. Both are infinite if either value is.
func Gap(objective, bound float64) (absolute, relative float64) {
	if math.IsInf(objective, 0) || math.IsInf(bound, 0) {
		return math.Inf(1), math.Inf(1)
	}
	if absolute = math.Abs(objective - bound); absolute == 0 {
		return 0, 0
	}
	return absolute, absolute / math.Abs(objective)
}
