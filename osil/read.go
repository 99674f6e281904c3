package osil

import (
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/textio"
	"github.com/sunder-solver/sunder/internal/model/formula"
)

// ReadFile reads the model at path.
func ReadFile(path string) (*expr.Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return Read(file, path)
}

// Read reads a model. Errors start with name, which also names a model that has no name.
func Read(in io.Reader, name string) (_ *expr.Model, err error) {
	defer textio.Recover(&err)
	r := &reader{
		weights:  map[int]float64{},
		document: open(in, name, "osil"),
		model:    &expr.Model{Name: textio.Stem(name)},
		items:    allowance{limit: maxRepeatedItems, what: "variables, constraints and objectives"},
		entries:  allowance{limit: maxRepeatedEntries, what: "vector entries"},
	}
	hasData := false
	for tag := range r.children() {
		switch {
		case tag == "instanceHeader":
			r.header()
		case tag == "instanceData" && !hasData:
			hasData = true
			r.data()
		default:
			r.unsupported("osil")
		}
	}
	if !hasData {
		r.fail("the file has no <instanceData>")
	}
	r.close()
	return r.finish(), nil
}

// The attribute mult lets a short file describe a huge model. These bound what it may add.
const (
	maxRepeatedItems   = 2_000_000
	maxRepeatedEntries = 20_000_000
)

type allowance struct {
	spent, limit int
	what         string
}

// row gathers the parts of a constraint or objective, which arrive in several sections.
type row struct {
	constant float64
	terms    []expr.Term
}

type reader struct {
	*document
	weights        map[int]float64 // of the objectives
	pairs          formula.PairCount
	model          *expr.Model
	rows, goals    []row
	items, entries allowance
}

func (r *reader) spend(a *allowance, amount int) {
	if amount > a.limit-a.spent {
		r.fail("mult adds more than the limit of %d %s", a.limit, a.what)
	}
	a.spent += amount
}

// mult is how many times the current element stands.
func (r *reader) mult(a *allowance) int {
	n := r.count("mult", 1)
	if n == 0 {
		r.fail("mult of <%s> must be positive", r.tag())
	}
	r.spend(a, n-1)
	return n
}

func (r *reader) header() {
	for tag := range r.children() {
		if tag != "name" {
			r.skip()
		} else if name := r.text(); name != "" {
			r.model.Name = name
		}
	}
}

func (r *reader) data() {
	m := r.model
	seen := map[string]bool{}
	for tag := range r.children() {
		if seen[tag] {
			r.fail("<%s> appears twice", tag)
		}
		seen[tag] = true
		switch tag {
		case "variables":
			r.counted("numberOfVariables", func() int { r.each("var", r.variable); return len(m.Variables) })
		case "objectives":
			r.counted("numberOfObjectives", func() int { r.each("obj", r.objective); return len(m.Objectives) })
		case "constraints":
			r.counted("numberOfConstraints", func() int { r.each("con", r.constraint); return len(m.Constraints) })
		case "linearConstraintCoefficients":
			r.counted("numberOfValues", r.matrix)
		case "quadraticCoefficients":
			r.counted("numberOfQuadraticTerms", func() int { return r.each("qTerm", r.quadraticEntry) })
		case "nonlinearExpressions":
			r.counted("numberOfNonlinearExpressions", func() int { return r.each("nl", r.nonlinearEntry) })
		case "specialOrderedSets":
			r.each("sos", r.orderedSet)
		default:
			r.unsupported("instanceData")
		}
	}
}

func (r *reader) variable() {
	v := expr.Variable{Name: r.attribute("name"), Lower: r.bound("lb", 0), Upper: r.bound("ub", math.Inf(1))}
	switch kind := r.attribute("type"); strings.ToUpper(kind) {
	case "C", "":
	case "B":
		v.Integer, v.Lower, v.Upper = true, max(v.Lower, 0), min(v.Upper, 1)
	case "I":
		v.Integer = true
	case "D":
		v.Semi = true
	case "J":
		v.Integer, v.Semi = true, true
	case "S":
		r.fail("string variables are not supported")
	default:
		r.fail("type of <var> is %s, not one of C, B, I, D and J", textio.Quote(kind))
	}
	if start, ok := textio.ParseFloat(r.attribute("init")); ok && !math.IsInf(start, 0) {
		v.Start, v.HasStart = start, true
	}
	for range r.mult(&r.items) {
		r.model.AddVariable(v)
	}
	r.text()
}

