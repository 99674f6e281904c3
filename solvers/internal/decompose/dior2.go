package decompose

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

const (
	// One call of Algorithm 5 subdivides at most this many blocks.
	maxSubdivisions = 8
	// The rounds of column generation for a sub-path, and for the cells that a MIP selects.
	pathRounds, selectedRounds = 2, 10
)

// DIOR2 is Algorithm 6: a heuristic that refines an inner approximation by disjunctive cuts.
// Its bound stays that of column generation.
func DIOR2(d *Decomposition) { d.refineInner(d.initDIOR()) }

// refineInner is the loop of Algorithm 6.
func (d *Decomposition) refineInner(inner *innerSolution) {
	for round := 0; inner != nil && d.proceeds(); round++ {
		if round == d.settings.InnerMIPs {
			d.stop = solvers.IterationLimit
			return
		}
		subdivided := d.innerDisjunctCut(inner)
		next := d.solveInnerMIP(inner)
		if next == nil {
			return
		}
		if !next.hasSlack() {
			d.estimate = next.value
		}
		d.recoverPoint(next)
		if !subdivided && round > 0 && math.Abs(next.value-inner.value) <= d.tolerance(next.value) {
			return
		}
		inner = next
	}
}

// innerDisjunctCut is Algorithm 5, project-and-branch. It reports whether it has subdivided a cell.
func (d *Decomposition) innerDisjunctCut(start *innerSolution) bool {
	var paths tree.Queue[*innerSolution]
	subdivided := map[int]bool{}
	for paths.Push(start, start.value); paths.Len() > 0 && len(subdivided) < maxSubdivisions && d.proceeds(); {
		path := paths.Pop()
		k, support, projection := d.findBlockForSubdivision(path, subdivided)
		if projection == nil {
			continue
		}
		b := d.blocks[k]
		cells := b.innerSubdiv(path.cells[k], gather(path.x, b.variables), projection, support)
		if len(cells) > 0 {
			subdivided[k] = true
		}
		for j, c := range cells {
			direction := b.searchDirection(projection, support[j].x)
			b.solveSubproblem(d.ctx, c, direction, 1e-3)
			if sub := d.restrictedColGen(path.with(k, c), path.duals, pathRounds).master; sub != nil {
				paths.Push(sub, sub.value)
				d.tryPath(sub)
			}
		}
	}
	return len(subdivided) > 0
}

// findBlockForSubdivision is step 1: among the blocks whose resources no feasible point attains,
// the one whose largest weight is nearest to a half. The projection is nil if there is none.
func (d *Decomposition) findBlockForSubdivision(path *innerSolution, subdivided map[int]bool) (k int, support []weighted, projection []float64) {
	var candidates []int
	supports := make([][]weighted, len(d.blocks))
	for k := range d.blocks {
		if supports[k] = supportColumns(path.support[k], d.settings.SupportColumns); len(supports[k]) >= 2 && !subdivided[k] {
			candidates = append(candidates, k)
		}
	}
	slices.SortStableFunc(candidates, func(k, l int) int {
		return cmp.Compare(math.Abs(supports[k][0].weight-0.5), math.Abs(supports[l][0].weight-0.5))
	})
	for _, k := range candidates {
		b := d.blocks[k]
		if projection, attained := b.project(d.ctx, path.cells[k], gather(path.x, b.variables), 1); projection != nil && !attained {
			return k, supports[k], projection
		}
	}
	return 0, nil, nil
}

// supportColumns is (49). The columns of a basic solution are affinely independent, so none is redundant.
func supportColumns(support []weighted, most int) []weighted {
	sorted := slices.DeleteFunc(slices.Clone(support), func(c weighted) bool { return c.weight < 1e-6 })
	slices.SortStableFunc(sorted, func(a, b weighted) int { return cmp.Compare(b.weight, a.weight) })
	return sorted[:min(len(sorted), most)]
}

// tryPath solves locally from a promising sub-path's solution, as long as that takes a small share of the work.
func (d *Decomposition) tryPath(path *innerSolution) {
	if path.value < d.monitor.Cutoff() && 4*d.primal.work < d.work() {
		d.solveFrom(path.x, "sub-path")
	}
}
