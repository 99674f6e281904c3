package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
	"github.com/sunder-solver/sunder/internal/model/flat"
)

// refinements is how often the colours of variables take in those of their edges. More would tell
// too many periods at the ends of a chain from the others.
const refinements = 2

// edge is a set of variables that a row, a nonlinear term or a logical constraint ties.
type edge struct {
	variables []int
	// row says that the edge is a sum, and so may link blocks. Its nonlinear terms are edges too.
	row, nonlinear, equality bool
	// inRow marks the edge of a term that is part of a row.
	inRow  bool
	colour uint64
}

// graph is a model's hypergraph. Of variables that rows make equal, only the first is in edges.
type graph struct {
	model *expr.Model
	edges []edge
	// first is the first copy of each variable, and incident lists its edges.
	first    []int
	incident [][]int
	// curved marks the variables of nonlinear terms.
	curved []bool
	// A class is the variables, or the rows, that play one role, as those of one indexed declaration do.
	// Those of variables are in the order in which they are given to blocks, and those of rows by length.
	variableClasses, rowClasses [][]int
	// sums marks the rows that have most variables of some class, as an expectation has.
	sums []bool
	// used counts the variables in edges.
	used int
}

func newGraph(m *expr.Model, mergeCopies bool) *graph {
	n, w := len(m.Variables), &flat.Walker{Model: m}
	g := &graph{model: m, incident: make([][]int, n), curved: make([]bool, n), first: make([]int, n)}
	copies, shapes := disjoint.New(n), shapesOf(m)
	for _, c := range m.Constraints {
		s := w.Split(c.Body)
		if mergeCopies && isCopy(m, c, s) {
			copies.Join(m.VarIndex(s.Terms[0].Node), m.VarIndex(s.Terms[1].Node))
		} else if c.Lower > math.Inf(-1) || c.Upper < math.Inf(1) || !isLinear(m, s.Terms) {
			row := edge{variables: w.Support(c.Body), row: true, nonlinear: !isLinear(m, s.Terms), equality: c.Lower == c.Upper}
			row.colour = mix(g.addTerms(w, s, shapes, true), flag(row.equality))
			g.edges = append(g.edges, row)
		}
	}
	if len(m.Objectives) > 0 {
		g.addTerms(w, w.Split(m.Objectives[0].Body), shapes, false)
	}
	g.addLogic(w)
	for j := range g.first {
		g.first[j] = copies.Find(j)
	}
	g.index()
	g.classify()
	g.markSums()
	return g
}

func isLinear(m *expr.Model, terms []expr.Term) bool {
	return !slices.ContainsFunc(terms, func(t expr.Term) bool { return m.Op(t.Node) != expr.OpVar })
}

func isCopy(m *expr.Model, c expr.Constraint, s flat.Sum) bool {
	return len(s.Terms) == 2 && c.Lower == s.Constant && c.Upper == s.Constant && isLinear(m, s.Terms) && s.Terms[0].Coef == -s.Terms[1].Coef
}

// addTerms adds an edge for each nonlinear term of a sum, and gives the sum's colour.
func (g *graph) addTerms(w *flat.Walker, s flat.Sum, shapes []uint64, inRow bool) (colour uint64) {
	for _, t := range s.Terms {
		if colour += mix(shapes[t.Node], 1); w.Op(t.Node) != expr.OpVar {
			g.edges = append(g.edges, edge{variables: w.Support(t.Node), nonlinear: true, inRow: inRow, colour: shapes[t.Node]})
		}
	}
	return colour
}

func (g *graph) addLogic(w *flat.Walker) {
	m := g.model
	tie := func(variables []int) { g.edges = append(g.edges, edge{variables: variables, nonlinear: true}) }
	for _, a := range m.Assertions {
		tie(w.Support(a.Body))
	}
	for _, set := range m.Sets {
		tie(slices.Clone(set.Variables))
	}
	for _, pair := range m.Complements {
		tie(append(w.Support(m.Constraints[pair.Constraint].Body), pair.Variable))
	}
}

func (g *graph) index() {
	for e := range g.edges {
		edge := &g.edges[e]
		for k, j := range edge.variables {
			edge.variables[k] = g.first[j]
		}
		slices.Sort(edge.variables)
		edge.variables = slices.Compact(edge.variables)
		for _, j := range edge.variables {
			g.incident[j], g.curved[j] = append(g.incident[j], e), g.curved[j] || !edge.row
		}
	}
}

func mix(a, b uint64) uint64 {
	h := (a*0xff51afd7ed558ccd ^ b + 1) * 0x9e3779b97f4a7c15
	return h ^ h>>29
}

func flag(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// shapesOf hashes each expression without its numbers, and without telling variables apart.
func shapesOf(m *expr.Model) []uint64 {
	shapes := make([]uint64, m.Len())
	for id := range expr.ID(m.Len()) {
		var operands uint64
		for _, arg := range m.Args(id) {
			operands += mix(shapes[arg], 2)
		}
		shapes[id] = mix(uint64(m.Op(id)), operands)
	}
	return shapes
}

// classify finds the classes by colour refinement.
func (g *graph) classify() {
	colours := make([]uint64, len(g.incident))
	for round := range refinements {
		for j, edges := range g.incident {
			var around uint64
			for _, e := range edges {
				around += mix(g.edges[e].colour, 3)
			}
			colours[j] = mix(around, flag(g.model.Variables[j].Integer))
		}
		for e := 0; e < len(g.edges) && round < refinements-1; e++ {
			for _, j := range g.edges[e].variables {
				g.edges[e].colour += mix(colours[j], 4)
			}
		}
	}
	g.variableClasses = classes(len(colours), func(j int) (uint64, bool) { return colours[j], len(g.incident[j]) > 0 })
	g.rowClasses = classes(len(g.edges), func(e int) (uint64, bool) { return g.edges[e].colour, g.edges[e].row })
	for _, class := range g.variableClasses {
		g.used += len(class)
	}
	// Large classes go first, so that the few odd periods at the end of a chain do not take the others' place.
	slices.SortStableFunc(g.variableClasses, func(a, b []int) int {
		return cmp.Or(len(b)-len(a), len(g.incident[a[0]])-len(g.incident[b[0]]))
	})
	slices.SortStableFunc(g.rowClasses, func(a, b []int) int {
		return cmp.Or(len(g.edges[a[0]].variables)-len(g.edges[b[0]].variables), len(b)-len(a))
	})
}

func classes(n int, colourOf func(int) (colour uint64, included bool)) (found [][]int) {
	place := map[uint64]int{}
	for item := range n {
		colour, included := colourOf(item)
		if !included {
			continue
		}
		if _, known := place[colour]; !known {
			place[colour], found = len(found), append(found, nil)
		}
		found[place[colour]] = append(found[place[colour]], item)
	}
	return found
}

func (g *graph) markSums() {
	const leastClass = 3
	g.sums = make([]bool, len(g.edges))
	count := make([]int, len(g.edges))
	for _, class := range g.variableClasses {
		if len(class) < leastClass {
			continue
		}
		for _, j := range class {
			for _, e := range g.incident[j] {
				if count[e]++; g.edges[e].row && count[e] >= leastClass && 2*count[e] > len(class) {
					g.sums[e] = true
				}
			}
		}
		for _, j := range class {
			for _, e := range g.incident[j] {
				count[e] = 0
			}
		}
	}
}
