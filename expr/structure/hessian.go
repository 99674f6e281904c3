package structure

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
	"github.com/sunder-solver/sunder/internal/model/flat"
)

// HessianBlocks gives the connected components of the sparsity graph of the Lagrangian's
// Hessian, as ascending lists of variables. A variable that occurs only linearly is in none.
// Kinks and jumps count as curvature: |x − y| joins x and y.
func HessianBlocks(m *expr.Model) [][]int {
	f := flatten(m)
	terms := f.nonlinearTerms(func(t expr.Term) bool { return t.Coef != 0 })
	sets, nonlinear := f.joinUnder(terms, witnesses(&m.Graph))
	return members(sets.Number(func(j int) bool { return nonlinear[j] }))
}

// joinUnder joins the variables under each term, and marks them. The Hessian of f(a) has a clique
// on the variables of a, and that of a·b a complete bipartite graph. Both are connected, so one
// union for each edge of the expression graph finds the components without listing any entry.
func (w *walker) joinUnder(terms []expr.ID, witness []int) (sets disjoint.Sets, marked []bool) {
	sets, marked = disjoint.New(len(w.Variables)), make([]bool, len(w.Variables))
	for _, id := range w.Reach(flat.Everywhere, terms...) {
		if w.Op(id) == expr.OpVar {
			marked[w.VarIndex(id)] = true
		}
		for _, arg := range w.Args(id) {
			if witness[arg] != none {
				sets.Join(witness[id], witness[arg])
			}
		}
	}
	return sets, marked
}
