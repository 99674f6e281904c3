package partition

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr"
)

const (
	// maxCandidates is how many partitions are offered, and minMerit the least merit of one.
	maxCandidates, minMerit = 3, 0.01
	// The merit of a block falls slowly with its integer and nonlinear variables from smallSize on, and fast from largeSize.
	smallSize, largeSize = 12, 60
	// maxLimit is the size from which no block has the least merit.
	maxLimit = 8 * largeSize
	// copyWeight is what a copy of a linking variable adds to that size.
	copyWeight = 0.25
)

// Find gives the most promising partitions of a model, the best first, or the one that its suffixes state.
//
// It tries a ladder of limits on the size of a block. For each it takes the model apart, and puts
// whole classes of variables or of rows back unless that makes a block too large. What is left out links.
func Find(m *expr.Model) []*Partition {
	if p := stated(m); p != nil {
		return []*Partition{p}
	}
	return newGraph(m, true).partitions()
}

// Repeated is the best partition of a model that repeats one shape of block, or the stated one. It
// is nil for any other model, and most of those take a small part of the time of [Find].
func Repeated(m *expr.Model) *Partition {
	const leastCopies, leastBalance = 4, 0.7
	if p := stated(m); p != nil {
		return p
	}
	if g := newGraph(m, true); leastCopies*len(g.variableClasses) <= g.used {
		if found := g.partitions(); len(found) > 0 && found[0].balance >= leastBalance && 3*found[0].LinkingVariables <= g.used+found[0].Blocks {
			return found[0]
		}
	}
	return nil
}

func (g *graph) partitions() []*Partition {
	s, none, hasSums := newSplitter(g), make([]bool, len(g.edges)), slices.Contains(g.sums, true)
	heaviestFirst := slices.Clone(g.rowClasses)
	slices.SortStableFunc(heaviestFirst, func(a, b []int) int {
		return cmp.Or(cmp.Compare(g.edges[b[0]].weight(), g.edges[a[0]].weight()), len(b)-len(a))
	})
	var found []*Partition
	seen := map[uint64]bool{}
	consider := func(owner []int) {
		var hash uint64
		for _, block := range owner {
			hash = mix(hash, uint64(block))
		}
		if seen[hash] || slices.Max(owner) < 1 {
			return
		}
		seen[hash] = true
		g.absorb(owner)
		if p := g.measure(owner); p.Merit >= minMerit {
			found = append(found, p)
		}
	}
	for limit := 1; 2*limit <= g.used && limit <= maxLimit && mayBeat(found, limit); limit += 1 + limit/3 {
		consider(s.cutVariables(limit, none))
		if hasSums {
			consider(s.cutVariables(limit, g.sums))
		}
		consider(s.cutRows(limit, g.rowClasses))
		consider(s.cutRows(limit, heaviestFirst))
	}
	return best(found)
}

// mayBeat reports whether blocks of a size can still be of interest, beside those found.
func mayBeat(found []*Partition, size int) bool {
	const reach, good = 8, 0.5
	return !slices.ContainsFunc(found, func(p *Partition) bool {
		return p.Merit > good && size > reach*(p.Largest+p.LinkingVariables/p.Blocks+2)
	})
}

// best ranks partitions, and drops those that are much like a better one.
func best(found []*Partition) (kept []*Partition) {
	slices.SortStableFunc(found, func(a, b *Partition) int { return cmp.Compare(b.Merit, a.Merit) })
	for _, p := range found {
		alike := func(q *Partition) bool { return 2*max(p.Blocks, q.Blocks) <= 3*min(p.Blocks, q.Blocks) }
		if len(kept) < maxCandidates && p.Merit >= found[0].Merit/8 && !slices.ContainsFunc(kept, alike) {
			p.arrange()
			kept = append(kept, p)
		}
	}
	return kept
}

// span tells whether an edge has variables of no block, of one, or of more.
func (e *edge) span(owner []int) (block int, several bool) {
	block = Linking
	for _, j := range e.variables {
		if k := owner[j]; k != Linking && block != Linking && k != block {
			return block, true
		} else if k != Linking {
			block = k
		}
	}
	return block, false
}

// countBlocks counts the blocks of an edge with a number. Latest has the last edge that has met each.
func (e *edge) countBlocks(number int, owner, latest []int) (count int) {
	for _, j := range e.variables {
		if k := owner[j]; k != Linking && latest[k] != number {
			count, latest[k] = count+1, number
		}
	}
	return count
}