func (r *reader) objective() {
	o := expr.Objective{Name: r.attribute("name")}
	switch sense := r.required("maxOrMin"); strings.ToLower(sense) {
	case "max":
		o.Maximize = true
	case "min":
	default:
		r.fail("maxOrMin of <obj> is %s, not max or min", textio.Quote(sense))
	}
	goal, copies, weight := row{constant: r.real("constant", 0)}, r.mult(&r.items), r.real("weight", 1)
	r.counted("numberOfObjCoef", func() int {
		return r.each("coef", func() {
			x := r.variableAt("idx")
			goal.terms = append(goal.terms, expr.Term{Coef: r.finite(r.text(), "the value"), Node: x})
			r.spend(&r.entries, copies-1)
		})
	})
	goal.terms = slices.Clip(goal.terms) // the copies grow apart
	for range copies {
		r.weights[len(r.goals)] = weight
		r.model.Objectives, r.goals = append(r.model.Objectives, o), append(r.goals, goal)
	}
	if weight != 1 { // the suffix shares the map, and so gets the weights of later objectives too
		setSuffix(r.model, "objweight", expr.OnObjectives, r.weights)
	}
}

func (r *reader) constraint() {
	c := expr.Constraint{Name: r.attribute("name"), Lower: r.bound("lb", math.Inf(-1)), Upper: r.bound("ub", math.Inf(1))}
	body := row{constant: r.real("constant", 0)}
	for range r.mult(&r.items) {
		r.model.Constraints, r.rows = append(r.model.Constraints, c), append(r.rows, body)
	}
	r.text()
}

func (r *reader) variableAt(attribute string) expr.ID {
	return r.model.Var(r.integer(attribute, 0, len(r.model.Variables)-1))
}

// rowAt is the row of the attribute idx, in which -1 is the first objective.
func (r *reader) rowAt() *row {
	i := r.integer("idx", -len(r.goals), len(r.rows)-1)
	if i < 0 {
		return &r.goals[-1-i]
	}
	return &r.rows[i]
}

func (r *reader) quadraticEntry() {
	to := r.rowAt()
	to.terms = append(to.terms, r.quadraticTerm())
}

func (r *reader) quadraticTerm() expr.Term {
	x, y, coef := r.variableAt("idxOne"), r.variableAt("idxTwo"), r.real("coef", 1)
	r.text()
	if x == y {
		return expr.Term{Coef: coef, Node: r.model.Square(x)}
	}
	return expr.Term{Coef: coef, Node: r.model.Mul(x, y)}
}

func (r *reader) nonlinearEntry() {
	to := r.rowAt()
	to.terms = append(to.terms, expr.Term{Coef: 1, Node: r.expression()})
}

// orderedSet takes the members as the schema lists them, in a vector, or as SCIP does, one by one.
func (r *reader) orderedSet() {
	set, n := expr.OrderedSet{Type: r.integer("type", 1, 2)}, len(r.model.Variables)
	r.counted("numberOfVar", func() int {
		for tag := range r.children() {
			switch tag {
			case "var":
				set.Variables = append(set.Variables, r.integer("idx", 0, n-1))
				r.text()
			case "variables":
				set.Variables = append(set.Variables, r.indices(n-1)...)
			default:
				r.unsupported("sos")
			}
		}
		return len(set.Variables)
	})
	if len(set.Variables) > 0 {
		r.model.Sets = append(r.model.Sets, set)
	}
}

func (r *reader) finish() *expr.Model {
	m := r.model
	for i, b := range r.rows {
		m.Constraints[i].Body = m.Linear(b.constant, b.terms...)
	}
	for i, b := range r.goals {
		m.Objectives[i].Body = m.Linear(b.constant, b.terms...)
	}
	return m
}
