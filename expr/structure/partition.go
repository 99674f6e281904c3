package structure

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
)

// Grain says how large the blocks of a [Form] are.
type Grain int

const (
	// Fine keeps the Hessian blocks apart, and most linear variables in a block of their own.
	Fine Grain = iota
	// Coarse merges blocks that share many rows, but never all into one. It has no more linking
	// rows than Fine.
	Coarse
)

// partition assigns each variable to a block.
type partition struct {
	block []int
	count int
}

// partitioner grows blocks from the groups of variables that cannot be separated.
type partitioner struct {
	*flatModel
	sets disjoint.Sets
	// placed marks the variables that have a block. The others share the linear block.
	placed   []bool
	supports [][]int
}

func (f *flatModel) partition(grain Grain, witness []int) (_ partition, warning string) {
	p := partitioner{flatModel: f, supports: make([][]int, len(f.rows))}
	for i := range f.rows {
		p.supports[i] = f.rowVariables(i)
	}
	p.sets, p.placed = f.joinUnder(f.nonlinearTerms(func(expr.Term) bool { return true }), witness)
	for _, group := range f.logicalGroups() {
		p.place(group)
	}
	stated := f.statedBlocks()
	for _, block := range stated {
		p.place(block.variables)
	}
	if a, b, found := clash(stated, p.sets); found {
		warning = fmt.Sprintf("suffix block: blocks %g (with %s) and %g (with %s) are merged, since more than linear rows link them",
			a.label, f.VariableName(a.variables[0]), b.label, f.VariableName(b.variables[0]))
	}
	if len(stated) > 0 {
		p.absorb(everyRow)
		return p.blocks(), warning
	}
	p.absorb(p.curved)
	p.absorb(p.onlyAddsSlacks())
	if grain == Coarse {
		return p.coarsen(), warning
	}
	return p.blocks(), warning
}

// coarsen tries communities, the absorption of linear variables, and both. It keeps the partition
// with the fewest linking rows that still has more than one block.
func (p *partitioner) coarsen() partition {
	best := p.blocks()
	absorb := func(q *partitioner) { q.absorb(everyRow) }
	for _, steps := range [][]func(*partitioner){{(*partitioner).mergeCommunities, absorb}, {absorb, (*partitioner).mergeCommunities}} {
		q := partitioner{p.flatModel, slices.Clone(p.sets), slices.Clone(p.placed), p.supports}
		for _, step := range steps {
			step(&q)
			if next := q.blocks(); next.count > 1 && p.linking(next) < p.linking(best) {
				best = next
			}
		}
	}
	return best
}

func (p *partitioner) place(group []int) {
	p.sets.Join(group...)
	for _, j := range group {
		p.placed[j] = true
	}
}

// absorb puts linear variables into a block where that makes one of the allowed rows local.
// Nonlinear rows choose first, since splitting them costs a variable, and then short rows.
func (p *partitioner) absorb(allowed func(row int) bool) {
	rank := make([]int, len(p.rows))
	for i := range p.rows {
		if !p.curved(i) {
			rank[i] = len(p.supports[i])
		}
	}
	order := identity(len(p.rows))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rank[a], rank[b]) })
	for _, i := range order {
		if allowed(i) && p.meetsOneBlock(p.supports[i]) {
			p.place(p.supports[i])
		}
	}
}

func everyRow(int) bool { return true }

// onlyAddsSlacks allows the rows whose unplaced variables are in no other row.
func (p *partitioner) onlyAddsSlacks() func(row int) bool {
	rows := make([]int, len(p.placed))
	for _, j := range slices.Concat(p.supports...) {
		rows[j]++
	}
	return func(i int) bool {
		return !slices.ContainsFunc(p.supports[i], func(j int) bool { return !p.placed[j] && rows[j] > 1 })
	}
}

func (p *partitioner) meetsOneBlock(variables []int) bool {
	block := none
	for _, j := range variables {
		if !p.placed[j] {
			continue
		}
		if block != none && block != p.sets.Find(j) {
			return false
		}
		block = p.sets.Find(j)
	}
	return block != none
}

// mergeCommunities finds communities in the graph of blocks and rows, and makes local the rows
// that lie within one. Blocks that no such row joins stay apart: merging them would gain nothing.
func (p *partitioner) mergeCommunities() {
	node, count := p.sets.Number(func(int) bool { return true })
	g := make(weightedGraph, count, count+len(p.supports))
	for _, support := range p.supports {
		if ends := images(support, node); len(ends) > 1 {
			g = append(g, nil)
			for _, end := range ends {
				g.connect(len(g)-1, end, 1/float64(len(ends)))
			}
		}
	}
	community := louvain(g)
	for _, support := range p.supports {
		if len(images(images(support, node), community)) == 1 {
			p.sets.Join(support...)
		}
	}
	anchored := make([]bool, len(p.placed))
	for j, placed := range p.placed {
		anchored[p.sets.Find(j)] = anchored[p.sets.Find(j)] || placed
	}
	for j := range p.placed {
		p.placed[j] = anchored[p.sets.Find(j)]
	}
}

// blocks numbers the blocks, with the linear one last. There is always at least one.
func (p *partitioner) blocks() partition {
	block, count := p.sets.Number(func(j int) bool { return p.placed[j] })
	total := max(count, 1)
	for j := range block {
		if block[j] == none {
			block[j], total = count, count+1
		}
	}
	return partition{block, total}
}

func (p *partitioner) linking(parts partition) (rows int) {
	for _, support := range p.supports {
		if len(images(support, parts.block)) > 1 {
			rows++
		}
	}
	return rows
}
