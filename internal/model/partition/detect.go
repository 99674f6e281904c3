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
	g := newGraph(m, true)
	hasSums := slices.Contains(g.sums, true)
	s, none := newSplitter(g), make([]bool, len(g.edges))
	var found []*Partition
	consider := func(owner []int) {
		if p := g.measure(owner); p.Blocks > 1 && p.Merit >= minMerit {
			found = append(found, p)
		}
	}
	for limit := 1; 2*limit <= g.used && mayBeat(found, limit); limit += 1 + limit/3 {
		consider(s.cutVariables(limit, none))
		if hasSums {
			consider(s.cutVariables(limit, g.sums))
		}
		consider(s.cutRows(limit))
	}
	return best(found)
}

// mayBeat reports whether blocks of a size can still be of interest, beside those found.
func mayBeat(found []*Partition, size int) bool {
	const reach, good = 8, 0.5
	return !slices.ContainsFunc(found, func(p *Partition) bool { return p.Merit > good && size > reach*(p.Largest+p.LinkingVariables/p.Blocks+2) })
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

// absorb gives a block each linking variable that meets no other block.
func (g *graph) absorb(owner []int) {
	const passes = 2 // a variable may meet the block only through another
	for range passes {
		for _, j := range slices.Concat(g.variableClasses...) {
			if owner[j] == Linking {
				owner[j] = g.onlyNeighbour(j, owner)
			}
		}
	}
	for j, first := range g.first {
		owner[j] = owner[first]
	}
}

func (g *graph) onlyNeighbour(j int, owner []int) int {
	only := Linking
	for _, e := range g.incident[j] {
		block, several := g.edges[e].span(owner)
		switch {
		case several || block == Linking || g.sums[e]:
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
		for j, block := range owner {
			if block == Linking {
				for _, k := range images(g.incident[j], blockOf) {
					hard[k] += copyWeight
				}
			}
		}
		hardest, total := slices.Max(hard), floats.Sum(hard)
		p.Largest = slices.Max(sizes)
		balance, ease := total/float64(p.Blocks)/hardest, 1/(math.Sqrt(max(1, hardest/smallSize))+math.Pow(hardest/largeSize, 2))
		p.Merit = math.Pow(kept, 6) * (1 - hardest/total) * math.Sqrt(balance) * ease
	}
	return p
}

// measureLinks counts the linking rows, and gives the block of each edge and the share of the model
// that the blocks hold exactly. The bound loses most at an equation and at a variable of a nonlinear term, and least at
// a short inequality, which may be slack.
func (p *Partition) measureLinks() (kept float64, blockOf []int) {
	const entry, equation, curve = 0.1, 2, 0.5
	g := p.graph
	blockOf = slices.Repeat([]int{Linking}, len(g.edges))
	var cut, all float64
	for j, block := range p.Owner {
		if len(g.incident[j]) > 0 {
			weight := 0.5 + 3*float64(flag(g.curved[j])) + float64(flag(g.model.Variables[j].Integer))
			all, cut = all+weight, cut+weight*float64(flag(block == Linking && (len(g.incident[j]) > 1 || g.model.Variables[j].Integer)))
		}
	}
	for e := range g.edges {
		edge := &g.edges[e]
		if edge.inRow || !edge.row && len(edge.variables) < 2 {
			continue
		}
		weight := min(entry*float64(len(edge.variables))+equation*float64(flag(edge.equality)), equation) + curve*float64(flag(edge.nonlinear))
		switch block, several := edge.span(p.Owner); {
		case several:
			weight *= float64(len(images(edge.variables, p.Owner))) / 2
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
