package osil

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/textio"
)

// Options is the content of an OSoL file.
type Options struct {
	// Settings are its solver options, in order.
	Settings []Setting
	// MaxSeconds is the job's time limit, which is infinite if there is none.
	MaxSeconds float64

	optimization xmlElement
}

// Setting is a solver option.
type Setting struct {
	// Solver is the name of the solver that it is for, or empty if it is for any.
	Solver, Name, Value string
	// Place is the file and the line, for messages.
	Place string
}

var secondsPer = map[string]float64{
	"millisecond": 1e-3, "second": 1, "minute": 60, "hour": 3600, "day": 86400, "week": 7 * 86400, "month": 30 * 86400, "year": 365 * 86400,
}

// ReadOptions reads an OSoL file. What it says of remote services and of files to move is ignored.
func ReadOptions(in io.Reader, name string) (_ *Options, err error) {
	defer textio.Recover(&err)
	root := load(in, name, "osol")
	o := &Options{MaxSeconds: math.Inf(1), optimization: root.first("optimization")}
	if limit := root.first("job/maxTime"); limit.exists() {
		unit := cmp.Or(limit.attribute("unit"), "second")
		if secondsPer[unit] == 0 {
			limit.fail("the unit %s of <maxTime> is not supported", textio.Quote(unit))
		}
		if o.MaxSeconds = secondsPer[unit] * limit.number(cmp.Or(limit.text(), limit.attribute("value"))); o.MaxSeconds < 0 {
			limit.fail("<maxTime> is negative")
		}
	}
	for _, option := range o.optimization.all("solverOptions/solverOption") {
		o.Settings = append(o.Settings, Setting{option.attribute("solver"), option.required("name"), option.attribute("value"), option.place()})
	}
	return o, nil
}

// Apply gives a model the file's start values, its branching weights as the suffix priority, and the
// suffixes that order and weigh objectives. After an error, the model may have a part of them.
func (o *Options) Apply(m *expr.Model) (err error) {
	defer textio.Recover(&err)
	root, variables := o.optimization, len(m.Variables)
	if n := root.count("numberOfVariables"); n >= 0 && n != variables {
		root.fail("the options are for %d variables, but the model has %d", n, variables)
	}
	variable := func(e xmlElement) int { return e.integer("idx", 0, variables-1) }
	for j, v := range valuesOf(root.all("variables/initialVariableValues/var"), variable) {
		m.Variables[j].Start, m.Variables[j].HasStart = v, true
	}
	priorities := slices.Concat(root.all("variables/integerVariableBranchingWeights/var"), root.all("variables/other[@name='priority']/var"))
	setSuffix(m, "priority", expr.OnVariables, valuesOf(priorities, variable))
	objective := func(e xmlElement) int {
		if e.attribute("idx") == "" && len(m.Objectives) > 0 {
			return 0
		}
		return -1 - e.integer("idx", -len(m.Objectives), -1)
	}
	for _, name := range []string{"objpriority", "objweight", "objabstol", "objreltol"} {
		setSuffix(m, name, expr.OnObjectives, valuesOf(root.all("objectives/other[@name='"+name+"']/obj"), objective))
	}
	return nil
}

// valuesOf leaves out the items without a finite value, which is how the format says that there is none.
func valuesOf(items []xmlElement, index func(xmlElement) int) map[int]float64 {
	values := map[int]float64{}
	for _, item := range items {
		k, text := index(item), cmp.Or(item.attribute("value"), item.text())
		if text == "" || strings.EqualFold(text, "NaN") {
			continue
		}
		if v := item.number(text); !math.IsInf(v, 0) {
			values[k] = v
		}
	}
	return values
}

// setSuffix replaces any suffix of that name, unless there are no values.
func setSuffix(m *expr.Model, name string, target expr.SuffixTarget, values map[int]float64) {
	if len(values) > 0 {
		m.Suffixes = slices.DeleteFunc(slices.Clone(m.Suffixes), func(s expr.Suffix) bool { return s.Name == name && s.Target == target })
		m.Suffixes = append(m.Suffixes, expr.Suffix{Name: name, Target: target, Real: true, Values: values})
	}
}
