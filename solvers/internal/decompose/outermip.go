package decompose

import (
	"slices"

	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// outerMIP is (34): the linear rows, and for each block the union of its cells with their cuts.
//
// It branches on the trees of cells, so it needs neither the binaries nor the big M of (35).
// Cuts only ever shrink the problem, so each solve goes on with the open nodes of the last.
type outerMIP struct {
	*Decomposition
	solver *engine.Solver
	nodes  tree.Queue[*outerNode]
}

// outerNode allows each block the leaves below one cell.
type outerNode struct {
	cells []*cell
	bound float64
	// x solved the node, or its parent, with the cuts of that time. It may be nil.
	x []float64
}

// outerSolution is (u, ŵ): a leaf for each block, and a point in them.
type outerSolution struct {
	leaves []*cell
	x      []float64
	bound  float64
}

// initOA starts from the root cells, whose cuts are the outer LP (29).
func (d *Decomposition) initOA() *outerMIP {
	strict := d.options
	strict.FeasibilityTolerance = d.outerTolerance()
	o := &outerMIP{Decomposition: d, solver: compile(d.ctx, d.linearModel(), strict, true).NewSolver()}
	o.push(&outerNode{cells: d.everything().cells, bound: d.bound})
	return o
}

// outerTolerance is the violation of a wall or cut that an outer solution may have.
func (d *Decomposition) outerTolerance() float64 { return d.options.FeasibilityTolerance / 5 }

func (o *outerMIP) push(n *outerNode) {
	if n.bound < o.monitor.Cutoff() {
		o.nodes.Push(n, n.bound)
	}
}

// solve raises the bound to the optimum, and gives a solution. That is nil at a limit, if no
// point is below the cutoff, and if the problem is unbounded.
func (o *outerMIP) solve() *outerSolution {
	o.masters.mip++
	for {
		o.open = int64(o.nodes.Len())
		o.raiseBound(min(o.nodes.Bound(), o.monitor.Cutoff()))
		if !o.proceeds() || o.nodes.Bound() >= o.monitor.Cutoff() {
			return nil
		}
		n := o.nodes.Pop()
		if !o.admits(n) {
			solved := o.solveRestricted(n)
			if o.push(n); !solved {
				o.raiseBound(min(o.nodes.Bound(), o.monitor.Cutoff()))
				return nil
			}
			continue
		}
		leaves, worst := o.locate(n)
		if worst < 0 {
			o.push(n)
			return &outerSolution{leaves, n.x, n.bound}
		}
		for _, child := range n.cells[worst].children {
			o.push(&outerNode{selection{cells: n.cells}.with(worst, child).cells, n.bound, n.x})
		}
	}
}

// admits reports whether the node's point is still feasible for it.
func (o *outerMIP) admits(n *outerNode) bool {
	if n.x == nil {
		return false
	}
	for k, b := range o.blocks {
		x := gather(n.x, b.variables)
		for c := n.cells[k]; c != nil; c = c.parent {
			if c.miss(x) > o.outerTolerance() {
				return false
			}
		}
	}
	return true
}

// locate finds the leaves that hold the node's point, or else the block in which it is farthest from any.
func (o *outerMIP) locate(n *outerNode) (leaves []*cell, worst int) {
	worst, most := -1, 0.0
	for k, b := range o.blocks {
		leaf, miss := n.cells[k].locate(gather(n.x, b.variables), o.outerTolerance())
		if leaves = append(leaves, leaf); miss > most {
			worst, most = k, miss
		}
	}
	return leaves, worst
}

// solveRestricted solves (36) for the node's cells, and reports whether it got to the end.
func (o *outerMIP) solveRestricted(n *outerNode) bool {
	for _, c := range n.cells {
		for ; c != nil; c = c.parent {
			if c.empty {
				n.bound = infinity
				return true
			}
		}
	}
	q := engine.NewQuery(o.options)
	q.Rows, q.Cutoff, q.Light = o.outerRows(n.cells), o.monitor.Cutoff(), true
	q.RelativeGap, q.AbsoluteGap = q.RelativeGap/20, q.AbsoluteGap/20
	q.Found = func(x []float64, _ float64) {
		if 8*o.primal.work < o.work() {
			o.localSolve(o.form.Point(x), "outer solution")
		}
	}
	outcome, _ := o.solver.Solve(o.ctx, q) // no debug solution, so no error
	o.masterWork += outcome.Work + int64(len(q.Rows))
	n.bound, n.x = max(n.bound, outcome.Bound), slices.Clone(outcome.X)
	return outcome.Status == solvers.Optimal || outcome.Status == solvers.Infeasible
}

// outerRows are the walls and cuts of the cells and their ancestors.
func (d *Decomposition) outerRows(cells []*cell) (rows []lp.Row) {
	for k, b := range d.blocks {
		for _, wall := range cells[k].allWalls() {
			rows = append(rows, b.toForm(wall))
		}
		for c := cells[k]; c != nil; c = c.parent {
			for _, cut := range c.cuts {
				rows = append(rows, b.toForm(cut))
			}
		}
	}
	return rows
}
