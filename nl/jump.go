package nl

import (
	"bytes"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// JuMP orders the variables in its own way when some are nonlinear in constraints only and others in
// objectives only: inObjectives is a count and not an end, and either of those two blocks may come
// first. Before MathOptInterface 1.3.0 it also took every variable of a nonlinear row for nonlinear.

// jumpUses gives the uses by which JuMP has ordered the file's variables, or nil if the order is AMPL's.
func (r *reader) jumpUses() []use {
	l := r.layout
	if r.defined > 0 || l.inBoth >= min(l.inConstraints, l.inObjectives) {
		return nil
	}
	if l.countsFit(r.uses) {
		return r.uses
	}
	isAMPL := !slices.ContainsFunc(r.uses[max(l.inConstraints, l.inObjectives):], isUsed)
	for _, wholeObjective := range []bool{false, true} {
		switch old := r.usesOfWholeRows(wholeObjective); {
		case !l.countsFit(old):
		case !l.followsAMPL(r.uses):
			return old
		case r.mayBeFromJuMP() && !slices.Equal(l.integersByUse(old), l.integersByPosition(r.variables)):
			r.failInHeader("the variables may be in AMPL's order or in that of MathOptInterface before 1.3.0, " +
				"which have different integer ones; write the file with a newer JuMP, or put a # comment in its header if it is not JuMP's")
		}
	}
	switch {
	case len(r.uses)-countOf(r.uses, 0) == l.inConstraints+l.inObjectives-l.inBoth:
		return r.uses // AMPL's layout has no room for so many nonlinear variables
	case !isAMPL && l.integerInConstraints+l.integerInObjectives > 0:
		r.failInHeader(unknownOrder)
	}
	return nil
}

func isUsed(u use) bool { return u != 0 }

func countOf(uses []use, kind use) (n int) {
	for _, u := range uses {
		if u == kind {
			n++
		}
	}
	return n
}

// countsFit reports whether the header counts just these uses, and the variables with one come first.
func (l layout) countsFit(uses []use) bool {
	both := countOf(uses, byBoth)
	return both == l.inBoth && both+countOf(uses, byConstraint) == l.inConstraints && both+countOf(uses, byObjective) == l.inObjectives &&
		!slices.ContainsFunc(uses[l.inConstraints+l.inObjectives-both:], isUsed)
}

// followsAMPL reports whether each variable has a use that its block in AMPL's order allows.
func (l layout) followsAMPL(uses []use) bool {
	for j, u := range uses {
		var allowed use
		switch {
		case j < l.inBoth:
			allowed = byBoth
		case j < l.inConstraints:
			allowed = byConstraint
		case j < l.inObjectives:
			allowed = byObjective
		}
		if u&^allowed != 0 {
			return false
		}
	}
	return l.inObjectives > l.inConstraints // AMPL writes inBoth if no variable is nonlinear in objectives only
}

// usesOfWholeRows adds to the uses in expressions those in the linear parts of nonlinear rows.
// The header does not say whether the objective is one.
func (r *reader) usesOfWholeRows(wholeObjective bool) []use {
	uses := slices.Clone(r.uses)
	add := func(bodies []body, u use) {
		for _, b := range bodies {
			for _, t := range r.linear[b.start:b.end] {
				uses[r.model.VarIndex(t.Node)] |= u
			}
		}
	}
	add(r.rows[:min(r.nonlinearConstraints, len(r.rows))], byConstraint)
	if wholeObjective {
		add(r.goals, byObjective)
	}
	return uses
}

// mayBeFromJuMP goes by its habits: a text header without comments, and a start for every variable.
func (r *reader) mayBeFromJuMP() bool {
	return r.order == nil && !bytes.Contains(r.data[:r.headerEnd], []byte("#")) &&
		!slices.ContainsFunc(r.model.Variables, func(v expr.Variable) bool { return !v.HasStart })
}

// integersByUse finds the blocks from the uses, and marks the last variables of each.
func (l layout) integersByUse(uses []use) []bool {
	integer := make([]bool, len(uses))
	left := [...]int{l.linearBinary + l.linearInteger, byBoth: l.integerInBoth, byConstraint: l.integerInConstraints, byObjective: l.integerInObjectives}
	for j, u := range slices.Backward(uses) {
		integer[j] = left[u] > 0
		left[u]--
	}
	return integer
}
