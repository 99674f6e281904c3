package osil

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// The statuses that OSrL knows.
const (
	GloballyOptimal = "globallyOptimal"
	LocallyOptimal  = "locallyOptimal"
	Optimal         = "optimal"
	BestSoFar       = "bestSoFar"
	Feasible        = "feasible"
	Infeasible      = "infeasible"
	Unbounded       = "unbounded"
	Unsure          = "unsure"
	Error           = "error"
	Other           = "other"
)

var statuses = []string{GloballyOptimal, LocallyOptimal, Optimal, BestSoFar, Feasible, Infeasible, Unbounded, Unsure, Error, Other}

// Result is the content of an OSrL file: one solution, for one objective.
type Result struct {
	// Status is one of the statuses. Any other is written as BestSoFar with a point, else as Other.
	Status, Message string
	// Primal has a value for every variable and Dual for every constraint, or they are empty.
	Primal, Dual []float64
	// Objective is the value at Primal, and Bound the proven bound on the optimum.
	// Each is NaN where there is none.
	Objective, Bound float64
	// Target is the 0-based number of the objective that was optimized. ReadResult leaves it 0.
	Target int
}

const boundName = "bestbound"

// WriteResult writes the result of solving a model.
func WriteResult(out io.Writer, model *expr.Model, r Result) error {
	if n := len(r.Primal); n != 0 && n != len(model.Variables) {
		return fmt.Errorf("the result has %d values for %d variables", n, len(model.Variables))
	}
	if n := len(r.Dual); n != 0 && n != len(model.Constraints) {
		return fmt.Errorf("the result has %d duals for %d constraints", n, len(model.Constraints))
	}
	w := writer{newMarkup(out, "osrl"), model}
	w.general(r)
	w.open("optimization", integer("numberOfSolutions", 1), integer("numberOfVariables", len(model.Variables)),
		integer("numberOfConstraints", len(model.Constraints)), integer("numberOfObjectives", len(model.Objectives)))
	w.open("solution", integer("targetObjectiveIdx", -1-r.Target))
	w.empty("status", attribute{"type", r.knownStatus()})
	w.values(primals, r.Primal, func(j int) string { return model.Variables[j].Name })
	if len(model.Objectives) > 0 {
		w.objectiveValues(r)
	}
	w.values(duals, r.Dual, func(i int) string { return model.Constraints[i].Name })
	w.close("solution")
	w.close("optimization")
	return w.finish("osrl")
}

func (r Result) knownStatus() string {
	switch {
	case slices.Contains(statuses, r.Status):
		return r.Status
	case len(r.Primal) > 0:
		return BestSoFar
	}
	return Other
}

func (w writer) general(r Result) {
	status := "normal"
	if r.Status == Error {
		status = Error
	}
	w.open("general")
	w.empty("generalStatus", attribute{"type", status})
	w.leaf("message", r.Message)
	w.leaf("instanceName", w.model.Name)
	w.close("general")
}

// valueList names the elements around the values of a solution.
type valueList struct{ section, list, count, item string }

var (
	primals = valueList{"variables", "values", "numberOfVar", "var"}
	duals   = valueList{"constraints", "dualValues", "numberOfCon", "con"}
)

func (w writer) values(l valueList, values []float64, name func(int) string) {
	if len(values) == 0 {
		return
	}
	w.open(l.section)
	w.list(l.list, l.count, len(values), func(k int) {
		w.leaf(l.item, formatReal(values[k]), integer("idx", k), attribute{"name", name(k)})
	})
	w.close(l.section)
}

func (w writer) objectiveValues(r Result) {
	index := integer("idx", -1-r.Target)
	others := 1
	if math.IsNaN(r.Bound) {
		others = 0
	}
	w.open("objectives", integer("numberOfOtherObjectiveResults", others))
	if len(r.Primal) == len(w.model.Variables) && !math.IsNaN(r.Objective) {
		w.list("values", "numberOfObj", 1, func(int) { w.leaf("obj", formatReal(r.Objective), index) })
	}
	if others > 0 {
		w.open("other", integer("numberOfObj", 1), attribute{"name", boundName})
		w.empty("obj", index, attribute{"value", formatReal(r.Bound)})
		w.close("other")
	}
	w.close("objectives")
}
