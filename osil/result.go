package osil

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/textio"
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
	value := func(tag string, v float64, name string) {
		if !math.IsNaN(v) {
			w.open(tag, integer("numberOfObj", 1), attribute{"name", name})
			w.leaf("obj", formatReal(v), integer("idx", -1-r.Target))
			w.close(tag)
		}
	}
	others := 1
	if math.IsNaN(r.Bound) {
		others = 0
	}
	w.open("objectives", integer("numberOfOtherObjectiveResults", others))
	if len(r.Primal) == len(w.model.Variables) {
		value("values", r.Objective, "")
	}
	value("other", r.Bound, boundName)
	w.close("objectives")
}

// ReadResult reads the first solution in an OSrL file. Values that it does not list are 0.
func ReadResult(in io.Reader, name string) (_ Result, err error) {
	defer textio.Recover(&err)
	r := resultReader{document: open(in, name, "osrl"), Result: Result{Objective: math.NaN(), Bound: math.NaN()}}
	r.pick(handlers{"general": r.general, "optimization": r.optimization})
	r.close()
	return r.Result, nil
}

type resultReader struct {
	*document
	Result
}

type handlers map[string]func()

// pick hands the first child with each tag to its handler, and skips all others.
func (d *document) pick(wanted handlers) {
	for tag := range d.children() {
		if handle, ok := wanted[tag]; ok {
			delete(wanted, tag)
			handle()
		} else {
			d.skip()
		}
	}
}

func (r *resultReader) general() {
	r.pick(handlers{
		"message": func() { r.Message = r.text() },
		"generalStatus": func() {
			if r.attribute("type") == Error {
				r.Status = Error
			}
			r.skip()
		},
	})
}

func (r *resultReader) optimization() {
	variables, constraints := r.count("numberOfVariables", -1), r.count("numberOfConstraints", -1)
	r.pick(handlers{"solution": func() {
		r.pick(handlers{
			"status":        func() { r.Status = r.required("type"); r.skip() },
			primals.section: func() { r.Primal = r.values(primals, variables) },
			"objectives":    r.objectives,
			duals.section:   func() { r.Dual = r.values(duals, constraints) },
		})
	}})
}

// values reads a sparse list of the given length, which is negative if the file does not say.
func (r *resultReader) values(l valueList, length int) (values []float64) {
	r.pick(handlers{l.list: func() {
		last, listed := length-1, map[int]float64{}
		if length < 0 {
			last = math.MaxInt32 - 1
		}
		r.each(l.item, func() {
			k := r.integer("idx", 0, last)
			listed[k], length = r.number(r.text(), "the value"), max(length, k+1)
		})
		if length-len(listed) > maxRepeatedItems {
			r.fail("<%s> leaves out more than the limit of %d values", l.list, maxRepeatedItems)
		}
		values = make([]float64, max(length, 0))
		for k, v := range listed {
			values[k] = v
		}
	}})
	return values
}

func (r *resultReader) objectives() {
	first := func(into *float64) {
		r.pick(handlers{"obj": func() {
			if v, ok := textio.ParseFloat(r.text()); ok {
				*into = v
			}
		}})
	}
	for tag := range r.children() {
		switch {
		case tag == "values":
			first(&r.Objective)
		case tag == "other" && r.attribute("name") == boundName:
			first(&r.Bound)
		default:
			r.skip()
		}
	}
}
