package structure

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// sum is an expression as a constant plus weighted terms, each a variable or a nonlinear node.
// A nonlinear term stays when its weight is zero, since it still restricts the domain.
type sum struct {
	constant float64
	terms    []expr.Term
}

func (s sum) scaled(factor float64) sum {
	terms := make([]expr.Term, len(s.terms))
	for k, t := range s.terms {
		terms[k] = expr.Term{Coef: factor * t.Coef, Node: t.Node}
	}
	return sum{factor * s.constant, terms}
}

func (s sum) finite() bool {
	return finite(s.constant) && !slices.ContainsFunc(s.terms, func(t expr.Term) bool { return !finite(t.Coef) })
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// walker takes expressions apart, at a cost that follows their size and not the graph's.
type walker struct {
	*expr.Model
	seen   []bool
	weight []float64
}

// reach lists the nodes under the roots in the order found, descending only where enter allows.
func (w *walker) reach(enter func(expr.ID) bool, roots ...expr.ID) []expr.ID {
	if missing := w.Len() - len(w.seen); missing > 0 {
		w.seen = append(w.seen, make([]bool, missing)...)
		w.weight = append(w.weight, make([]float64, missing)...)
	}
	var found []expr.ID
	visit := func(ids []expr.ID) {
		for _, id := range ids {
			if !w.seen[id] {
				w.seen[id] = true
				found = append(found, id)
			}
		}
	}
	visit(roots)
	for k := 0; k < len(found); k++ {
		if enter(found[k]) {
			visit(w.Args(found[k]))
		}
	}
	for _, id := range found {
		w.seen[id] = false
	}
	return found
}

func everywhere(expr.ID) bool { return true }

// support lists the variables under the roots.
func (w *walker) support(roots ...expr.ID) []int {
	var variables []int
	for _, id := range w.reach(everywhere, roots...) {
		if w.Op(id) == expr.OpVar {
			variables = append(variables, w.VarIndex(id))
		}
	}
	return variables
}

// affine reports whether a node is a sum, or a quotient by a constant that has a reciprocal.
func (w *walker) affine(id expr.ID) bool {
	if w.Op(id) == expr.OpDiv {
		divisor := w.Args(id)[1]
		return w.Op(divisor) == expr.OpConst && finite(1/w.Param(divisor))
	}
	return w.Op(id) == expr.OpSum
}

// split flattens the sums at the top of an expression. Weights flow from users to operands,
// so a shared sum is visited once. Where a weight overflows, the expression stays one term.
func (w *walker) split(root expr.ID) sum {
	nodes := w.reach(w.affine, root)
	slices.Sort(nodes)
	var s sum
	w.weight[root] = 1
	for _, id := range slices.Backward(nodes) {
		weight, args := w.weight[id], w.Args(id)
		w.weight[id] = 0
		switch op := w.Op(id); {
		case op == expr.OpConst:
			s.constant += float64(weight * w.Param(id))
		case op == expr.OpSum:
			s.constant += float64(weight * w.Param(id))
			for k, coef := range w.Coefs(id) {
				w.weight[args[k]] += float64(weight * coef)
			}
		case w.affine(id):
			w.weight[args[0]] += weight / w.Param(args[1])
		case op != expr.OpVar || weight != 0:
			s.terms = append(s.terms, expr.Term{Coef: weight, Node: id})
		}
	}
	if !s.finite() {
		return sum{terms: []expr.Term{{Coef: 1, Node: root}}}
	}
	slices.Reverse(s.terms)
	return s
}

// flatModel is a model with its constraints and its objective, as a minimisation, split into terms.
type flatModel struct {
	walker
	rows      []sum
	objective sum
	// partners are the variables complementary to a constraint.
	partners map[int][]int
}

func flatten(m *expr.Model) *flatModel {
	f := &flatModel{walker: walker{Model: m}, rows: make([]sum, len(m.Constraints)), partners: partnersOf(m)}
	for i, c := range m.Constraints {
		f.rows[i] = f.split(c.Body)
	}
	if len(m.Objectives) > 0 {
		f.objective = f.split(m.Objectives[0].Body).scaled(m.Sense())
	}
	return f
}

func partnersOf(m *expr.Model) map[int][]int {
	partners := map[int][]int{}
	for _, pair := range m.Complements {
		partners[pair.Constraint] = append(partners[pair.Constraint], pair.Variable)
	}
	return partners
}

func (w *walker) nonlinear(t expr.Term) bool { return w.Op(t.Node) != expr.OpVar }

// curved reports whether constraint i has a nonlinear term.
func (f *flatModel) curved(i int) bool { return slices.ContainsFunc(f.rows[i].terms, f.nonlinear) }

// rowVariables lists the variables written in constraint i, and those complementary to it.
func (f *flatModel) rowVariables(i int) []int {
	return append(f.support(f.Constraints[i].Body), f.partners[i]...)
}

// logicalGroups lists the variables of each assertion, ordered set and complementarity.
func (f *flatModel) logicalGroups() [][]int {
	var groups [][]int
	for _, a := range f.Assertions {
		groups = append(groups, f.support(a.Body))
	}
	for _, set := range f.Sets {
		groups = append(groups, set.Variables)
	}
	for _, pair := range f.Complements {
		groups = append(groups, f.rowVariables(pair.Constraint))
	}
	return groups
}

// nonlinearTerms lists the nodes of the nonlinear terms that keep accepts, in rows and objective.
func (f *flatModel) nonlinearTerms(keep func(expr.Term) bool) []expr.ID {
	var nodes []expr.ID
	for _, s := range append(slices.Clip(f.rows), f.objective) {
		for _, t := range s.terms {
			if f.nonlinear(t) && keep(t) {
				nodes = append(nodes, t.Node)
			}
		}
	}
	return nodes
}

// witnesses gives one variable under each node, or none.
func witnesses(g *expr.Graph) []int {
	witness := unset(g.Len())
	for id := range expr.ID(g.Len()) {
		if g.Op(id) == expr.OpVar {
			witness[id] = g.VarIndex(id)
		}
		for _, arg := range g.Args(id) {
			witness[id] = max(witness[id], witness[arg])
		}
	}
	return witness
}
