package structure

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/disjoint"
)

const (
	// usualFirstStage is how many first-stage variables are looked for, or the square root of the number of variables if that is more.
	usualFirstStage = 64
	// manyScenarios is the count from which a split is more than a cut through the middle.
	manyScenarios = 3
	// plainScenarios is the count from which first-stage variables stand out by their degree.
	plainScenarios = 8
)

// findFirstStage gives a small set of variables whose removal leaves scenarios, or nil. It removes
// too many variables, chosen by a ranking, and puts them back one by one, judging each state.
// Unless thorough, it tries only the cheap ranking, by degree.
func findFirstStage(h *hypergraph, thorough bool) []int {
	limit := min(max(usualFirstStage, int(math.Sqrt(float64(h.variables)))), h.variables/2)
	var best cut
	try := func(ranking []int) {
		for _, byReach := range []bool{false, true} {
			if c := h.shrink(ranking, byReach); c.merit() > best.merit() {
				best = c
			}
		}
	}
	try(h.rankByDegree(limit))
	if thorough && len(best.sizes) < max(plainScenarios, len(best.variables)) {
		try(h.rankByBetweenness(limit))
	}
	return best.variables
}

// cut describes what is left of a model without some variables.
type cut struct {
	variables []int
	// reach counts the scenarios that each of the variables occurs in.
	reach []int
	// sizes are those of the scenarios: the components that meet one of the variables.
	sizes []int
}

// merit is positive for a cut that looks like a first stage. Each first-stage variable costs
// much, as it is a dimension of the search that all scenarios share.
func (c cut) merit() float64 {
	if len(c.sizes) < 2 || !c.plausible() {
		return 0
	}
	return float64(len(c.sizes)) / float64(len(c.variables)*len(c.variables))
}

// plausible tells scenarios from the pieces that a few cuts leave of any sparse model.
func (c cut) plausible() bool {
	k, count, least := len(c.variables), len(c.sizes), slices.Min(c.reach)
	largest, total, substantial := slices.Max(c.sizes), 0, 0
	for _, size := range c.sizes {
		total += size
		if 10*size >= largest {
			substantial++
		}
	}
	small := k < count || 2*k <= total && k <= 3*count
	// Where each scenario falls apart once more, as by product, a variable is in far fewer than all.
	shared := 4*least >= 3*count || least >= plainScenarios && 4*least >= count && 4*k <= count
	if count < manyScenarios {
		// Every chain has two halves. They count only if they are of one size, and short.
		return small && shared && 2*largest == total && largest <= 3*k
	}
	return small && shared && 3*largest <= 2*total && substantial >= manyScenarios
}

// shrink removes the ranked variables and returns the best cut met while putting them back:
// from the last to the first, or always the one that occurs in the fewest components.
func (h *hypergraph) shrink(ranking []int, byReach bool) (best cut) {
	rest := remainder{hypergraph: h, sets: disjoint.New(len(h.adjacent)), size: make([]int, len(h.adjacent))}
	rest.near, rest.all = newTally(len(h.adjacent)), newTally(len(h.adjacent))
	removed := h.mark(ranking)
	for j := range h.variables {
		if !removed[j] {
			rest.restore(j)
		}
	}
	for out := slices.Clone(ranking); len(out) > 0; {
		c := rest.describe(out)
		if c.merit() > best.merit() {
			best = c
		}
		next := len(out) - 1
		for k := next; byReach && k >= 0; k-- {
			if c.reach[k] < c.reach[next] {
				next = k
			}
		}
		rest.restore(out[next])
		out = slices.Delete(out, next, next+1)
	}
	return best
}

// remainder holds the components of a hypergraph without some variables.
type remainder struct {
	*hypergraph
	sets disjoint.Sets
	// size counts the variables of a component, at its root.
	size      []int
	near, all *tally
}

func (r *remainder) restore(j int) {
	r.size[j] = 1
	for _, edge := range r.adjacent[j] {
		if a, b := r.sets.Find(j), r.sets.Find(edge); a != b {
			r.sets.Join(a, b)
			r.size[r.sets.Find(a)] = r.size[a] + r.size[b]
		}
	}
}

func (r *remainder) describe(out []int) cut {
	c := cut{variables: slices.Clone(out), reach: make([]int, len(out))}
	for k, j := range out {
		for _, edge := range r.adjacent[j] {
			if root := r.sets.Find(edge); r.size[root] > 0 {
				r.near.add(root, 1)
				r.all.add(root, 1)
			}
		}
		c.reach[k] = len(r.near.keys)
		r.near.reset()
	}
	for _, root := range r.all.keys {
		c.sizes = append(c.sizes, r.size[root])
	}
	r.all.reset()
	return c
}

// rankByDegree lists the variables in the most edges. A first-stage variable is in one for each scenario.
func (h *hypergraph) rankByDegree(limit int) []int {
	order := identity(h.variables)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(len(h.adjacent[b]), len(h.adjacent[a])) })
	return order[:limit]
}
