package minlplib

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Reference is what is known of an instance's optimum, in the model's own sense.
// The zero value says that nothing is.
type Reference struct {
	// Primal is the value of the best known point, and Dual the best proven bound. Either may be nil.
	Primal *float64 `json:"primal,omitempty"`
	Dual   *float64 `json:"dual,omitempty"`
	// Optimal says that Primal is the proven optimum; Dual then equals it.
	Optimal    bool `json:"optimal,omitempty"`
	Infeasible bool `json:"infeasible,omitempty"`
	Unbounded  bool `json:"unbounded,omitempty"`
}

// soluLine is "=tag= name value", also as the cells of a spreadsheet. A value may hold a decimal comma.
var soluLine = lazyPattern(`^["']*=(\w+)="?[\s\p{Z},;]*("[^"]+"|[^\s\p{Z},;"]+)([^#]*)`)

const cellPadding = " \t\n\u00a0,;\""

// ReadReferences reads a .solu file, whose lines are =opt=, =best= or =bestdual= with a name and
// a value, or =inf=, =unbounded=, =feas= or =unkn= with a name. Lines that start with # or * are comments.
func ReadReferences(path string) (map[string]Reference, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	type entry struct {
		line             int
		tag, name, value string
	}
	var entries []entry
	var marks decimalMarks
	for i, line := range strings.Split(text, "\n") {
		if rest := strings.Trim(line, cellPadding); rest == "" || rest[0] == '#' || rest[0] == '*' || isSeparatorHint(rest) {
			continue
		}
		m := soluLine().FindStringSubmatch(strings.TrimSpace(line))
		if m == nil {
			return nil, fmt.Errorf("%s:%d: expected a line like \"=opt= NAME VALUE\", found %.40q", path, i+1, line)
		}
		e := entry{i + 1, strings.ToLower(m[1]), strings.Trim(m[2], `"`), strings.Trim(m[3], cellPadding)}
		marks.observe(e.value)
		entries = append(entries, e)
	}
	if len(entries) == 0 {
		return nil, fmt.Errorf("%s holds no reference value", path)
	}
	references := map[string]Reference{}
	for _, e := range entries {
		reference := references[e.name]
		value, err := marks.normalize(e.value)
		if err == nil {
			err = reference.set(e.tag, value)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %s: %w", path, e.line, e.name, err)
		}
		references[e.name] = reference
	}
	return references, nil
}

func (r *Reference) set(tag, text string) error {
	switch tag {
	case "inf":
		r.Infeasible = true
	case "unbounded":
		r.Unbounded = true
	case "feas", "unkn":
	case "opt", "best", "bestdual":
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(value) {
			return fmt.Errorf("=%s= needs a number, found %q", tag, text)
		}
		return r.setValue(tag, value)
	default:
		return fmt.Errorf("unknown tag =%s=", tag)
	}
	return nil
}

func (r *Reference) setValue(tag string, value float64) error {
	switch {
	case math.IsInf(value, 0): // an infinite bound says nothing
	case r.Optimal:
		if tag == "opt" && value != *r.Primal {
			return fmt.Errorf("two optima, %v and %v", *r.Primal, value)
		}
	case tag == "opt":
		r.Primal, r.Dual, r.Optimal = &value, &value, true
	case tag == "best":
		r.Primal = &value
	default:
		r.Dual = &value
	}
	return nil
}

// String describes the reference in words.
func (r Reference) String() string {
	switch {
	case r.Infeasible:
		return "infeasible"
	case r.Unbounded:
		return "unbounded"
	case r.Optimal && r.Primal != nil:
		return fmt.Sprintf("optimum %.10g", *r.Primal)
	case r.Primal != nil && r.Dual != nil:
		return fmt.Sprintf("best point %.10g, best bound %.10g", *r.Primal, *r.Dual)
	case r.Primal != nil:
		return fmt.Sprintf("best point %.10g", *r.Primal)
	case r.Dual != nil:
		return fmt.Sprintf("best bound %.10g", *r.Dual)
	}
	return "unknown"
}
