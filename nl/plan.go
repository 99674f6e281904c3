package nl

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/export"
)

// plan is a model arranged for writing.
type plan struct {
	*expr.Model
	layout
	rows, goals     []splitBody // in the model's order
	columns, order  []int       // the model's variables and constraints, in the file's order
	column          []int       // the inverse of columns
	nonlinearRows   int
	defined         []expr.ID       // in the file's order
	definedIndex    map[expr.ID]int // the variable number of each
	definedByUse    [byBoth + 1]int
	nodes           []nodeUse
	jacobianColumns []int // the number of entries in each column
}

// splitBody is a row as the file has it: an expression, and an entry for each variable in the row.
type splitBody struct {
	expression expr.ID
	entries    []export.Entry
}

type nodeUse struct {
	by        use
	shared    bool
	evaluated bool // at every point, and not only in one branch of an if
	visit     int32
}

func newPlan(original *expr.Model) (*plan, error) {
	m, err := reformulate(original)
	if err != nil {
		return nil, err
	}
	constraints, objectives, err := export.Split(m)
	if err != nil {
		return nil, err
	}
	moveConstants(m, constraints)
	p := &plan{Model: m}
	p.rows, p.goals = p.splitBodies(constraints), p.splitBodies(objectives)
	p.traceUses()
	p.orderVariables()
	p.orderRows()
	p.chooseDefined()
	p.completeEntries()
	return p, nil
}

// moveConstants takes the constant of each linear row into its bounds, as AMPL does and some
// readers rely on. A row that complements a variable has no bounds, and keeps it.
func moveConstants(m *expr.Model, rows []export.Row) {
	for i := range rows {
		if c, row := &m.Constraints[i], &rows[i]; len(row.Nonlinear) == 0 && sidesKind(c.Lower, c.Upper) != free {
			c.Lower, c.Upper, row.Constant = c.Lower-row.Constant, c.Upper-row.Constant, 0
		}
	}
}

func (p *plan) splitBodies(rows []export.Row) []splitBody {
	bodies := make([]splitBody, len(rows))
	for i, row := range rows {
		bodies[i] = splitBody{p.Linear(row.Constant, row.Nonlinear...), row.Linear}
	}
	return bodies
}

func (p *plan) isNonlinear(b splitBody) bool { return p.Op(b.expression) != expr.OpConst }

func (p *plan) traceUses() {
	p.nodes = make([]nodeUse, p.Len())
	note := func(id expr.ID, by use, evaluated bool) {
		n := &p.nodes[id]
		n.shared, n.by, n.evaluated = n.by != 0, n.by|by, n.evaluated || evaluated
	}
	for _, b := range p.rows {
		note(b.expression, byConstraint, true)
	}
	for _, a := range p.Assertions {
		note(a.Body, byConstraint, true)
	}
	for _, b := range p.goals {
		note(b.expression, byObjective, true)
	}
	for id := expr.ID(p.Len() - 1); id >= 0; id-- {
		if user := p.nodes[id]; user.by != 0 {
			for k, arg := range p.Args(id) {
				note(arg, user.by, user.evaluated && (k == 0 || p.Op(id) != expr.OpIf))
			}
		}
	}
}

func (p *plan) orderVariables() {
	uses := make([]use, len(p.Variables))
	for id := range expr.ID(p.Len()) {
		if p.Op(id) == expr.OpVar {
			uses[p.VarIndex(id)] = p.nodes[id].by
		}
	}
	p.layout, p.columns = arrange(p.Variables, uses)
	p.column = inverse(p.columns)
}

func inverse(permutation []int) []int {
	positions := make([]int, len(permutation))
	for position, i := range permutation {
		positions[i] = position
	}
	return positions
}

func (p *plan) orderRows() {
	var linear []int
	for i, b := range p.rows {
		if p.isNonlinear(b) {
			p.order = append(p.order, i)
		} else {
			linear = append(linear, i)
		}
	}
	p.nonlinearRows = len(p.order)
	p.order = append(p.order, linear...)
}

// A shared expression of more tokens than this is written once, as a defined variable. AMPL's
// library evaluates those at every point, so what only a branch needs is repeated much longer.
const (
	longestRepeated         = 12
	longestRepeatedInBranch = 1000
)

func (p *plan) chooseDefined() {
	var byUse [byBoth + 1][]expr.ID
	tokens := make([]int, p.Len())
	for id := range expr.ID(p.Len()) {
		n := p.nodes[id]
		if n.by == 0 {
			continue
		}
		tokens[id] = 1
		for _, arg := range p.Args(id) {
			tokens[id] += tokens[arg]
		}
		if n.shared && (tokens[id] > longestRepeatedInBranch || n.evaluated && tokens[id] > longestRepeated) {
			byUse[n.by] = append(byUse[n.by], id)
			p.definedByUse[n.by]++
			tokens[id] = 1
		}
	}
	p.defined = slices.Concat(byUse[byBoth], byUse[byConstraint], byUse[byObjective])
	p.definedIndex = make(map[expr.ID]int, len(p.defined))
	for k, id := range p.defined {
		p.definedIndex[id] = len(p.Variables) + k
	}
}

// completeEntries renumbers the entries, and adds a zero for each variable that is only in the expression.
func (p *plan) completeEntries() {
	listed := make([]int32, len(p.Variables))
	var visit int32
	for _, bodies := range [][]splitBody{p.rows, p.goals} {
		for i := range bodies {
			visit++
			b := &bodies[i]
			for k, e := range b.entries {
				listed[e.Variable], b.entries[k].Variable = visit, p.column[e.Variable]
			}
			for _, j := range p.variablesOf(b.expression, visit) {
				if listed[j] != visit {
					b.entries = append(b.entries, export.Entry{Variable: p.column[j]})
				}
			}
			export.SortEntries(b.entries)
		}
	}
	p.jacobianColumns = make([]int, len(p.Variables))
	for _, b := range p.rows {
		for _, e := range b.entries {
			p.jacobianColumns[e.Variable]++
		}
	}
}

func (p *plan) variablesOf(root expr.ID, visit int32) (variables []int) {
	for open := []expr.ID{root}; len(open) > 0; {
		id := open[len(open)-1]
		open = open[:len(open)-1]
		if p.nodes[id].visit == visit {
			continue
		}
		p.nodes[id].visit = visit
		if p.Op(id) == expr.OpVar {
			variables = append(variables, p.VarIndex(id))
		}
		open = append(open, p.Args(id)...)
	}
	return variables
}
