// Package nlp states the smooth problem that the local solvers take, and what they give back.
package nlp

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
)

// Problem is: minimise f(x) subject to RowLower ≤ c(x) ≤ RowUpper and Lower ≤ x ≤ Upper,
// where Lower < Upper. An absent bound or side is infinite.
type Problem struct {
	Lower, Upper       []float64
	RowLower, RowUpper []float64
	// JacobianPattern has a row for each constraint, and HessianPattern, a lower triangle,
	// one for each variable.
	JacobianPattern, HessianPattern expr.Pattern
	Functions

	// Tolerance is the absolute violation allowed in a constraint.
	Tolerance     float64
	MaxIterations int
	// MaxWork, unless it is 0, limits the work of the method and the functions together.
	MaxWork int64
	// Precise insists on the first-order conditions, with a duality gap near rounding errors.
	Precise bool
	// Warm says that the start is near a solution, and is to be moved as little as can be.
	Warm bool
	// Monotone lowers the barrier parameter only when its problem is solved, which is slower but steadier.
	Monotone bool
	// RowScale and ObjectiveScale are the user's factors, or nil and 0.
	RowScale       []float64
	ObjectiveScale float64
}

// Affords reports whether a method that has spent the given work may go on.
func (p *Problem) Affords(work int64) bool { return p.MaxWork == 0 || work+p.Work() < p.MaxWork }

// Functions evaluates a problem. Each evaluation reports whether all its results are finite.
type Functions interface {
	// Values moves to x and gives f, with c in rows.
	Values(x, rows []float64) (objective float64, ok bool)
	// Gradients stores the dense ∇f and the Jacobian of c at the point of the last Values.
	Gradients(objective, jacobian []float64) bool
	// Hessian stores objective·∇²f + Σ rows[i]·∇²cᵢ at the point of the last Values.
	Hessian(objective float64, rows, entries []float64) bool
	// Work is the effort spent so far outside the method, in the units of Outcome.Work.
	Work() int64
}

// Status says how a solve ended.
type Status int

// The statuses. None of them proves anything about other parts of the box.
const (
	Failed     Status = iota // numerical trouble, divergence, or no point at which the functions are defined
	Converged                // at a feasible point that meets the first-order conditions, or that steps no longer improve
	Infeasible               // at a local minimum of the violation
	Stopped                  // by a limit or the context
)

func (s Status) String() string {
	return [...]string{"failed", "converged", "infeasible", "stopped"}[s]
}

// Outcome is the end of a solve, whose point and multipliers y are in the caller's slices.
// The Lagrangian is f + yᵀc.
type Outcome struct {
	Status     Status
	Iterations int
	// Work estimates the microseconds spent outside the problem's functions, deterministically.
	Work int64
}

// Inside moves v far enough into [lower, upper] for an interior-point method to start there,
// as in section 3.6 of Wächter and Biegler (2006).
func (p *Problem) Inside(v, lower, upper float64) float64 {
	push := 1e-2
	if p.Warm {
		push = 1e-6
	}
	if !math.IsInf(lower, -1) {
		v = max(v, lower+push*min(max(1, math.Abs(lower)), upper-lower))
	}
	if !math.IsInf(upper, 1) {
		v = min(v, upper-push*min(max(1, math.Abs(upper)), upper-lower))
	}
	return v
}
