package convex

import (
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Handler recognises one kind of nonlinear structure. It is shown each side of each constraint and term that the
// relaxation needs, from the top down. It reports whether it has taken that side over. If so, it has given the Planner
// structures or rows in its place, and has said what those require of their columns.
type Handler func(*Planner, Subject) bool

// NamedHandler is a Handler with its name in the statistics.
type NamedHandler struct {
	Name   string
	Detect Handler
}

// Subject is one side of a constraint or of a term. The other of Row and Term is nil.
type Subject struct {
	Row  *lp.Row
	Term *lift.Term
	// Side is Under for a row's upper side, where the row's terms must not be underestimated without limit.
	Side operator.Side
}

// Inequality reads the side of a row as sign·row ≤ side.
func (s Subject) Inequality() (sign, side float64) {
	if s.Side == operator.Under {
		return 1, s.Row.Upper
	}
	return -1, -s.Row.Lower
}

// Cut takes an inequality Σ coef·x + constant ≤ 0.
type Cut interface {
	AddInexact(column int32, coef interval.Interval)
	AddConstant(c interval.Interval)
}

// Structure is a relation among any number of columns that holds at every feasible point. Threads share it.
type Structure interface {
	// Estimate writes an inequality that holds within box and is tight near x, if it has one.
	Estimate(cut Cut, box []interval.Interval, x []float64) bool
}

// Nonconvex is a Structure whose estimators depend on the box, so that its violations call for branching.
type Nonconvex interface {
	Structure
	// Blame gives the amount by which x violates the relation, and the columns to split.
	Blame(x []float64) (violation float64, operands []int32)
}

// Lifter is a Structure that can strengthen a tangent of the term that it stands beside.
type Lifter interface {
	// Lift writes a cut that dominates the tangent at the given value of the operand, if it has one.
	Lift(cut Cut, box []interval.Interval, at float64) bool
}

// Handled is a Structure with the index of its handler.
type Handled struct {
	Structure
	Handler int
	// Global says that its estimators do not depend on the box.
	Global bool
}
