package musebb

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
)

// multisection is the choice among the bisections of a sibling iteration. A bisection with one
// fathomed side needs no entry: the hull of its family is the other side.
type multisection struct {
	// doubling lists the scenarios whose bisection is kept, and doubles the number of nodes.
	doubling []int
}

// filteredMultisection is Subroutine 4, among the scenarios whose own width would have them split before
// the first stage. Else one that stays wide, for lack of a score, has the others split without end.
func (p *paperSearch) filteredMultisection() multisection {
	floor, due := 1e-5*p.precision, p.rho*p.widest(p.first)
	scores := make([]float64, len(p.families))
	var candidates []int
	for k, f := range p.families {
		if len(f.members) == 2 && f.width > due && max(f.members[0].bound, f.members[1].bound) < infinity {
			candidates = append(candidates, k)
			scores[k] = strongBranchingScore(f.members[0].bound-f.before, f.members[1].bound-f.before, floor)
		}
	}
	if slices.Max(scores) <= floor*floor {
		for _, k := range candidates {
			scores[k] = p.families[k].width
		}
	}
	return multisection{keepBest(candidates, scores, p.eta, p.kmax)}
}

// strongBranchingScore is the product of the siblings' gains (Achterberg 2007).
func strongBranchingScore(down, up, floor float64) float64 {
	return math.Max(down, floor) * math.Max(up, floor)
}

// keepBest gives at most kmax candidates, the best first, whose scores reach eta times the best.
func keepBest(candidates []int, scores []float64, eta float64, kmax int) []int {
	threshold := eta * slices.Max(scores)
	candidates = slices.DeleteFunc(candidates, func(k int) bool { return scores[k] < threshold })
	slices.SortStableFunc(candidates, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	return candidates[:min(len(candidates), kmax)]
}

// orthantNode is Subroutine 5: bit b of index picks the sibling for the b-th kept bisection.
// It is nil if the scenarios' first-stage domains do not meet.
func (p *paperSearch) orthantNode(parent *paperNode, selected multisection, index int) *paperNode {
	n := &paperNode{first: slices.Clone(p.first), parts: make([]*part, len(p.families)), multisected: none}
	for k := range p.families {
		f := &p.families[k]
		chosen := part{f.hull, p.bounds[k]}
		if bit := slices.Index(selected.doubling, k); bit != none {
			chosen = f.members[index>>bit&1].part
		}
		if !intersect(n.first, chosen.box) {
			return nil
		}
		n.parts[k] = &part{slices.Clone(chosen.box), chosen.bound}
		n.bound = interval.AddDown(n.bound, chosen.bound)
	}
	n.bound = max(n.bound, parent.bound)
	return n
}
