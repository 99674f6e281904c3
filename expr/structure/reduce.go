package structure

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
	"github.com/sunder-solver/sunder/internal/model/flat"
)

// reduction rewrites a copy of a model until the sum over its scenarios is in the objective.
type reduction struct {
	*flatModel
	// logical marks the variables of assertions, ordered sets and complementarities, and
	// semicontinuous ones. They are neither eliminated nor merged.
	logical     []bool
	eliminated  []bool
	dropped     []bool
	definitions []definition
}

// definition gives the value of an eliminated variable.
type definition struct {
	variable int
	value    sum
}

func newReduction(m *expr.Model) *reduction {
	n := len(m.Variables)
	r := &reduction{
		flatModel: flatten(m.Clone()),
		logical:   make([]bool, n), eliminated: make([]bool, n), dropped: make([]bool, len(m.Constraints)),
	}
	for j, v := range m.Variables {
		r.logical[j] = v.Semi
	}
	for _, j := range slices.Concat(r.logicalGroups()...) {
		r.logical[j] = true
	}
	return r
}

// eliminateObjectiveVariables replaces each variable of the objective that one row defines,
// and that occurs nowhere else, by its definition. It reports whether there was one.
func (r *reduction) eliminateObjectiveVariables() bool {
	onlyRow, ranges := r.onlyRows(), flat.Enclose(r.Model)
	before := len(r.definitions)
	terms := slices.Clone(r.objective.Terms)
	for k, t := range terms {
		if r.nonlinear(t) {
			continue
		}
		j := r.VarIndex(t.Node)
		i := onlyRow[j]
		if i < 0 || r.dropped[i] || r.logical[j] || r.Variables[j].Integer {
			continue
		}
		value, ok := r.solveRow(i, t)
		least, most := flat.RangeOf(value, ranges)
		if ok && r.Variables[j].Lower <= least && most <= r.Variables[j].Upper {
			r.eliminated[j], r.dropped[i] = true, true
			r.definitions = append(r.definitions, definition{j, value})
			terms[k].Node = r.Linear(value.Constant, value.Terms...)
		}
	}
	return len(r.definitions) > before && r.setObjective(terms)
}

// setObjective replaces the terms of the objective, and reports that it changed.
func (r *reduction) setObjective(terms []expr.Term) bool {
	r.objective = r.Split(r.Linear(r.objective.Constant, terms...))
	return true
}

// onlyRows gives the row of each variable that is in just one row and in no nonlinear term.
// For the others it is negative.
func (r *reduction) onlyRows() []int {
	const unfit = none - 1
	onlyRow := unset(len(r.Variables))
	for i := range r.rows {
		if r.dropped[i] {
			continue
		}
		for _, j := range r.rowVariables(i) {
			if onlyRow[j] == none {
				onlyRow[j] = i
			} else {
				onlyRow[j] = unfit
			}
		}
	}
	for _, j := range r.Support(r.nonlinearTerms(func(expr.Term) bool { return true })...) {
		onlyRow[j] = unfit
	}
	return onlyRow
}

// solveRow gives the value that row i leaves to the variable of the objective's term t, when
// that term is as small as it can be. It fails if the row does not stop the term from falling.
func (r *reduction) solveRow(i int, t expr.Term) (value sum, ok bool) {
	row, c := r.rows[i], r.Constraints[i]
	at := slices.IndexFunc(row.Terms, func(u expr.Term) bool { return u.Node == t.Node })
	if at < 0 || c.Lower > c.Upper {
		return value, false
	}
	coef, side := row.Terms[at].Coef, c.Upper
	if (coef > 0) == (t.Coef > 0) {
		side = c.Lower
	}
	value = sum{Constant: row.Constant - side, Terms: slices.Delete(slices.Clone(row.Terms), at, at+1)}.Scaled(-1 / coef)
	if !value.Scaled(t.Coef).Finite() {
		return sum{}, false
	}
	return value, true
}

