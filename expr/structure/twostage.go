package structure

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
)

// ErrNoScenarios is the error of [Scenarios] for a model without two-stage structure.
var ErrNoScenarios = errors.New("the model has no scenarios")

// TwoStage is a model in the form
//
//	minimise Σ f_s(x, y_s)  subject to x feasible in First, and (x, y_s) feasible in scenario s.
//
// Its minimum is the original's optimum times Sense.
type TwoStage struct {
	// First has the first-stage variables x and the constraints on them alone. Its objective is 0.
	First *expr.Model
	// Variables gives the original's index of each first-stage variable, or of its first copy.
	Variables []int
	Scenarios []Scenario
	// Shapes is the number of distinct values of [Scenario.Shape].
	Shapes int

	restorer
}

// Scenario is one part of a [TwoStage] model.
type Scenario struct {
	// Model has the variables of First, in that order, and then its own. It lacks First's
	// constraints. It minimises f_s: its own terms, and an equal share of those in x alone.
	Model *expr.Model
	// Variables gives the original's index of each variable of Model.
	Variables []int
	// Shape counts from 0. Models of one shape are equal node for node and item for item, but for
	// names, starts, bounds, sides, and the numbers in nodes of the kinds OpConst and OpSum.
	Shape int
}

// maxRewrites bounds how many layers around the sum over the scenarios are looked through.
const maxRewrites = 4

// Scenarios finds a few variables whose removal splits m into scenarios. It looks through
// variables that only name a part of the objective, and through copies tied by equalities.
// The suffix stage states the first stage instead, and the suffix block then groups the rest.
// Every error wraps [ErrNoScenarios].
func Scenarios(m *expr.Model) (*TwoStage, error) { return findScenarios(m, true) }

// PlainScenarios is [Scenarios] in a fraction of the time, for first-stage variables that stand
// out by occurring often. They do in a model with more than a few scenarios.
func PlainScenarios(m *expr.Model) (*TwoStage, error) { return findScenarios(m, false) }

func findScenarios(m *expr.Model, thorough bool) (*TwoStage, error) {
	r, stated := newReduction(m), statedFirstStage(m)
	best, err := r.twoStage(stated, thorough)
	for range maxRewrites {
		// A few scenarios may be an accident, which a deeper look beats with a smaller first stage.
		settled := best != nil && (len(best.Variables) <= 1 || len(best.Scenarios) >= plainScenarios)
		if settled || !r.eliminateObjectiveVariables() && !r.distributeFactors() {
			break
		}
		if t, failure := r.twoStage(stated, thorough); best == nil || t != nil && len(t.Variables) < len(best.Variables) {
			best, err = t, failure
		}
	}
	return best, err
}

// Compose states a two-stage model part by part. Each scenario minimises, and starts with the
// variables of first, whose objective is ignored. The original's variables are taken to be those
// of first, and then each scenario's own.
func Compose(first *expr.Model, scenarios ...*expr.Model) *TwoStage {
	shared := len(first.Variables)
	t := &TwoStage{First: first, Variables: identity(shared)}
	total := shared
	for _, m := range scenarios {
		variables := identity(len(m.Variables))
		for k := shared; k < len(variables); k++ {
			variables[k] = total
			total++
		}
		t.Scenarios = append(t.Scenarios, Scenario{Model: m, Variables: variables})
	}
	t.original = identity(total)
	t.classifyShapes()
	return t
}

// Point gives the original's point for the first-stage values first and, for each scenario,
// the values of its own variables. Copies and eliminated variables are recomputed.
func (t *TwoStage) Point(first []float64, own [][]float64) []float64 {
	x := make([]float64, len(t.original))
	for k, j := range t.Variables {
		x[j] = first[k]
	}
	for s, scenario := range t.Scenarios {
		for k, j := range scenario.Variables[len(t.Variables):] {
			x[j] = own[s][k]
		}
	}
	t.restore(x)
	return x
}

func (r *reduction) twoStage(stated []bool, thorough bool) (*TwoStage, error) {
	if stated != nil {
		return r.view(func(a, b int) bool { return stated[a] && stated[b] }).followSuffixes(stated)
	}
	// Merging copies can leave a scenario without variables, so the model as written is tried too.
	for _, merge := range []bool{true, false} {
		v := r.view(func(int, int) bool { return merge })
		if cut := findFirstStage(newHypergraph(len(v.original), v.edges), thorough); cut != nil {
			first := make([]bool, len(v.original))
			for _, j := range cut {
				first[j] = true
			}
			return v.assemble(first, v.components(first), v.used()), nil
		}
		if !v.merged {
			break
		}
	}
	return nil, ErrNoScenarios
}

