package driver

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/nl"
	"github.com/sunder-solver/sunder/osil"
	"github.com/sunder-solver/sunder/solvers"
)

// answer is all that a run has to tell, in whichever format.
type answer struct {
	solvers.Result
	failure             error
	duals, reducedCosts []float64
	conflict            *conflict
	pool                *pool
	method              string
	objno               int
	elapsed             time.Duration
	// incumbents are the improvements of the objective, in their order.
	incumbents []incumbent
	bounds     []provenBound
	// model is the file's, with only the chosen objective. Both are nil if the run ended before reading did.
	file                   *modelfile.File
	model                  *expr.Model
	variables, constraints int
	// allObjectives says that model has a level of the file's objectives instead, and rows for the levels after the file's own.
	allObjectives bool
	// noSuffixTables spares Pyomo the tables, which it appends to the message unless it has asked for their suffix.
	noSuffixTables bool
}

type incumbent struct {
	Seconds   float64 `json:"seconds"`
	Objective float64 `json:"objective"`
}

func (a *answer) noteIncumbent(at time.Duration, objective float64) {
	n := len(a.incumbents)
	if finite(objective) != nil && (n == 0 || a.model.Sense()*(objective-a.incumbents[n-1].Objective) < 0) {
		a.incumbents = append(a.incumbents, incumbent{at.Seconds(), objective})
	}
}

func (a *answer) ending() ending { return endingOf(a.Result, a.failure) }

// remarks are the lines that explain the ending.
func (a *answer) remarks() []string {
	var lines []string
	if a.failure != nil {
		lines = append(lines, a.failure.Error())
	}
	if a.Message != "" {
		lines = append(lines, a.Message)
	}
	for _, o := range a.objectiveValues() {
		if o.Value != nil {
			lines = append(lines, fmt.Sprintf("  %s = %.10g", o.Name, *o.Value))
		}
	}
	return lines
}

// message is what AMPL shows to its user.
func (a *answer) message() string {
	first := fmt.Sprintf("sunder %s: %s", Version, a.ending().text)
	if a.X != nil {
		first += fmt.Sprintf("; objective %.10g", a.Objective)
	}
	second := fmt.Sprintf("method %s, %s", a.method, count(a.Nodes, "node"))
	if _, gap := solvers.Gap(a.Objective, a.Bound); !math.IsInf(a.Bound, 0) {
		second += fmt.Sprintf(", bound %.10g, gap %s", a.Bound, percent(gap))
	}
	lines := []string{first, second}
	if a.Certificate != nil {
		lines = append(lines, "certified: "+a.verdict())
	}
	return strings.Join(append(lines, a.remarks()...), "\n")
}

func (a *answer) writeSol(w io.Writer) error {
	var header nl.Header
	if a.file != nil {
		header = a.file.Header
	}
	solution := nl.Solution{
		Message: a.message(), Code: a.ending().code, Objective: max(a.objno-1, 0),
		Primal: a.X, Dual: a.duals, Variables: a.variables, Constraints: a.constraints,
	}
	add := func(name string, value float64) {
		if a.model != nil && len(a.model.Objectives) > 0 && !a.allObjectives {
			solution.Suffixes = append(solution.Suffixes,
				expr.Suffix{Name: name, Target: expr.OnObjectives, Real: true, Values: map[int]float64{solution.Objective: value}})
		}
		solution.Suffixes = append(solution.Suffixes,
			expr.Suffix{Name: name, Target: expr.OnProblem, Real: true, Values: map[int]float64{0: value}})
	}
	absolute, relative := solvers.Gap(a.Objective, a.Bound)
	if a.model != nil { // without the model, not even the sign of an infinite bound is known
		add("bestbound", a.Bound)
	}
	add("relmipgap", relative)
	add("absmipgap", absolute)
	// The suffix with a table comes last: Pyomo may stop reading there.
	solution.Suffixes = slices.Concat(solution.Suffixes, a.pool.suffixes(solution.Objective), a.reducedCostSuffixes(), a.conflict.suffixes(a.constraints))
	if a.conflict != nil {
		solution.Primal = startValues(a.model) // Pyomo fails on a variable that has a suffix and no value
		if !a.noSuffixTables {
			solution.Tables = map[string]string{"iis": iisTable}
		}
	}
	return nl.WriteSolution(w, header, solution)
}

func (a *answer) writeOSrL(w io.Writer) error {
	result := osil.Result{Message: a.message(), Primal: a.X, Dual: a.duals, Objective: a.Objective, Bound: a.Bound}
	if math.IsInf(a.Bound, 0) {
		result.Bound = math.NaN()
	}
	if a.X == nil {
		result.Objective = math.NaN()
	}
	switch {
	case a.failure != nil:
		result.Status = osil.Error
	case a.Status == solvers.Optimal:
		result.Status = osil.GloballyOptimal
	case a.Status == solvers.Infeasible:
		result.Status = osil.Infeasible
	case a.Status == solvers.Unbounded:
		result.Status = osil.Unbounded
	}
	model := cmp.Or(a.model, &expr.Model{})
	if len(model.Objectives) > 0 {
		model, result.Target = a.file.Model, a.objno-1
	}
	if a.allObjectives { // the format has no place for a blend
		if result.Bound = math.NaN(); a.X != nil {
			result.Objective = model.Eval(a.X, nil)[model.Objectives[0].Body]
		}
	}
	return osil.WriteResult(w, model, result)
}

