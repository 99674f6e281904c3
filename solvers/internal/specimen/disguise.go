package specimen

import (
	"math"
	"math/rand/v2"

	"github.com/sunder-solver/sunder/expr"
)

// Disguise restates a model that has only variables, constraints and objectives. Variables and
// rows are shuffled, rows and continuous variables scaled by powers of ten up to ±digits, and the
// objective is negated along with its sense, so that the optimum as a minimisation stays.
func Disguise(m *expr.Model, digits int, random *rand.Rand) *expr.Model {
	unit := func() float64 { return math.Pow10(random.IntN(2*digits+1) - digits) }
	out := &expr.Model{Name: m.Name}
	images := make([]expr.ID, len(m.Variables))
	for _, j := range random.Perm(len(images)) {
		v, scale := m.Variables[j], 1.0
		if !v.Integer {
			scale = unit()
		}
		v.Lower, v.Upper, v.Start = v.Lower/scale, v.Upper/scale, v.Start/scale
		images[j] = out.Scale(scale, out.AddVariable(v))
	}
	if m = m.Clone(); len(m.Objectives) == 0 {
		m.Minimize(m.Const(0))
	}
	roots := []expr.ID{m.Objectives[0].Body}
	for _, c := range m.Constraints {
		roots = append(roots, c.Body)
	}
	roots = out.Import(&m.Graph, roots, func(j int) expr.ID { return images[j] })
	for _, i := range random.Perm(len(m.Constraints)) {
		c, scale := m.Constraints[i], unit()
		out.Constrain(c.Name, scale*c.Lower, out.Scale(scale, roots[1+i]), scale*c.Upper)
	}
	out.Objectives = []expr.Objective{{Body: out.Scale(-1, roots[0]), Maximize: !m.Objectives[0].Maximize}}
	return out
}
