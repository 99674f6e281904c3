package local

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// simulate solves the equations of the reduced problem block by block, in block triangular order (Duff and Reid 1978),
// as a flowsheet is solved unit by unit. The variables that no equation is matched to keep their values in x, which
// is a point of the model. It reports whether there was more than one block, and gives its effort.
func (w *workspace) simulate(ctx context.Context, x []float64) (simulated bool, iterations int, work int64) {
	p := &w.reduced
	var equations []int32
	for k, i := range p.rows {
		if p.RowLower[k] == p.RowUpper[k] && int(i) < len(w.model.Constraints) {
			equations = append(equations, int32(k))
		}
	}
	rowOf := match(p.JacobianPattern, equations, len(p.free))
	blocks := triangularBlocks(p.JacobianPattern, rowOf)
	if len(blocks) < 2 {
		return false, 0, 0
	}
	solver := new(workspace)
	for _, block := range blocks {
		if ctx.Err() != nil || w.maxWork > 0 && work > w.maxWork {
			break
		}
		result := w.solveBlock(ctx, solver, block, rowOf, x)
		iterations, work = max(iterations, result.Iterations), work+result.Work
	}
	return true, iterations, work
}

// solveBlock solves the equations of some variables for them. If that fails, they keep their values.
func (w *workspace) solveBlock(ctx context.Context, solver *workspace, block, rowOf []int32, x []float64) Result {
	p, m, own := &w.reduced, new(expr.Model), map[int]expr.ID{}
	r := Request{Tolerance: w.tolerance / 10, MaxWork: w.maxWork, MaxIterations: 100}
	var bodies []expr.ID
	for _, k := range block {
		own[int(p.free[k])] = m.Continuous("", p.Lower[k], p.Upper[k])
		r.Lower, r.Upper, r.Start = append(r.Lower, p.Lower[k]), append(r.Upper, p.Upper[k]), append(r.Start, x[p.free[k]])
		bodies = append(bodies, w.model.Constraints[p.rows[rowOf[k]]].Body)
	}
	bodies = m.Import(&w.model.Graph, bodies, func(j int) expr.ID {
		if id, free := own[j]; free {
			return id
		}
		return m.Const(x[j])
	})
	for n, k := range block {
		i := p.rows[rowOf[k]]
		m.Constrain("", w.rowLower[i], bodies[n], w.rowUpper[i])
	}
	solver.model, solver.original.compiled = m, false
	var result Result
	for _, r.Warm = range [...]bool{true, false} {
		solver.load(r)
		spent := result.Work
		if result = solver.solve(ctx); result.Status == Converged {
			for n, k := range block {
				x[p.free[k]] = result.X[n]
			}
			break
		}
		result.Work += spent
	}
	return result
}

// match finds a maximum matching of some rows to columns by augmenting paths, and gives the row of each column, or none.
func match(pattern expr.Pattern, rows []int32, columns int) (rowOf []int32) {
	rowOf = reuse.Filled(rowOf, columns, none)
	columnOf, cameFrom := reuse.Filled([]int32(nil), len(pattern.Start), none), make([]int32, columns)
	seen := reuse.Filled([]int32(nil), columns, none)
	var queue []int32
	for _, root := range rows {
		end := int32(none)
		queue = append(queue[:0], root)
		for head := 0; head < len(queue) && end == none; head++ {
			for _, j := range pattern.Row(int(queue[head])) {
				if seen[j] == root {
					continue
				}
				if seen[j], cameFrom[j] = root, queue[head]; rowOf[j] == none {
					end = j
					break
				}
				queue = append(queue, rowOf[j])
			}
		}
		for end != none {
			row := cameFrom[end]
			rowOf[end], columnOf[row], end = row, end, columnOf[row]
		}
	}
	return rowOf
}

// triangularBlocks groups the matched columns so that the rows of each group have no column of a later one.
func triangularBlocks(pattern expr.Pattern, rowOf []int32) (blocks [][]int32) {
	g := simple.NewDirectedGraph()
	for j, row := range rowOf {
		if row != none {
			g.AddNode(simple.Node(j))
		}
	}
	for j, row := range rowOf {
		if row == none {
			continue
		}
		for _, k := range pattern.Row(int(row)) {
			if int(k) != j && rowOf[k] != none {
				g.SetEdge(simple.Edge{F: simple.Node(j), T: simple.Node(k)})
			}
		}
	}
	// Tarjan's order varies from run to run, but only among blocks that do not depend on each other.
	for _, component := range topo.TarjanSCC(g) {
		block := make([]int32, len(component))
		for k, node := range component {
			block[k] = int32(node.ID())
		}
		slices.Sort(block)
		blocks = append(blocks, block)
	}
	return blocks
}
