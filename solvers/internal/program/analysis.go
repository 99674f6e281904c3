package program

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// Size counts the variables, the integers among them and the constraints that presolve has left.
func (p *Program) Size() (variables, integers, constraints int) {
	if p.Infeasible() {
		return 0, 0, 0
	}
	m := p.Reduction.Model
	for j := range m.Variables {
		if m.Variables[j].Integer {
			integers++
		}
	}
	return len(m.Variables), integers, len(m.Constraints)
}

// Unbounded lists the model's variables that nonconvex terms depend on, and that have no finite
// bounds after presolve. Such terms may have no estimator.
func (p *Program) Unbounded() []int {
	if p.Infeasible() {
		return nil
	}
	feeds := make([]bool, len(p.Bounds))
	for _, side := range p.Plan.Sides {
		t := &p.Problem.Terms[side.Term]
		if !convex.HasTangents(t, side.Side, p.Bounds) {
			feeds[t.Result] = true
		}
	}
	var unbounded []int
	for j := int32(len(feeds)) - 1; j >= 0; j-- {
		if !feeds[j] {
			continue
		}
		for _, operand := range p.Problem.Operands(j) {
			feeds[operand] = feeds[operand] || !p.Bounds[operand].IsBounded()
		}
		if original, ok := p.Reduction.Original(int(j)); ok {
			unbounded = append(unbounded, original)
		}
	}
	slices.Reverse(unbounded)
	return unbounded
}

// Terms counts the nonlinear terms, and the larger expressions that are relaxed as a whole.
func (p *Program) Terms() (terms, wholes int) {
	for k := range p.Problem.Terms {
		if p.Problem.Terms[k].Op == expr.OpVar {
			wholes++
		}
	}
	return len(p.Problem.Terms), wholes + len(p.Plan.Structures)
}

// LogVolume is the mean logarithm of the variables' widths in a box, which falls as that shrinks. Binaries do not count.
func (p *Program) LogVolume(box []interval.Interval) float64 {
	const leastShare, widest = 1e-6, 1e6 // a width below this share of the first counts as none
	var sum, count float64
	for j, x := range box[:p.Problem.Variables] {
		if first := p.Bounds[j].Width(); !p.Problem.Integer[j] || first > 1 {
			sum, count = sum+math.Log(min(x.Width(), num.Vast)+leastShare*min(first, widest)+1/num.Vast), count+1
		}
	}
	return sum / max(count, 1)
}

// ConstraintDuals turns the duals of the LP's rows into those of the presolved model's constraints.
func (p *Program) ConstraintDuals(rowDuals []float64) []float64 {
	duals := make([]float64, len(p.Reduction.Model.Constraints))
	for i, source := range p.Plan.Sources {
		if k := int(source) - p.Problem.FirstConstraint; k >= 0 {
			duals[p.origins[k]] += rowDuals[i]
		}
	}
	return duals
}

// ConstraintOf is the presolved model's constraint from which a row of the lifted problem comes.
func (p *Program) ConstraintOf(row int) int { return p.origins[row-p.Problem.FirstConstraint] }

// Lift gives all columns at a point of the presolved model.
func (p *Program) Lift(reduced []float64) []float64 {
	x := make([]float64, len(p.Bounds))
	copy(x, reduced)
	p.Problem.Complete(x)
	p.Plan.Complete(x)
	return x
}
