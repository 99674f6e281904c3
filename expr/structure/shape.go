package structure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// refinements is how often the colours of variables take in those of their surroundings.
const refinements = 3

// canonical rebuilds a scenario in an order that follows its structure, and not the order in which
// it was written, so that scenarios that differ only in data come out equal node for node.
// The first fixed variables keep their places; order gives the old index of each new variable.
func canonical(m *expr.Model, fixed int) (_ *expr.Model, order []int) {
	c := colour(m, fixed)
	sel := selection{
		variables: identity(len(m.Variables)), rows: identity(len(m.Constraints)),
		assertions: identity(len(m.Assertions)), sets: identity(len(m.Sets)),
		objective: sum{Terms: []expr.Term{{Coef: 1, Node: m.Objectives[0].Body}}},
	}
	sortBy(sel.variables[fixed:], func(j int) uint64 { return c[m.Var(j)] })
	sortBy(sel.rows, func(i int) uint64 { return mix(c[m.Constraints[i].Body], rowKind(m.Constraints[i])) })
	position := make([]int, len(sel.variables))
	for k, j := range sel.variables {
		position[j] = k
	}
	src := source{m, partnersOf(m), c.importInOrder, func(j int) int { return position[j] }}
	return src.extract(sel), sel.variables
}

func sortBy(items []int, key func(int) uint64) {
	slices.SortStableFunc(items, func(a, b int) int { return cmp.Compare(key(a), key(b)) })
}

// colouring gives each node a hash of its structure without the data.
type colouring []uint64

func mix(a, b uint64) uint64 {
	h := (a*0xff51afd7ed558ccd ^ b + 1) * 0x9e3779b97f4a7c15
	return h ^ h>>29
}

func flags(bits ...bool) (word uint64) {
	for k, bit := range bits {
		if bit {
			word |= 1 << k
		}
	}
	return word
}

func rowKind(c expr.Constraint) uint64 {
	return flags(finite(c.Lower), finite(c.Upper), c.Lower == c.Upper)
}

// parameter is a node's parameter where that is structure, as an exponent is, and 0 where it is data.
func parameter(g *expr.Graph, id expr.ID) float64 {
	if op := g.Op(id); op == expr.OpConst || op == expr.OpSum {
		return 0
	}
	return g.Param(id)
}

func commutes(op expr.Op) bool { return op == expr.OpSum || op == expr.OpMul }

// role tells the operands of a node apart, unless their order does not matter.
func role(op expr.Op, position int) uint64 {
	if commutes(op) {
		return 0
	}
	return uint64(position)
}

// colour runs colour refinement: a node's colour comes from its operands, and a variable's next
// colour from all the places where it is used. Variable j of m is its node j.
func colour(m *expr.Model, fixed int) colouring {
	c, uses := make(colouring, m.Len()), make([]uint64, m.Len())
	for j, v := range m.Variables {
		c[j] = mix(uint64(min(j, fixed)), flags(v.Integer, v.Semi))
	}
	for range refinements {
		c.spreadUp(m)
		clear(uses)
		uses[m.Objectives[0].Body]++
		for _, row := range m.Constraints {
			uses[row.Body] += mix(1, rowKind(row))
		}
		for id := expr.ID(m.Len()) - 1; id >= 0; id-- {
			for k, arg := range m.Args(id) {
				uses[arg] += mix(mix(uses[id], c[id]), role(m.Op(id), k))
			}
		}
		for j := range m.Variables {
			c[j] = mix(c[j], uses[j])
		}
	}
	c.spreadUp(m)
	return c
}

func (c colouring) spreadUp(m *expr.Model) {
	for id := expr.ID(len(m.Variables)); id < expr.ID(m.Len()); id++ {
		var operands uint64
		for k, arg := range m.Args(id) {
			operands += mix(c[arg], role(m.Op(id), k))
		}
		c[id] = mix(mix(uint64(m.Op(id)), math.Float64bits(parameter(&m.Graph, id))), operands)
	}
}

// importInOrder is an importer that builds depth first, taking commuting operands by colour.
func (c colouring) importInOrder(dst, src *expr.Graph, roots []expr.ID, variable func(int) expr.ID) []expr.ID {
	image, opened := slices.Repeat([]expr.ID{none}, src.Len()), make([]bool, src.Len())
	imported := make([]expr.ID, len(roots))
	for k, root := range roots {
		for stack := []expr.ID{root}; len(stack) > 0; {
			id := stack[len(stack)-1]
			if !opened[id] {
				opened[id] = true
				for _, t := range slices.Backward(c.operands(src, id)) {
					stack = append(stack, t.Node)
				}
				continue
			}
			stack = stack[:len(stack)-1]
			switch {
			case image[id] != none:
			case src.Op(id) == expr.OpVar:
				image[id] = variable(src.VarIndex(id))
			case src.Op(id) == expr.OpSum:
				terms := c.operands(src, id)
				for p := range terms {
					terms[p].Node = image[terms[p].Node]
				}
				image[id] = dst.Linear(src.Param(id), terms...)
			default:
				image[id] = dst.Copy(src, id, func(arg expr.ID) expr.ID { return image[arg] })
			}
		}
		imported[k] = image[root]
	}
	return imported
}

func (c colouring) operands(g *expr.Graph, id expr.ID) []expr.Term {
	terms := make([]expr.Term, len(g.Args(id)))
	for k, arg := range g.Args(id) {
		terms[k] = expr.Term{Coef: g.Coefs(id)[k], Node: arg}
	}
	if commutes(g.Op(id)) {
		slices.SortStableFunc(terms, func(a, b expr.Term) int { return cmp.Compare(c[a.Node], c[b.Node]) })
	}
	return terms
}

func (t *TwoStage) classifyShapes() {
	shapes := map[string]int{}
	for s := range t.Scenarios {
		key := shapeOf(t.Scenarios[s].Model)
		if _, known := shapes[key]; !known {
			shapes[key] = len(shapes)
		}
		t.Scenarios[s].Shape = shapes[key]
	}
	t.Shapes = len(shapes)
}

// shapeOf spells out all of a model but its data, so equal shapes never rest on a hash.
func shapeOf(m *expr.Model) string {
	var key []byte
	for id := range expr.ID(m.Len()) {
		key = fmt.Appendln(key, uint8(m.Op(id)), parameter(&m.Graph, id), m.Args(id))
	}
	for _, v := range m.Variables {
		key = fmt.Appendln(key, "variable", v.Integer, v.Semi)
	}
	for _, row := range m.Constraints {
		key = fmt.Appendln(key, "row", row.Body)
	}
	for _, a := range m.Assertions {
		key = fmt.Appendln(key, "assertion", a.Body)
	}
	for _, o := range m.Objectives {
		key = fmt.Appendln(key, "objective", o.Body)
	}
	return string(fmt.Append(key, m.Sets, m.Complements))
}