// distributeFactors turns a·Σb and (Σb)/a in the objective into Σ a·b and Σ b/a, where the sum
// has several times the variables of a. It reports whether there was such a term.
func (r *reduction) distributeFactors() bool {
	terms, changed := slices.Clone(r.objective.Terms), false
	for k, t := range terms {
		op := r.Op(t.Node)
		if op != expr.OpMul && op != expr.OpDiv {
			continue
		}
		wide, factor := r.Args(t.Node)[0], r.Args(t.Node)[1]
		if op == expr.OpMul && len(r.Support(wide)) < len(r.Support(factor)) {
			wide, factor = factor, wide
		}
		s := r.Split(wide)
		if len(s.Terms) < manyScenarios || len(r.Support(wide)) < 2*len(r.Support(factor)) {
			continue
		}
		for p, piece := range s.Terms {
			s.Terms[p].Node = r.Apply(op, piece.Node, factor)
		}
		if s.Constant != 0 {
			s.Terms = append(s.Terms, expr.Term{Coef: s.Constant, Node: r.Apply(op, r.Const(1), factor)})
		}
		terms[k].Node, changed = r.Linear(0, s.Terms...), true
	}
	return changed && r.setObjective(terms)
}

// view is a reduction in which copies of a variable are one.
type view struct {
	*reduction
	// original gives each variable the first of its copies.
	original []int
	merged   bool
	// kept are the rows that neither define nor copy a variable.
	kept []int
	// edges are the sets of variables that a constraint or a nonlinear term of the objective ties.
	edges [][]int
}

func (r *reduction) view(mayMerge func(a, b int) bool) *view {
	v, copies := &view{reduction: r}, disjoint.New(len(r.Variables))
	for i := range r.rows {
		if r.dropped[i] {
			continue
		}
		if a, b, ok := r.copyRow(i); ok && mayMerge(a, b) {
			copies.Join(a, b)
			v.merged = true
		} else {
			v.kept = append(v.kept, i)
		}
	}
	for j := range copies {
		v.original = append(v.original, copies.Find(j))
	}
	v.edges = r.logicalGroups()
	for _, i := range v.kept {
		v.edges = append(v.edges, r.rowVariables(i))
	}
	for _, t := range r.objective.Terms {
		if r.nonlinear(t) {
			v.edges = append(v.edges, r.Support(t.Node))
		}
	}
	for k, edge := range v.edges {
		v.edges[k] = images(edge, v.original)
	}
	return v
}

// copyRow reports whether row i says that two variables are equal.
func (r *reduction) copyRow(i int) (a, b int, ok bool) {
	row, c := r.rows[i], r.Constraints[i]
	if len(row.Terms) != 2 || c.Lower != row.Constant || c.Upper != row.Constant ||
		slices.ContainsFunc(row.Terms, r.nonlinear) || row.Terms[0].Coef != -row.Terms[1].Coef {
		return none, none, false
	}
	a, b = r.VarIndex(row.Terms[0].Node), r.VarIndex(row.Terms[1].Node)
	return a, b, !r.logical[a] && !r.logical[b]
}

// used marks the variables that are in some edge.
func (v *view) used() []bool {
	used := make([]bool, len(v.original))
	for _, edge := range v.edges {
		for _, j := range edge {
			used[j] = true
		}
	}
	return used
}

// mergedModel is the model in which the first copy has the bounds and integrality of all.
func (v *view) mergedModel() *expr.Model {
	m := *v.Model
	m.Variables = slices.Clone(m.Variables)
	for j, duplicate := range v.Variables {
		kept := &m.Variables[v.original[j]]
		kept.Lower, kept.Upper = math.Max(kept.Lower, duplicate.Lower), math.Min(kept.Upper, duplicate.Upper)
		kept.Integer = kept.Integer || duplicate.Integer
	}
	return &m
}

// restorer undoes a view on a point.
type restorer struct {
	model       *expr.Model
	original    []int
	definitions []definition
}

func (r *restorer) restore(x []float64) {
	for j, first := range r.original {
		x[j] = x[first]
	}
	if len(r.definitions) == 0 {
		return
	}
	// No nonlinear term holds an eliminated variable, so one evaluation serves all definitions.
	values := r.model.Eval(x, nil)
	for _, d := range slices.Backward(r.definitions) {
		value := d.value.Constant
		for _, t := range d.value.Terms {
			if r.model.Op(t.Node) == expr.OpVar {
				values[t.Node] = x[r.model.VarIndex(t.Node)]
			}
			value += t.Coef * values[t.Node]
		}
		v := r.model.Variables[d.variable]
		x[d.variable] = min(max(value, v.Lower), v.Upper)
	}
}
