package certify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/local"
)

// attempt is one search for a proof.
type attempt struct {
	*Prover
	ctx context.Context
	local.Choices
	x []float64
	// fixed variables keep their value.
	fixed []bool
	// scale is the size of a change in each variable that counts as 1.
	scale []float64
	// target is the value that a constraint is to have as an equation, or NaN.
	target []float64
}

func (p *Prover) newAttempt(ctx context.Context, x []float64) (*attempt, error) {
	a := &attempt{
		Prover: p, ctx: ctx, Choices: local.Choose(p.model, x), x: slices.Clone(x),
		fixed: make([]bool, len(x)), scale: make([]float64, len(x)), target: make([]float64, len(p.model.Constraints)),
	}
	for j, edge := range a.Box {
		if edge.IsEmpty() || !(math.Abs(x[j]) <= math.MaxFloat64) {
			return nil, fmt.Errorf("variable %s has no value that meets its bounds and discrete conditions", p.model.VariableName(j))
		}
		a.x[j] = edge.Clamp(x[j])
		a.scale[j] = max(math.Abs(a.x[j]), min(1, edge.Width()))
		a.fixed[j] = edge.Width() <= 1e-14*a.scale[j]
	}
	return a, nil
}

// snap fixes the variables that are nearly on a bound or a round number. That makes the rest
// small, and is the only way to a point that no linearization leads to, as with x² ≤ 0.
func (a *attempt) snap(t tactic) {
	for j, v := range a.x {
		edge, round := a.Box[j], math.Round(v/t.step)*t.step+0
		switch {
		case a.fixed[j]:
			continue
		case v-edge.Lo < t.toBound*a.scale[j]:
			a.x[j] = edge.Lo
		case edge.Hi-v < t.toBound*a.scale[j]:
			a.x[j] = edge.Hi
		case t.step > 0 && math.Abs(v-round) < t.toMultiple*min(1, a.scale[j]) && edge.Contains(round):
			a.x[j] = round
		default:
			continue
		}
		a.fixed[j] = true
	}
}

// fixAtSingularities fixes the variables that are next to a jump or the edge of a domain.
func (a *attempt) fixAtSingularities() {
	const reach = 1e-9
	box := points(a.x)
	for j, v := range a.x {
		if !a.fixed[j] {
			box[j] = a.Box[j].Intersect(span{Lo: v - reach*a.scale[j], Hi: v + reach*a.scale[j]})
		}
	}
	f := a.functions
	f.Evaluate(box)
	for k := range a.roots {
		if !a.movable(k) {
			continue
		}
		// Where the function is not Defined the slopes prove nothing, but still show who is to blame.
		variables := f.Variables(k)
		for i, slope := range f.Slopes(k) {
			if slope.IsEmpty() || !slope.IsBounded() {
				a.fixed[variables[i]] = true
			}
		}
	}
}

// movable reports whether function k has a variable that is not fixed.
func (a *attempt) movable(k int) bool {
	return slices.ContainsFunc(a.functions.Variables(k), func(j int32) bool { return !a.fixed[j] })
}

// entry is one nonzero of a sparse vector.
type entry struct {
	index int32
	value float64
}

// gradient is that of function k by the scaled free variables, at the point of the last Evaluate.
// Its entries are divided by size, the largest of their magnitudes.
func (a *attempt) gradient(k int) (entries []entry, size float64) {
	if !a.movable(k) {
		return nil, 0
	}
	variables := a.functions.Variables(k)
	for i, slope := range a.functions.Slopes(k) {
		if j := variables[i]; !a.fixed[j] && slope.IsBounded() && math.Abs(slope.Mid()) > slope.Width() {
			entries = append(entries, entry{j, slope.Mid() * a.scale[j]})
			size = max(size, math.Abs(slope.Mid()*a.scale[j]))
		}
	}
	if !(size > 1e-100 && size < 1e100) {
		return nil, 0
	}
	for i := range entries {
		entries[i].value /= size
	}
	return entries, size
}

// residual encloses the miss of equation i over the box of the last Evaluate.
func (a *attempt) residual(i int) span { return a.functions.Range(i).Sub(interval.Point(a.target[i])) }

func within(inner, outer span) bool {
	return !inner.IsEmpty() && outer.Lo <= inner.Lo && inner.Hi <= outer.Hi
}
