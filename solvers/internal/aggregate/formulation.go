package aggregate

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// theObjective stands for the constraint f(x) ≤ z that a nonlinear objective f becomes.
const theObjective = -1

// side is one inequality g(x) = factor·(body − limit) ≤ 0.
type side struct {
	// constraint is the index in the model, or theObjective.
	constraint int
	body       expr.ID
	// factor is a power of two that brings g to a range near 1. It is negative for a lower limit.
	factor, limit float64
}

// formulation splits a presolved model into X and the sides to aggregate. Its variables are the
// model's, then the other columns of a linear relaxation, then z if the objective is nonlinear.
type formulation struct {
	// source has the variables, and the graph of the sides.
	source *expr.Model
	sides  []side
	// kept are the nonlinear sides that stay in X.
	kept []side
	// linear are the model's linear constraints.
	linear    []expr.Constraint
	objective expr.ID
	// relaxation is nil on the plain box.
	relaxation *relax.Linear
	values     []float64
}

// formulate makes sides of the constraints of a model in standard form, but for those that count as linear.
// The incumbent, or for nil the middle of the box, gives the typical values.
func formulate(model *expr.Model, relaxation *relax.Linear, incumbent []float64, isLinear func(*expr.Model, expr.ID) bool) *formulation {
	f := &formulation{source: model.Clone(), relaxation: relaxation, objective: model.Objectives[0].Body}
	m := f.source
	if relaxation != nil {
		for j, box := range relaxation.Box {
			if j == len(m.Variables) {
				m.Continuous("", 0, 0)
			}
			m.Variables[j].Lower, m.Variables[j].Upper = box.Lo, box.Hi
		}
	}
	facts, point := enclose.New(m), make([]float64, len(m.Variables))
	for j, v := range m.Variables {
		point[j] = interval.Interval{Lo: v.Lower, Hi: v.Upper}.Mid()
	}
	copy(point, incumbent)
	typical := m.Eval(point, nil)
	for i, c := range model.Constraints {
		if isLinear(model, c.Body) {
			f.linear = append(f.linear, c)
			continue
		}
		factor := scaleOf(m, facts, typical, c.Body)
		if c.Upper < infinity {
			f.sides = append(f.sides, side{i, c.Body, factor, c.Upper})
		}
		if c.Lower > -infinity {
			f.sides = append(f.sides, side{i, c.Body, -factor, c.Lower})
		}
	}
	if body := f.objective; !isAffine(model, body) {
		span, factor := facts.Range(body), scaleOf(m, facts, typical, body)
		f.objective = m.Continuous("", span.Lo, span.Hi)
		f.sides = append(f.sides, side{theObjective, m.Sub(body, f.objective), factor, 0})
	}
	return f
}

func isAffine(m *expr.Model, body expr.ID) bool {
	return !slices.ContainsFunc(m.Reachable(body), func(id expr.ID) bool {
		op := m.Op(id)
		return op != expr.OpSum && op != expr.OpVar && op != expr.OpConst
	})
}

// scaleOf is about one over the range of a body's nonlinear terms, which is what X knows least about.
// Near a pole or on a wide box the range says little, and would hide all violations, so the nodes' typical values limit it.
func scaleOf(m *expr.Model, facts *enclose.Nodes, typical []float64, body expr.ID) float64 {
	const largest, smallest = 1e6, 1e-3
	const spread = 16
	terms, coefs := []expr.ID{body}, []float64{1}
	if m.Op(body) == expr.OpSum {
		terms, coefs = m.Args(body), m.Coefs(body)
	}
	var width float64
	for k, term := range terms {
		if w := math.Abs(coefs[k]) * facts.Range(term).Width(); m.Op(term) != expr.OpVar && w < 1e3*largest {
			if usual := spread * (1 + math.Abs(coefs[k]*typical[term])); usual < w/spread {
				w = usual
			}
			width += w
		}
	}
	if !(width > 0) {
		return 1
	}
	_, exponent := math.Frexp(min(max(width, smallest), largest))
	return math.Ldexp(1, -exponent)
}

// keepConvex moves the sides that are proved convex over the box to X.
func (f *formulation) keepConvex(ctx context.Context) {
	f.sides = slices.DeleteFunc(f.sides, func(s side) bool {
		convex := ctx.Err() == nil && f.isConvex(ctx, s)
		if convex {
			f.kept = append(f.kept, s)
		}
		return convex
	})
}

func (f *formulation) isConvex(ctx context.Context, s side) bool {
	var alone expr.Model
	body := alone.Import(&f.source.Graph, []expr.ID{s.body}, func(j int) expr.ID {
		v := f.source.Variables[j]
		v.Integer = false
		return alone.AddVariable(v)
	})[0]
	s.impose(&alone, body)
	program, _ := engine.Compile(ctx, &alone, engine.Config{Reusable: true}) // no debug solution, so no error
	return program.Convex()
}

func (s side) impose(m *expr.Model, body expr.ID) {
	if s.factor > 0 {
		m.Constrain("", -infinity, body, s.limit)
	} else {
		m.Constrain("", s.limit, body, infinity)
	}
}

// bodies builds the bodies of sides in a model with the formulation's variables.
func (f *formulation) bodies(m *expr.Model, sides []side) []expr.ID {
	roots := make([]expr.ID, len(sides))
	for i, s := range sides {
		roots[i] = s.body
	}
	return m.Import(&f.source.Graph, roots, m.Var)
}

// milp is to minimise the objective over the linear part of X. Without rows, each query has to bring its own.
func (f *formulation) milp(withRows bool) *expr.Model {
	m := &expr.Model{Variables: slices.Clone(f.source.Variables)}
	objective := m.Import(&f.source.Graph, []expr.ID{f.objective}, m.Var)[0]
	m.Minimize(objective)
	r := f.relaxation
	if r == nil {
		for _, c := range f.linear {
			m.Constrain("", c.Lower, m.Import(&f.source.Graph, []expr.ID{c.Body}, m.Var)[0], c.Upper)
		}
		return m
	}
	if len(m.Variables) > len(r.Box) { // z is at least the relaxed objective
		terms := []expr.Term{{Coef: 1, Node: objective}}
		for j, c := range r.Cost {
			terms = append(terms, expr.Term{Coef: -c, Node: m.Var(j)})
		}
		m.Constrain("", r.Offset, m.Linear(0, terms...), infinity)
	}
	if withRows {
		for i := range r.Rows {
			r.Rows[i].AddTo(m)
		}
	}
	return m
}

// withKept is a copy of a MILP with the nonlinear sides of X.
func (f *formulation) withKept(milp *expr.Model) *expr.Model {
	m := milp.Clone()
	for i, body := range f.bodies(m, f.kept) {
		f.kept[i].impose(m, body)
	}
	return m
}

// evaluate gives g at a point of a sub-problem. Any weight on a side cuts off a point where it is undefined.
func (f *formulation) evaluate(x []float64) []float64 {
	f.values = f.source.Eval(x, f.values)
	g := make([]float64, len(f.sides))
	for i, s := range f.sides {
		if g[i] = s.factor * (f.values[s.body] - s.limit); math.IsNaN(g[i]) {
			g[i] = 1
		}
		g[i] = interval.Interval{Lo: -1e100, Hi: 1e100}.Clamp(g[i])
	}
	return g
}

// objectiveSide is the side f(x) ≤ z, if that is aggregated. It is the last.
func (f *formulation) objectiveSide() (side, bool) {
	if n := len(f.sides); n > 0 && f.sides[n-1].constraint == theObjective {
		return f.sides[n-1], true
	}
	return side{}, false
}
