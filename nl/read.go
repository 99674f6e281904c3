package nl

import (
	"io"
	"math"
	"os"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/textio"
	"github.com/sunder-solver/sunder/internal/model/formula"
)

// ReadFile reads the model at path, with the names in the .col and .row files beside it.
func ReadFile(path string) (*expr.Model, Header, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, Header{}, err
	}
	defer func() { _ = file.Close() }()
	model, header, err := Read(file, path)
	if err == nil {
		err = readNames(model, path)
	}
	if err != nil {
		return nil, Header{}, err
	}
	return model, header, nil
}

// Read reads a model. Errors and the model take their name from name.
func Read(in io.Reader, name string) (_ *expr.Model, _ Header, err error) {
	data, err := textio.ReadAll(in, name)
	if err != nil {
		return nil, Header{}, err
	}
	defer textio.Recover(&err)
	r := &reader{scanner: scanner{name: name, data: data}}
	var header Header
	header, r.sizes = r.header()
	r.headerEnd = r.pos
	r.allocate()
	for r.nextRecord(); !r.atEnd(); r.nextRecord() {
		r.segment()
	}
	r.checkComplete()
	r.joinBodies()
	r.markIntegers()
	extractSets(r.model)
	return r.model, header, nil
}

const none expr.ID = -1

// body is a constraint or an objective, whose two parts arrive in separate segments.
type body struct {
	nonlinear  expr.ID
	start, end int32 // of its linear part in reader.linear
}

type reader struct {
	scanner
	sizes
	model *expr.Model

	nodes       []expr.ID // of the variables, then of the defined variables
	uses        []use
	rows, goals []body
	linear      []expr.Term
	suffixes    map[suffixKey]int // positions in the model
	functions   map[int]string    // the names of the imported ones
	strings     map[string]int
	symbols     []expr.ID
	pairs       formula.PairCount
	headerEnd   int

	jacobianRead, gradientsRead int
	hasRanges, hasBounds        bool

	// The expression being read.
	pending  []application
	operands []operand
	terms    []expr.Term
}

func (r *reader) allocate() {
	r.model = &expr.Model{
		Name:        textio.Stem(r.name),
		Variables:   make([]expr.Variable, r.variables),
		Constraints: make([]expr.Constraint, r.constraints),
		Objectives:  make([]expr.Objective, r.objectives),
		Assertions:  slices.Repeat([]expr.Assertion{{Body: none}}, r.assertions),
	}
	entries := min(r.jacobian+r.gradients, r.remaining()/len("0 1\n"))
	r.model.Grow(r.variables+r.constraints+entries/2, 2*entries)
	r.nodes = slices.Repeat([]expr.ID{none}, r.variables+r.defined)
	for j := range r.variables {
		r.nodes[j] = r.model.Var(j)
	}
	r.uses = make([]use, r.variables)
	r.rows = slices.Repeat([]body{{nonlinear: none}}, r.constraints)
	r.goals = slices.Repeat([]body{{nonlinear: none}}, r.objectives)
	r.linear = make([]expr.Term, 0, entries)
	r.suffixes, r.functions, r.strings = map[suffixKey]int{}, map[int]string{}, map[string]int{}
}

func (r *reader) segment() {
	m := r.model
	switch letter := r.take(1, "a segment")[0]; letter {
	case 'C':
		r.define(&r.rows[r.index("a constraint", r.constraints)].nonlinear, byConstraint)
	case 'O':
		i := r.index("an objective", r.objectives)
		m.Objectives[i].Maximize = r.integer("the objective's sense") != 0
		r.define(&r.goals[i].nonlinear, byObjective)
	case 'L':
		r.define(&m.Assertions[r.index("a logical constraint", r.assertions)].Body, byConstraint)
	case 'V':
		r.definedVariable()
	case 'J':
		r.jacobianRead += r.linearPart(&r.rows[r.index("a constraint", r.constraints)])
	case 'G':
		r.gradientsRead += r.linearPart(&r.goals[r.index("an objective", r.objectives)])
	case 'r':
		r.ranges()
	case 'b':
		r.bounds()
	case 'k', 'K':
		for range r.count("the number of columns") {
			r.nextRecord()
			r.integer("a column's length")
		}
	case 'x':
		r.starts("a variable", r.variables, func(j int, v float64) {
			m.Variables[j].Start, m.Variables[j].HasStart = v, true
		})
	case 'd':
		r.starts("a constraint", r.constraints, func(i int, v float64) {
			m.Constraints[i].DualStart, m.Constraints[i].HasDualStart = v, true
		})
	case 'S':
		r.suffix()
	case 'F':
		r.declareFunction()
	default:
		r.unexpected("a segment")
	}
}

func (r *reader) define(node *expr.ID, u use) {
	if *node != none {
		r.fail("this segment appears twice")
	}
	*node = r.node(r.expression(u))
}

