package musebb

import (
	"context"
	"math"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/template"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

var variants = []string{"projected", "paper"}

// testOptions are one thread and pairs of a name and a value.
func testOptions(params ...string) solvers.Options {
	options := solvers.DefaultOptions()
	options.Threads, options.NodeLimit, options.Params = 1, 20_000, map[string]string{}
	for k := 0; k < len(params); k += 2 {
		options.Params["musebb."+params[k]] = params[k+1]
	}
	return options
}

func term(coef float64, node expr.ID) expr.Term { return expr.Term{Coef: coef, Node: node} }

// recourse adds a scenario's variables and constraints to a model that has the first stage, and gives its cost.
type recourse func(m *expr.Model) expr.ID

// compose states a model both as a whole and by its stages, so that no test rests on detection.
func compose(firstStage func(m *expr.Model), recourses ...recourse) (*expr.Model, *structure.TwoStage) {
	whole, first := &expr.Model{}, &expr.Model{}
	firstStage(whole)
	firstStage(first)
	var costs []expr.ID
	var scenarios []*expr.Model
	for _, add := range recourses {
		m := &expr.Model{}
		for _, v := range first.Variables {
			m.AddVariable(v)
		}
		m.Minimize(add(m))
		costs, scenarios = append(costs, add(whole)), append(scenarios, m)
	}
	whole.Minimize(whole.Add(costs...))
	return whole, structure.Compose(first, scenarios...)
}

func startSearch(whole *expr.Model, stages *structure.TwoStage, options solvers.Options) (*search, context.CancelFunc) {
	monitor, ctx, cancel := tree.Start(context.Background(), whole, options)
	return newSearch(ctx, whole, stages, options, monitor), cancel
}

// wells has a first stage x in [−2, 2] and, in scenario s, the cost (y² − 1)² + (x − c_s)² + |x·y − x|/10
// with y in [−2, 2]. At y = 1 the first and last terms vanish, so the optimum is Σ (c_s − mean c)².
func wells(scenarios int) (_ *expr.Model, optimum float64) {
	m := &expr.Model{}
	x := m.Continuous("x", -2, 2)
	var costs []expr.Term
	var sum, squares float64
	for s := range scenarios {
		y, c := m.Continuous("", -2, 2), math.Sin(float64(s))
		costs = append(costs, term(1, m.Square(m.Linear(-1, term(1, m.Square(y))))), term(1, m.Square(m.Linear(-c, term(1, x)))),
			term(0.1, m.Apply(expr.OpAbs, m.Sub(m.Mul(x, y), x))))
		sum, squares = sum+c, squares+c*c
	}
	m.Minimize(m.Linear(0, costs...))
	return m, squares - sum*sum/float64(scenarios)
}

func tenths(t *rapid.T, lo, hi int) float64 {
	return float64(rapid.IntRange(lo, hi).Draw(t, "tenths")) / 10
}

func drawVariables(t *rapid.T, most int) (variables []expr.Variable) {
	for range rapid.IntRange(1, most).Draw(t, "variables") {
		v := expr.Variable{Lower: float64(rapid.IntRange(-2, 0).Draw(t, "lower")), Integer: rapid.IntRange(0, 2).Draw(t, "kind") == 0}
		v.Upper = v.Lower + float64(rapid.IntRange(1, 3).Draw(t, "width"))
		variables = append(variables, v)
	}
	return variables
}

// formula builds a random sum over some variables. Shift is the datum in which scenarios of one shape differ.
type formula func(m *expr.Model, variables []expr.ID, shift float64) expr.ID

func drawFormula(t *rapid.T, variables, most int) formula {
	type summand struct {
		kind, a, b int
		coef       float64
	}
	var summands []summand
	for range rapid.IntRange(1, most).Draw(t, "summands") {
		index := rapid.IntRange(0, variables-1)
		summands = append(summands, summand{rapid.IntRange(0, 5).Draw(t, "kind"), index.Draw(t, "a"), index.Draw(t, "b"), tenths(t, -20, 20)})
	}
	return func(m *expr.Model, v []expr.ID, shift float64) expr.ID {
		var terms []expr.Term
		for _, s := range summands {
			moved := m.Linear(shift, term(1, v[s.a]), term(-0.5, v[s.b]))
			choices := []expr.ID{v[s.a], m.Mul(v[s.a], v[s.b]), m.Square(moved), m.Apply(expr.OpSin, moved), m.Apply(expr.OpAbs, moved), moved}
			terms = append(terms, term(s.coef, choices[s.kind]))
		}
		return m.Linear(0, terms...)
	}
}

// drawShape gives scenarios whose constraints leave some first-stage points without recourse.
func drawShape(t *rapid.T, shared int) func() recourse {
	own := drawVariables(t, 2)
	cost, rows := drawFormula(t, shared+len(own), 4), []formula{}
	for range rapid.IntRange(0, 2).Draw(t, "rows") {
		rows = append(rows, drawFormula(t, shared+len(own), 3))
	}
	width := rapid.SampledFrom([]float64{infinity, infinity, 2, 0}).Draw(t, "width of the rows")
	return func() recourse {
		shift, side := tenths(t, -10, 10), tenths(t, -5, 20)+0.0137 // so that no constraint just touches
		return func(m *expr.Model) expr.ID {
			var variables []expr.ID
			for j := range shared {
				variables = append(variables, m.Var(j))
			}
			for _, v := range own {
				variables = append(variables, m.AddVariable(v))
			}
			for _, row := range rows {
				m.Constrain("", side-width, row(m, variables, shift), side)
			}
			return cost(m, variables, shift)
		}
	}
}

// drawModel gives a few scenarios of one shape or of several, and now and then enough to share a program.
func drawModel(t *rapid.T) (*expr.Model, *structure.TwoStage) {
	first := drawVariables(t, 2)
	rule, side := drawFormula(t, len(first), 2), tenths(t, 0, 60)+0.0137
	var recourses []recourse
	next, alike := drawShape(t, len(first)), rapid.Bool().Draw(t, "alike")
	for range rapid.SampledFrom([]int{2, 3, 4, template.MinMembers}).Draw(t, "scenarios") {
		if recourses = append(recourses, next()); !alike {
			next = drawShape(t, len(first))
		}
	}
	return compose(func(m *expr.Model) {
		var variables []expr.ID
		for _, v := range first {
			variables = append(variables, m.AddVariable(v))
		}
		m.Constrain("", -infinity, rule(m, variables, 0), side)
	}, recourses...)
}
