package certify

import (
	"fmt"

	"github.com/sunder-solver/sunder/expr"
)

// claim says that a function or a variable is within sides or, for an assertion, not zero.
type claim struct {
	sides     span
	assertion bool
	// function is a place in Prover.functions. For a bound it is -1, and variable says whose.
	function, variable int
}

// witness describes a point that is known to exist.
type witness struct {
	box []span
	// equations are constraints that equal their targets there.
	equations []int
	// fractions are coordinates that are known exactly, but are no floating-point numbers.
	fractions map[int]polynomial
}

// verify completes a proof: it shows that the point meets all other conditions.
func (a *attempt) verify(w witness) (Proof, error) {
	f, box := a.functions, w.box
	f.Evaluate(box)
	open, err := a.openClaims(w.equations, box)
	if err != nil {
		return Proof{}, err
	}
	if len(open) > 0 {
		if err := a.proveExactly(open, w); err != nil {
			return Proof{}, err
		}
		for j := range box {
			box[j] = box[j].Intersect(a.Box[j]) // the bounds are proved by now
		}
		f.Evaluate(box)
	}
	for k := range a.roots {
		if !f.Defined(k) {
			return Proof{}, a.undefined(k)
		}
	}
	proof := Proof{X: make([]float64, len(box))}
	for j, edge := range box {
		proof.X[j] = edge.Clamp(a.x[j])
		proof.Radius = max(proof.Radius, edge.Shift(-proof.X[j]).Mag())
	}
	if len(a.model.Objectives) > 0 {
		sense := a.model.Sense()
		proof.Objective = sense * f.Range(len(a.roots)-1).Scale(sense).Hi
	}
	return proof, nil
}

// openClaims lists the conditions that interval arithmetic leaves undecided. It fails if one is refuted.
func (a *attempt) openClaims(solved []int, box []span) (open []claim, err error) {
	isSolved := make([]bool, len(a.Sides))
	for _, i := range solved {
		isSolved[i] = a.Sides[i].Contains(a.target[i])
	}
	for i, sides := range a.Sides {
		switch value := a.functions.Range(i); {
		case isSolved[i] || within(value, sides):
		case value.IsEmpty():
			return nil, a.undefined(i)
		case value.Intersect(sides).IsEmpty():
			return nil, a.unproved(claim{sides: sides, function: i}, max(sides.Lo-value.Lo, value.Hi-sides.Hi))
		default:
			open = append(open, claim{sides: sides, function: i})
		}
	}
	for j, edge := range a.Box {
		if !within(box[j], edge) {
			open = append(open, claim{sides: edge, function: -1, variable: j})
		}
	}
	for k := range a.model.Assertions {
		if k += len(a.Sides); a.functions.Range(k).Contains(0) {
			open = append(open, claim{assertion: true, function: k})
		}
	}
	return open, nil
}

func (a *attempt) unproved(c claim, miss float64) error {
	name := "a bound of variable " + a.model.VariableName(c.variable)
	if c.function >= 0 {
		name = a.name(c.function)
	}
	switch {
	case c.assertion:
		return fmt.Errorf("%s cannot be decided at the point", name)
	case c.sides.IsPoint():
		return fmt.Errorf("singular Jacobian: no variable is left to solve %s for, and it is missed by up to %.1e", name, miss)
	}
	return fmt.Errorf("no interior: %s is tight, and missed by up to %.1e", name, miss)
}

func (p *Prover) undefined(function int) error {
	return fmt.Errorf("%s is not proved to be defined: the point is at the edge of its domain", p.name(function))
}

func (p *Prover) name(function int) string {
	switch k := function - len(p.model.Constraints); {
	case k < 0:
		return "constraint " + p.model.ConstraintName(function)
	case k < len(p.model.Assertions):
		return "logical constraint " + p.checker.Name(expr.Violation{Condition: expr.Asserted, Index: k})
	}
	return "the objective"
}
