package presolve

import (
	"maps"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/export"
)

// standardizeAssertions splits the assertions at each "and", and adds a constraint for each part but
// those that say a ≠ b. It returns these as the tests a = b that must fail: a group for each alldiff,
// and one for all others.
func (c *comparisons) standardizeAssertions() (groups [][]expr.ID) {
	m := c.model
	var singles []expr.ID
	seen := map[expr.ID]bool{}
	for _, a := range m.Assertions {
		for stack := []expr.ID{a.Body}; len(stack) > 0; {
			id := stack[len(stack)-1]
			if stack = stack[:len(stack)-1]; seen[id] {
				continue
			}
			seen[id] = true
			switch args, tests := m.Args(id), c.failingTests(id); {
			case m.Op(id) == expr.OpIf && m.Op(args[2]) == expr.OpConst && m.Param(args[2]) == 0:
				stack = append(stack, args[1], args[0])
			case len(tests) == 1:
				singles = append(singles, tests[0])
			case len(tests) > 1:
				groups = append(groups, tests)
			default:
				m.Constrain(a.Name, 1, truth(m, c.facts, id), infinity)
			}
		}
	}
	return append(groups, singles)
}

// failingTests lists tests of equality that all fail just where the node is true, if it has that form.
func (c *comparisons) failingTests(id expr.ID) []expr.ID {
	m := c.model
	count, negated := export.Negation(&m.Graph, id)
	if m.Op(id) == expr.OpIsZero {
		count = m.Args(id)[0]
	}
	isOther := func(id expr.ID) bool { return m.Op(id) != expr.OpIsZero }
	switch {
	case count == id:
	case !isOther(count):
		return []expr.ID{count}
	case !negated && m.Op(count) == expr.OpSum && m.Param(count) == 0 && slices.Min(m.Coefs(count)) >= 1 && !slices.ContainsFunc(m.Args(count), isOther):
		return slices.Clone(m.Args(count))
	}
	return nil
}

// disequality says that first ≠ second + offset, for two expressions that are not constant.
type disequality struct {
	first, second expr.ID
	offset        float64
}

func between(a, b shifted) disequality {
	if a.node > b.node {
		a, b = b, a
	}
	return disequality{a.node, b.node, b.offset - a.offset}
}

// keepApart requires tests of equality to fail. Expressions that differ in pairs are taken
// together, as rows on all of them are much tighter than those on each pair.
func (c *comparisons) keepApart(tests []expr.ID) {
	m := c.model
	var pairs []disequality
	for _, test := range tests {
		left, right, ok := c.sides(m.Args(test)[0])
		isPair := ok && left.node != noNode && right.node != noNode && left.node != right.node
		if isPair {
			pairs = append(pairs, between(left, right))
		}
		if !isPair || !c.assignable(left) || !c.assignable(right) {
			m.Constrain("", -infinity, c.rewrite(test), 0)
		}
	}
	for _, clique := range coverByCliques(pairs) {
		c.useEachValueOnce(clique)
		if len(clique) > 2 && slices.ContainsFunc(clique, func(a shifted) bool { return !c.assignable(a) }) {
			c.boundSum(clique)
		}
	}
}

// coverByCliques greedily finds sets whose members all differ, until each pair is in one of them.
func coverByCliques(pairs []disequality) (cliques [][]shifted) {
	covered, neighbours := make(map[disequality]bool, len(pairs)), map[expr.ID][]shifted{}
	for _, p := range pairs {
		covered[p] = false
		neighbours[p.first] = append(neighbours[p.first], shifted{p.second, p.offset})
		neighbours[p.second] = append(neighbours[p.second], shifted{p.first, -p.offset})
	}
	for _, p := range pairs {
		if covered[p] {
			continue
		}
		clique := []shifted{{p.first, 0}, {p.second, p.offset}}
		covered[p] = true
		for _, candidate := range neighbours[p.first] {
			if slices.ContainsFunc(clique, func(member shifted) bool {
				_, differ := covered[between(member, candidate)]
				return !differ
			}) {
				continue
			}
			for _, member := range clique {
				covered[between(member, candidate)] = true
			}
			clique = append(clique, candidate)
		}
		cliques = append(cliques, clique)
	}
	return cliques
}

// useEachValueOnce lets at most one of the assignable members have each value, and exactly one if no value is spare.
func (c *comparisons) useEachValueOnce(clique []shifted) {
	members := slices.DeleteFunc(slices.Clone(clique), func(a shifted) bool { return !c.assignable(a) })
	if len(members) < 2 {
		return
	}
	takers := map[float64][]expr.ID{}
	for _, member := range members {
		for value, indicator := range c.indicators(member) {
			takers[value] = append(takers[value], indicator)
		}
	}
	least := -infinity
	if len(takers) <= len(members) {
		least = 1
	}
	for _, value := range slices.Sorted(maps.Keys(takers)) {
		c.model.Constrain("", least, c.model.Add(takers[value]...), 1)
	}
}

// boundSum keeps the sum of distinct whole numbers between that of the least and that of the greatest that their bounds allow.
func (c *comparisons) boundSum(clique []shifted) {
	var sum form
	var lowest, negatedHighest []float64
	for _, member := range clique {
		span := c.facts.Range(member.node)
		sum.add(1, form{constant: member.offset, terms: []expr.Term{{Coef: 1, Node: c.images[member.node]}}})
		lowest, negatedHighest = append(lowest, math.Ceil(span.Lo)+member.offset), append(negatedHighest, -math.Floor(span.Hi)-member.offset)
	}
	c.model.Constrain("", leastDistinctSum(lowest), sum.node(&c.model.Graph), -leastDistinctSum(negatedHighest))
}

func leastDistinctSum(lowerBounds []float64) (sum float64) {
	value := -infinity
	for _, bound := range slices.Sorted(slices.Values(lowerBounds)) {
		value = max(value+1, bound)
		sum += value
	}
	return sum
}