// jsonVersion goes up when a field of the JSON answer is removed or changes its meaning.
const jsonVersion = 1

type jsonAnswer struct {
	Version     int                        `json:"version"`
	Solver      string                     `json:"solver"`
	Status      string                     `json:"status"`
	Stop        solvers.Stop               `json:"stop,omitempty"`
	Code        int                        `json:"code"`
	Message     string                     `json:"message"`
	Sense       string                     `json:"sense,omitempty"`
	Objective   *float64                   `json:"objective"`
	Bound       *float64                   `json:"bound"`
	Gap         *float64                   `json:"gap"`
	Certified   *bool                      `json:"certified,omitempty"`
	Certificate *jsonCertificate           `json:"certificate,omitempty"`
	Method      string                     `json:"method"`
	Nodes       int64                      `json:"nodes"`
	Seconds     float64                    `json:"seconds"`
	Incumbents  []incumbent                `json:"incumbents"`
	Bounds      []provenBound              `json:"bounds"`
	Variables   []jsonVariable             `json:"variables"`
	Objectives  []jsonObjective            `json:"objectives,omitempty"`
	Duals       []*float64                 `json:"duals,omitzero"`
	Reduced     []*float64                 `json:"reduced_costs,omitzero"`
	Pool        []jsonSolution             `json:"pool,omitempty"`
	Conflict    *conflict                  `json:"iis,omitempty"`
	Stats       map[string]json.RawMessage `json:"stats"`
	Techniques  json.RawMessage            `json:"techniques,omitempty"`
}

type jsonVariable struct {
	Name  string   `json:"name"`
	Value *float64 `json:"value"`
}

func (a *answer) writeJSON(w io.Writer) error {
	_, gap := solvers.Gap(a.Objective, a.Bound)
	out := jsonAnswer{
		Version: jsonVersion, Solver: "sunder " + Version,
		Status: string(a.Status), Stop: a.Stop, Code: a.ending().code,
		Message:   cmp.Or(strings.Join(a.remarks(), "\n"), a.ending().text),
		Objective: finite(a.Objective), Bound: finite(a.Bound), Gap: finite(gap),
		Method: a.method, Nodes: a.Nodes, Seconds: a.elapsed.Seconds(), Incumbents: append([]incumbent{}, a.incumbents...),
		Variables: make([]jsonVariable, len(a.X)), Stats: map[string]json.RawMessage{},
		Objectives: a.objectiveValues(), Pool: a.pool.json(), Conflict: a.conflict,
		Bounds: append([]provenBound{}, a.bounds...), Duals: eachFinite(a.duals), Reduced: eachFinite(a.reducedCosts),
	}
	if a.model != nil {
		if out.Sense = "minimize"; a.model.Sense() < 0 {
			out.Sense = "maximize"
		}
	}
	if a.failure != nil {
		out.Status, out.Stop = "error", ""
	}
	if c := a.Certificate; c != nil {
		out.Certified, out.Certificate = &c.Proved, newJSONCertificate(c)
	}
	for j, v := range a.X {
		out.Variables[j] = jsonVariable{cmp.Or(a.model.Variables[j].Name, a.model.VariableName(j)), finite(v)}
	}
	for name, v := range a.Stats {
		out.Stats[name] = marshalLeniently(v)
	}
	out.Techniques = out.Stats["techniques"] // programs that read the stats count on single figures
	delete(out.Stats, "techniques")
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(out)
}

// finite is nil for what JSON has no number for.
func finite(v float64) *float64 {
	if math.IsInf(v, 0) || math.IsNaN(v) {
		return nil
	}
	v += 0 // turns -0 into 0
	return &v
}

func eachFinite(values []float64) []*float64 {
	if values == nil {
		return nil
	}
	numbers := make([]*float64, len(values))
	for k, v := range values {
		numbers[k] = finite(v)
	}
	return numbers
}

// marshalLeniently puts null in the place of whatever JSON cannot hold, such as an infinite
// entry in a list of bounds.
func marshalLeniently(v any) json.RawMessage {
	if text, err := json.Marshal(v); err == nil {
		return text
	}
	var parts any
	switch value := reflect.ValueOf(v); value.Kind() {
	case reflect.Slice, reflect.Array:
		list := make([]json.RawMessage, value.Len())
		for i := range list {
			list[i] = marshalLeniently(value.Index(i).Interface())
		}
		parts = list
	case reflect.Map:
		entries := map[string]json.RawMessage{}
		for key, entry := range value.Seq2() {
			entries[fmt.Sprint(key)] = marshalLeniently(entry.Interface())
		}
		parts = entries
	}
	text, _ := json.Marshal(parts) // every part is valid by now
	return text
}