func (v *view) followSuffixes(first []bool) (*TwoStage, error) {
	sets, used, blocks := v.components(first), v.used(), v.statedBlocks()
	for k := range blocks {
		own := slices.DeleteFunc(blocks[k].variables, func(j int) bool { return first[j] || v.eliminated[j] })
		blocks[k].variables = own
		sets.Join(own...)
		for _, j := range own {
			used[j] = true
		}
	}
	if a, b, found := clash(blocks, sets); found {
		return nil, fmt.Errorf("%w: suffix block: blocks %g (with %s) and %g (with %s) are linked by more than the first stage",
			ErrNoScenarios, a.label, v.VariableName(a.variables[0]), b.label, v.VariableName(b.variables[0]))
	}
	if _, count := v.numberScenarios(first, sets, used); count < 2 {
		return nil, fmt.Errorf("%w: suffix stage: the model does not fall apart without its first stage", ErrNoScenarios)
	}
	return v.assemble(first, sets, used), nil
}

// components joins the later variables that meet in a constraint or a term of the objective.
func (v *view) components(first []bool) disjoint.Sets {
	sets := disjoint.New(len(first))
	for _, edge := range v.edges {
		sets.Join(slices.DeleteFunc(slices.Clone(edge), func(j int) bool { return first[j] })...)
	}
	return sets
}

// numberScenarios gives each later variable its scenario. One that is not used makes no scenario
// of its own, and goes to the last.
func (v *view) numberScenarios(first []bool, sets disjoint.Sets, used []bool) (scenario []int, count int) {
	later := func(j int) bool { return !first[j] && !v.eliminated[j] && v.original[j] == j }
	scenario, count = sets.Number(func(j int) bool { return later(j) && used[j] })
	for j := range scenario {
		if later(j) && !used[j] {
			scenario[j] = count - 1
		}
	}
	return scenario, count
}

func (v *view) assemble(first []bool, sets disjoint.Sets, used []bool) *TwoStage {
	scenario, count := v.numberScenarios(first, sets, used)
	shared, parts := v.assign(scenario, count)
	t := &TwoStage{restorer: restorer{v.Model, v.original, v.definitions}}
	local := make([]int, len(first))
	for j := range first {
		if first[j] && !v.eliminated[j] && v.original[j] == j {
			local[j] = len(t.Variables)
			t.Variables = append(t.Variables, j)
		}
	}
	src := source{v.mergedModel(), v.partners, (*expr.Graph).Import, func(j int) int { return local[v.original[j]] }}
	share := sum{Constant: v.objective.Constant, Terms: shared.objective.Terms}.Scaled(1 / float64(count))
	shared.variables, shared.objective = t.Variables, sum{}
	t.First = src.extract(shared)
	for s, own := range members(scenario, count) {
		for k, j := range own {
			local[j] = len(t.Variables) + k
		}
		sel := parts[s]
		sel.variables = slices.Concat(t.Variables, own)
		sel.objective = sum{Constant: share.Constant, Terms: append(sel.objective.Terms, share.Terms...)}
		m, order := canonical(src.extract(sel), len(t.Variables))
		for k, position := range order {
			order[k] = sel.variables[position]
		}
		t.Scenarios = append(t.Scenarios, Scenario{Model: m, Variables: order})
	}
	t.classifyShapes()
	return t
}

// assign hands each constraint and each term of the objective to its scenario or to the first stage.
func (v *view) assign(scenario []int, count int) (shared selection, parts []selection) {
	parts = make([]selection, count)
	owner := func(variables []int) *selection {
		for _, j := range variables {
			if s := scenario[v.original[j]]; s != none {
				return &parts[s]
			}
		}
		return &shared
	}
	for _, i := range v.kept {
		sel := owner(v.rowVariables(i))
		sel.rows = append(sel.rows, i)
	}
	v.assignLogic(owner)
	for _, t := range v.objective.Terms {
		share := &owner(v.Support(t.Node)).objective
		share.Terms = append(share.Terms, t)
	}
	return shared, parts
}