func (r *reader) definedVariable() {
	j := r.index("a defined variable", len(r.nodes))
	if r.nodes[j] != none {
		r.fail("variable %d is already defined", j)
	}
	count := r.count("the number of terms")
	r.integer("the defined variable's use")
	mark := len(r.linear)
	r.linearTerms(count, len(r.nodes))
	r.nodes[j] = r.join(r.node(r.expression(0)), r.linear[mark:])
	r.linear = r.linear[:mark]
}

func (r *reader) linearPart(b *body) (count int) {
	if b.end > 0 {
		r.fail("this segment appears twice")
	}
	count = r.count("the number of terms")
	b.start = int32(len(r.linear))
	r.linearTerms(count, r.variables)
	b.end = int32(len(r.linear))
	return count
}

func (r *reader) linearTerms(count, variables int) {
	for range count {
		r.nextRecord()
		node := r.variable(r.index("a variable", variables))
		r.linear = append(r.linear, expr.Term{Coef: r.finite("a coefficient"), Node: node})
	}
}

func (r *reader) variable(j int) expr.ID {
	if r.nodes[j] == none {
		r.fail("defined variable %d is used before its definition", j)
	}
	return r.nodes[j]
}

// The kinds of line in the segments r and b.
const (
	twoSided = '0' + iota
	upperOnly
	lowerOnly
	free
	fixed
	complementing
)

func (r *reader) bounds() {
	r.hasBounds = true
	for j := range r.model.Variables {
		v := &r.model.Variables[j]
		v.Lower, v.Upper = r.sides(r.letter("a variable's bounds"))
	}
}

func (r *reader) ranges() {
	r.hasRanges = true
	m := r.model
	m.Complements = nil
	for i := range m.Constraints {
		kind := r.letter("a constraint's range")
		if kind == complementing {
			r.integer("the complementing variable's kind of bounds")
			j := r.integer("the complementing variable") - 1
			if j < 0 || j >= r.variables {
				r.fail("the complementing variable %d is not between 1 and %d", j+1, r.variables)
			}
			m.Complements = append(m.Complements, expr.Complement{Constraint: i, Variable: j})
			kind = free
		}
		m.Constraints[i].Lower, m.Constraints[i].Upper = r.sides(kind)
	}
}

func (r *reader) sides(kind byte) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	switch kind {
	case twoSided:
		lower = r.real("a lower bound")
		upper = r.real("an upper bound")
	case upperOnly:
		upper = r.real("an upper bound")
	case lowerOnly:
		lower = r.real("a lower bound")
	case fixed:
		lower = r.real("a fixed value")
		upper = lower
	case free:
	default:
		r.unexpected("a kind of bound from 0 to 4")
	}
	return lower, upper
}

func (r *reader) starts(item string, items int, set func(index int, value float64)) {
	for range r.count("the number of initial values") {
		r.nextRecord()
		i := r.index(item, items)
		if v := r.real("an initial value"); !math.IsInf(v, 0) {
			set(i, v)
		}
	}
}

// checkComplete catches a file that was cut between two segments.
func (r *reader) checkComplete() {
	const cut = "the file is cut short: "
	missing := func(b body) bool { return b.nonlinear == none }
	if i := slices.IndexFunc(r.rows, missing); i >= 0 {
		r.fail(cut+"constraint %d has no C segment", i)
	}
	if i := slices.IndexFunc(r.goals, missing); i >= 0 {
		r.fail(cut+"objective %d has no O segment", i)
	}
	if i := slices.Index(r.model.Assertions, expr.Assertion{Body: none}); i >= 0 {
		r.fail(cut+"logical constraint %d has no L segment", i)
	}
	switch {
	case r.constraints > 0 && !r.hasRanges:
		r.fail(cut + "the constraints have no r segment")
	case r.variables > 0 && !r.hasBounds:
		r.fail(cut + "the variables have no b segment")
	case r.jacobianRead < r.jacobian:
		r.fail(cut+"it has %d of %d Jacobian entries", r.jacobianRead, r.jacobian)
	case r.gradientsRead < r.gradients && r.objectives > 0 && r.goals[r.objectives-1].end == 0:
		// With the last G segment there, the count is merely wrong, as in some files edited by hand.
		r.fail(cut+"it has %d of %d objective gradient entries", r.gradientsRead, r.gradients)
	}
}

func (r *reader) joinBodies() {
	for i, b := range r.rows {
		r.model.Constraints[i].Body = r.join(b.nonlinear, r.linear[b.start:b.end])
	}
	for i, b := range r.goals {
		r.model.Objectives[i].Body = r.join(b.nonlinear, r.linear[b.start:b.end])
	}
}

func (r *reader) join(nonlinear expr.ID, linear []expr.Term) expr.ID {
	r.terms = append(append(r.terms[:0], expr.Term{Coef: 1, Node: nonlinear}), linear...)
	return r.model.Linear(0, r.terms...)
}
