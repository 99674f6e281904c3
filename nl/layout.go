package nl

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// layout is the order of the variables, which alone says which are integer: first those
// nonlinear in both constraints and objectives, then in constraints only, then in objectives
// only, each block with its integers last; then the linear continuous, binary and integer ones.
type layout struct {
	inBoth, inConstraints, inObjectives                      int // where the nonlinear blocks end
	integerInBoth, integerInConstraints, integerInObjectives int
	linearBinary, linearInteger                              int
}

// use says in which kinds of nonlinear expression a variable occurs.
type use uint8

const (
	byConstraint use = 1 << iota
	byObjective
	byBoth = byConstraint | byObjective
)

func (l layout) fits(variables int) bool {
	return max(l.inBoth, l.inConstraints, l.inObjectives) <= variables &&
		l.linearBinary+l.linearInteger <= variables &&
		l.integerInBoth <= l.inBoth && l.integerInConstraints <= l.inConstraints && l.integerInObjectives <= l.inObjectives
}

func (r *reader) markIntegers() {
	l, variables := r.layout, r.model.Variables
	mark := func(end, count int) {
		for j := end - count; j < end; j++ {
			variables[j].Integer = true
		}
	}
	mark(len(variables), l.linearBinary+l.linearInteger)
	if r.defined == 0 && l.isJuMP(r.uses) {
		l.markByUse(variables, r.uses)
		return
	}
	if l.integerInConstraints > max(0, l.inConstraints-l.inBoth) || l.integerInObjectives > max(0, l.inObjectives-l.inConstraints) {
		r.pos, r.order = 0, nil
		r.fail("the header's counts of nonlinear variables follow no known order, so the integer ones cannot be told")
	}
	mark(l.inBoth, l.integerInBoth)
	mark(l.inConstraints, l.integerInConstraints)
	mark(l.inObjectives, l.integerInObjectives)
}

// isJuMP recognises JuMP's layout, in which inObjectives is a count and not an end, and either
// of the two one-sided blocks may come first. AMPL's layout has no room for so many nonlinear variables.
func (l layout) isJuMP(uses []use) bool {
	nonlinear := 0
	for _, u := range uses {
		if u != 0 {
			nonlinear++
		}
	}
	return l.inBoth < min(l.inConstraints, l.inObjectives) && nonlinear == l.inConstraints+l.inObjectives-l.inBoth
}

// markByUse finds the blocks from the expressions, and marks the last variables of each.
func (l layout) markByUse(variables []expr.Variable, uses []use) {
	left := [...]int{byBoth: l.integerInBoth, byConstraint: l.integerInConstraints, byObjective: l.integerInObjectives}
	for j := len(uses) - 1; j >= 0; j-- {
		if left[uses[j]] > 0 {
			left[uses[j]]--
			variables[j].Integer = true
		}
	}
}

// arrange lists the variables in the order of the format.
func arrange(variables []expr.Variable, uses []use) (l layout, order []int) {
	var continuous, integer [byBoth + 1][]int
	var binary []int
	for j, v := range variables {
		switch u := uses[j]; {
		case !v.Integer:
			continuous[u] = append(continuous[u], j)
		case u == 0 && v.Lower == 0 && v.Upper == 1:
			binary = append(binary, j)
		default:
			integer[u] = append(integer[u], j)
		}
	}
	block := func(u use) (end, integers int) {
		order = slices.Concat(order, continuous[u], integer[u])
		return len(order), len(integer[u])
	}
	l.inBoth, l.integerInBoth = block(byBoth)
	l.inConstraints, l.integerInConstraints = block(byConstraint)
	l.inObjectives, l.integerInObjectives = block(byObjective)
	if l.inObjectives == l.inConstraints {
		l.inObjectives = l.inBoth
	}
	l.linearBinary, l.linearInteger = len(binary), len(integer[0])
	return l, slices.Concat(order, continuous[0], binary, integer[0])
}
