package presolve

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// substitution gives eliminated variables as expressions in the others.
type substitution struct {
	graph     expr.Graph
	variables []int
	images    []expr.ID
}

// completion sets variables that the standard form has added, from the original ones.
type completion func(x []float64, values []float64)

// Postsolver maps points of the reduced model to the original. It is not safe for concurrent use.
type Postsolver struct {
	reduction *Reduction
	parent    *Postsolver
	x, values []float64
}

// NewPostsolver returns a Postsolver for r.
func (r *Reduction) NewPostsolver() *Postsolver {
	p := &Postsolver{reduction: r, x: make([]float64, len(r.fixed))}
	if r.parent != nil {
		p.parent = r.parent.NewPostsolver()
	}
	return p
}

// Expand gives the original point for a reduced one, with bounds and integrality held exactly.
// The result is valid until the next call.
func (p *Postsolver) Expand(reduced []float64) []float64 {
	r := p.reduction
	copy(p.x, r.fixed)
	for k, j := range r.kept {
		p.x[j] = r.units[k] * reduced[k]
	}
	for i := range slices.Backward(r.steps) {
		step := &r.steps[i]
		p.values = step.graph.Eval(p.x, p.values)
		for k, j := range step.variables {
			p.x[j] = p.values[step.images[k]]
		}
	}
	x := p.x[:len(r.original.Variables)]
	for j := range x {
		x[j] = snap(&r.original.Variables[j], x[j])
	}
	if p.parent != nil {
		return p.parent.Expand(x)
	}
	return x
}

// snap is the allowed value of v nearest to value.
func snap(v *expr.Variable, value float64) float64 {
	inside := min(max(value, v.Lower), v.Upper)
	if v.Integer {
		inside = min(max(math.Round(value), math.Ceil(v.Lower)), math.Floor(v.Upper))
	}
	if inside == 0 || v.Semi && (v.Lower > v.Upper || math.Abs(value) < math.Abs(value-inside)) {
		return 0
	}
	return inside
}

// Reduce gives the reduced point for an original one, or for one that is symmetric to it.
func (r *Reduction) Reduce(x []float64) []float64 {
	if r.parent != nil {
		x = r.parent.Reduce(x)
	}
	return r.restrict(r.complete(x))
}

func (r *Reduction) restrict(x []float64) []float64 {
	reduced := make([]float64, len(r.kept))
	for k, j := range r.kept {
		reduced[k] = x[j] / r.units[k]
	}
	return reduced
}

// complete extends an original point to the standard form.
func (r *Reduction) complete(x []float64) []float64 {
	full := make([]float64, len(x)+r.added)
	copy(full, x)
	if len(r.completions) > 0 {
		values := r.original.Eval(x, nil)
		for _, fill := range r.completions {
			fill(full, values)
		}
	}
	for _, orbit := range r.orbits {
		orbit.Arrange(full)
	}
	for _, m := range r.merges {
		full[m.x] += m.ratio * full[m.y]
	}
	return full
}

// Original is the index in the original model of a reduced variable, if it has one.
func (r *Reduction) Original(reduced int) (int, bool) {
	if reduced >= len(r.kept) || r.kept[reduced] >= len(r.original.Variables) {
		return 0, false
	}
	if r.parent != nil {
		return r.parent.Original(r.kept[reduced])
	}
	return r.kept[reduced], true
}
