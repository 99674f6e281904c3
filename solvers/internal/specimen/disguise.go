package specimen

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// Disguised is a model restated. Its objective is negated along with its sense, so values as a minimisation stay.
type Disguised struct {
	Model *expr.Model

	original *expr.Model
	changes  []change
}

// change says that an original variable is shift + scale·y, for the new variable y of this index.
type change struct {
	index        int
	shift, scale float64
}

func (c change) apply(x float64) float64 { return (x - c.shift) / c.scale }

// Disguise shuffles variables and rows, negates some of each, complements some binaries, and scales rows and
// continuous variables by powers of ten up to ±digits. With no digits it rounds only constants that meet a complemented binary.
func Disguise(m *expr.Model, digits int, random *rand.Rand) *Disguised {
	negated := []float64{0, 0.1, 0.5}[random.IntN(3)]
	factor := func(digits int) float64 {
		unit := math.Pow10(random.IntN(2*digits+1) - digits)
		if random.Float64() < negated {
			return -unit
		}
		return unit
	}
	if m = m.Clone(); len(m.Objectives) == 0 {
		m.Minimize(m.Const(0))
	}
	d := &Disguised{Model: &expr.Model{Name: m.Name}, original: m, changes: make([]change, len(m.Variables))}
	for index, j := range random.Perm(len(m.Variables)) {
		c := change{index: index}
		switch v := m.Variables[j]; {
		case !v.Integer:
			c.scale = factor(digits)
		case v.Lower == 0 && v.Upper == 1 && !v.Semi && len(m.Sets) == 0:
			c.scale = factor(0)
			c.shift = max(-c.scale, 0)
		default:
			c.scale = factor(0)
		}
		d.addVariable(j, c)
	}
	scales := make([]float64, len(m.Constraints))
	for i := range scales {
		scales[i] = factor(digits)
	}
	for _, c := range m.Complements { // the body's sign says at which of its bounds the variable is
		scales[c.Constraint] = math.Copysign(scales[c.Constraint], d.changes[c.Variable].scale)
	}
	d.addConditions(random.Perm(len(scales)), scales)
	return d
}

func (d *Disguised) addVariable(j int, c change) {
	v := d.original.Variables[j]
	a, b := c.apply(v.Lower), c.apply(v.Upper)
	if c.scale < 0 {
		a, b = b, a
	}
	v.Lower, v.Upper, v.Start = a, b, c.apply(v.Start)
	d.changes[j] = c
	d.Model.AddVariable(v)
}

// addConditions adds all but the variables, with the rows in a given order.
func (d *Disguised) addConditions(order []int, scales []float64) {
	m, out := d.original, d.Model
	roots := []expr.ID{m.Objectives[0].Body}
	for _, c := range m.Constraints {
		roots = append(roots, c.Body)
	}
	for _, a := range m.Assertions {
		roots = append(roots, a.Body)
	}
	roots = out.Import(&m.Graph, roots, func(j int) expr.ID {
		c := d.changes[j]
		return out.Linear(c.shift, expr.Term{Coef: c.scale, Node: out.Var(c.index)})
	})
	out.Objectives = []expr.Objective{{Body: out.Scale(-1, roots[0]), Maximize: !m.Objectives[0].Maximize}}
	for _, i := range order {
		c, scale := m.Constraints[i], scales[i]
		if scale < 0 {
			c.Lower, c.Upper = c.Upper, c.Lower
		}
		out.Constrain(c.Name, scale*c.Lower, out.Scale(scale, roots[1+i]), scale*c.Upper)
	}
	for _, body := range roots[1+len(order):] {
		out.Assertions = append(out.Assertions, expr.Assertion{Body: body})
	}
	for _, c := range m.Complements {
		out.Complements = append(out.Complements, expr.Complement{Constraint: slices.Index(order, c.Constraint), Variable: d.changes[c.Variable].index})
	}
	for _, set := range m.Sets {
		set.Variables = slices.Clone(set.Variables)
		for k, j := range set.Variables {
			set.Variables[k] = d.changes[j].index
		}
		out.Sets = append(out.Sets, set)
	}
}

// Image gives a point of the original model in the new variables.
func (d *Disguised) Image(x []float64) []float64 {
	y := make([]float64, len(x))
	for j, c := range d.changes {
		y[c.index] = c.apply(x[j])
	}
	return y
}

// Original is the inverse of Image. It keeps rounding from moving a value out of its bounds.
func (d *Disguised) Original(y []float64) []float64 {
	x := make([]float64, len(d.changes))
	for j, c := range d.changes {
		x[j] = c.shift + c.scale*y[c.index]
		if v := d.original.Variables[j]; !v.Semi || x[j] != 0 {
			x[j] = min(max(x[j], v.Lower), v.Upper)
		}
	}
	return x
}