// absorb gives a block each linking variable that meets no other block.
func (g *graph) absorb(owner []int) {
	const passes, several = 2, Linking - 1 // a variable may meet the block only through another
	blockOf := make([]int, len(g.edges))
	for e := range g.edges {
		block, spans := g.edges[e].span(owner)
		if blockOf[e] = block; spans || g.sums[e] {
			blockOf[e] = several
		}
	}
	for range passes {
		for j := range owner {
			if owner[j] != Linking {
				continue
			}
			owner[j] = onlyBlock(g.incident[j], blockOf)
			for _, e := range g.incident[j] {
				if blockOf[e] == Linking {
					blockOf[e] = owner[j]
				}
			}
		}
	}
	for j, first := range g.first {
		owner[j] = owner[first]
	}
}

// onlyBlock is the one block that some edges have, or Linking.
func onlyBlock(edges, blockOf []int) int {
	only := Linking
	for _, e := range edges {
		switch block := blockOf[e]; {
		case block < 0:
		case only != Linking && block != only:
			return Linking
		default:
			only = block
		}
	}
	return only
}

// measure counts a partition's parts, and judges it. The effort for a block grows fast with its
// integer and nonlinear variables, and a few blocks gain little over one tree.
func (g *graph) measure(owner []int) *Partition {
	p := &Partition{Owner: owner, Blocks: slices.Max(append(slices.Clip(owner), Linking)) + 1, graph: g}
	sizes, hard := make([]int, p.Blocks), make([]float64, p.Blocks)
	for j, block := range owner {
		switch {
		case len(g.incident[j]) == 0:
		case block == Linking:
			p.LinkingVariables++
		case g.curved[j] || g.model.Variables[j].Integer:
			sizes[block], hard[block] = sizes[block]+1, hard[block]+1
		default:
			sizes[block]++
		}
	}
	kept, blockOf := p.measureLinks()
	if p.Blocks > 0 && slices.Max(hard) > 0 {
		g.addCopies(hard, owner, blockOf)
		hardest, total := slices.Max(hard), floats.Sum(hard)
		p.Largest = slices.Max(sizes)
		p.balance = total / float64(p.Blocks) / hardest
		ease := 1 / (math.Sqrt(max(1, hardest/smallSize)) + hardest*hardest/(largeSize*largeSize))
		p.Merit = math.Pow(kept, 6) * (1 - hardest/total) * math.Sqrt(p.balance) * ease
	}
	return p
}

// addCopies adds to the size of each block for the linking variables that it has.
func (g *graph) addCopies(sizes []float64, owner, blockOf []int) {
	latest := slices.Repeat([]int{Linking}, len(sizes))
	for j, block := range owner {
		for i := 0; block == Linking && i < len(g.incident[j]); i++ {
			if k := blockOf[g.incident[j][i]]; k != Linking && latest[k] != j {
				sizes[k], latest[k] = sizes[k]+copyWeight, j
			}
		}
	}
}

// measureLinks counts the linking rows, and gives the block of each edge and the share of the model
// that the blocks hold exactly. The bound loses most at a copy of a variable in a nonlinear term.
func (p *Partition) measureLinks() (kept float64, blockOf []int) {
	g := p.graph
	blockOf = slices.Repeat([]int{Linking}, len(g.edges))
	latest := slices.Repeat([]int{Linking}, p.Blocks)
	var cut, all float64
	for j, block := range p.Owner {
		if len(g.incident[j]) > 0 {
			weight := 0.5 + 3*float64(flag(g.curved[j])) + float64(flag(g.model.Variables[j].Integer))
			all += weight
			if block == Linking && (len(g.incident[j]) > 1 || g.model.Variables[j].Integer) {
				cut += weight
			}
		}
	}
	for e := range g.edges {
		edge := &g.edges[e]
		if edge.inRow || !edge.row && len(edge.variables) < 2 {
			continue
		}
		weight := edge.weight()
		switch block, several := edge.span(p.Owner); {
		case several:
			weight *= float64(edge.countBlocks(e, p.Owner, latest)) / 2
			p.LinkingRows, cut = p.LinkingRows+1, cut+weight
		case block == Linking && edge.nonlinear:
			cut += weight
		default:
			blockOf[e] = block
		}
		all += weight
	}
	return 1 - cut/all, blockOf
}

// weight is what the bound may lose if the edge is cut. That is most for an equation, and least for a short inequality, which may be slack.
func (e *edge) weight() float64 {
	const entry, equation, curve = 0.1, 2, 0.5
	return min(entry*float64(len(e.variables))+equation*float64(flag(e.equality)), equation) + curve*float64(flag(e.nonlinear))
}
