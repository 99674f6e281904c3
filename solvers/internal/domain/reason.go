package domain

import (
	"fmt"

	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// Kind says what sort of step has changed a bound.
type Kind uint8

// The kinds of reasons.
const (
	// Decision is a restriction that does not follow from the model: a branching, or a trial of a value.
	Decision Kind = iota
	// ByRow and ByTerm are the problem's row and term of the Reason's Index.
	ByRow
	ByTerm
	// ByExtraRow is the Domain's extra row of that Index.
	ByExtraRow
	// ByLearned is the Reason's learned constraint.
	ByLearned
	// ByTechnique is a propagator. The Index is its place in the search's list.
	ByTechnique
)

// Reason says why a bound has changed, or why a box is empty.
type Reason struct {
	Kind    Kind
	Index   int32
	Learned *Learned
}

// Entry is a step of the trail: the interval that a column had before a change, and the reason for that change.
type Entry struct {
	Change
	Reason   Reason
	previous int32 // the column's entry before this one, plus one
}

// Failure says how a box was found empty.
type Failure struct {
	Reason Reason
	// Column is the one whose interval would have been empty, or lift.None if a row cannot hold.
	Column int32
}

// Trail lists the changes since the last Reset, for reading.
func (d *Domain) Trail() []Entry { return d.trail }

// Failure explains the last call that has reported an empty box.
func (d *Domain) Failure() Failure { return d.failure }

// ForgetFailure leaves the next empty box unexplained, unless the Domain itself finds it.
func (d *Domain) ForgetFailure() { d.failure = Failure{Column: lift.None} }

// Because gives the reason for the calls of Deduce from now on, and returns the one that it replaces.
func (d *Domain) Because(r Reason) (before Reason) {
	before, d.reason = d.reason, r
	return before
}

func (d *Domain) fail(column int32) bool {
	d.failure = Failure{d.reason, column}
	return false
}

// Describe names a row's or term's reason for a user.
func (d *Domain) Describe(r Reason) string {
	switch r.Kind {
	case ByRow:
		return fmt.Sprintf("linear row %d", r.Index)
	case ByTerm:
		return "a term " + d.problem.Terms[r.Index].Op.String()
	case ByLearned:
		return "a learned constraint"
	case ByExtraRow:
		return "the cutoff or an added row"
	}
	return "a bound"
}
