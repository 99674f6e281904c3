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

const unknownOrder = "the header's counts of nonlinear variables follow no known order, so the integer ones cannot be told"

func (r *reader) markIntegers() {
	var integer []bool
	switch l, uses := r.layout, r.jumpUses(); {
	case uses != nil:
		integer = l.integersByUse(uses)
	case l.integerInConstraints > max(0, l.inConstraints-l.inBoth) || l.integerInObjectives > max(0, l.inObjectives-l.inConstraints):
		r.failInHeader(unknownOrder)
	default:
		integer = l.integersByPosition(r.variables)
	}
	for j := range integer {
		r.model.Variables[j].Integer = integer[j]
	}
}

func (r *reader) failInHeader(cause string) {
	r.pos, r.order = 0, nil
	r.fail("%s", cause)
}

// integersByPosition marks the integer variables of a file in AMPL's order.
func (l layout) integersByPosition(variables int) []bool {
	integer := make([]bool, variables)
	mark := func(end, count int) {
		for j := end - count; j < end; j++ {
			integer[j] = true
		}
	}
	mark(variables, l.linearBinary+l.linearInteger)
	mark(l.inBoth, l.integerInBoth)
	mark(l.inConstraints, l.integerInConstraints)
	mark(l.inObjectives, l.integerInObjectives)
	return integer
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
