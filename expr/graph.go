package expr

import (
	"math"
	"math/bits"
	"slices"
)

// ID is a node's position in its Graph. Operands have smaller IDs than their users.
type ID int32

// Graph is a directed acyclic graph of expressions in which equal expressions are one node.
// The zero value is empty. Reading is safe from many goroutines; building is not.
type Graph struct {
	nodes []node
	args  []ID
	coefs []float64 // parallel to args; meaningful in sums
	slots []ID      // open-addressing hash table of ID+1
	// variables has the ID+1 of each variable's node. In a large graph that is much quicker than the table.
	variables []ID
}

type node struct {
	op           Op
	first, count int32
	hash         uint32 // kept so that the table grows, and most probes end, without reading operands
	param        float64
}

// Len is the number of nodes.
func (g *Graph) Len() int { return len(g.nodes) }

// Op is the operator of a node.
func (g *Graph) Op(id ID) Op { return g.nodes[id].op }

// Args are the operands of a node. The caller must not change them.
func (g *Graph) Args(id ID) []ID {
	n := &g.nodes[id]
	return g.args[n.first : n.first+n.count : n.first+n.count]
}

// Coefs are the coefficients of a sum's operands. The caller must not change them.
func (g *Graph) Coefs(id ID) []float64 {
	n := &g.nodes[id]
	return g.coefs[n.first : n.first+n.count : n.first+n.count]
}

// Param is the value of a constant, the constant term of a sum, or an operator's parameter.
func (g *Graph) Param(id ID) float64 { return g.nodes[id].param }

// VarIndex is the index of the variable that an OpVar node stands for.
func (g *Graph) VarIndex(id ID) int { return int(g.nodes[id].param) }

// Reachable lists the nodes that the roots depend on, themselves included, in topological order.
// Its cost follows the size of the answer, not of the graph.
func (g *Graph) Reachable(roots ...ID) []ID {
	if g.isMuchOf(len(roots)) {
		return g.sweep(roots)
	}
	var found []ID
	seen := make(map[ID]struct{}, len(roots))
	visit := func(ids []ID) {
		for _, id := range ids {
			if _, ok := seen[id]; !ok {
				seen[id] = struct{}{}
				found = append(found, id)
			}
		}
	}
	visit(roots)
	for k := 0; k < len(found); k++ {
		if g.isMuchOf(len(found) + len(g.Args(found[k]))) {
			return g.sweep(roots)
		}
		visit(g.Args(found[k]))
	}
	slices.Sort(found)
	return found
}

// isMuchOf reports whether a pass over all nodes is cheaper than a map of so many.
func (g *Graph) isMuchOf(nodes int) bool { return 64*nodes > len(g.nodes) }

// sweep is Reachable by a pass over the whole graph.
func (g *Graph) sweep(roots []ID) []ID {
	needed, count := make([]bool, len(g.nodes)), 0
	for _, id := range roots {
		needed[id] = true
	}
	for id := ID(len(g.nodes)) - 1; id >= 0; id-- {
		if needed[id] {
			count++
			for _, arg := range g.Args(id) {
				needed[arg] = true
			}
		}
	}
	found := make([]ID, 0, count)
	for id, is := range needed {
		if is {
			found = append(found, ID(id))
		}
	}
	return found
}

// Grow reserves room for about so many more nodes and operands, which makes building them faster.
func (g *Graph) Grow(nodes, operands int) {
	g.nodes = slices.Grow(g.nodes, nodes)
	g.args, g.coefs = slices.Grow(g.args, operands), slices.Grow(g.coefs, operands)
	if size := 2 << bits.Len(uint(len(g.nodes)+nodes)); size > len(g.slots) {
		g.resizeTable(size)
	}
}

func (g *Graph) clone() Graph {
	return Graph{slices.Clone(g.nodes), slices.Clone(g.args), slices.Clone(g.coefs), slices.Clone(g.slots), slices.Clone(g.variables)}
}

// push adds an operand to the node under construction.
func (g *Graph) push(arg ID, coef float64) {
	if len(g.args) == cap(g.args) { // append alone would grow a long slice in small steps
		g.args, g.coefs = slices.Grow(g.args, len(g.args)), slices.Grow(g.coefs, len(g.args))
	}
	g.args = append(g.args, arg)
	g.coefs = append(g.coefs, coef)
}

// drop forgets the operands pushed from position first on.
func (g *Graph) drop(first int) {
	g.args, g.coefs = g.args[:first], g.coefs[:first]
}

// intern finishes the node whose operands were pushed from position first on, or finds its twin.
func (g *Graph) intern(op Op, param float64, first int) ID {
	if len(g.nodes) == cap(g.nodes) {
		g.nodes = slices.Grow(g.nodes, len(g.nodes))
	}
	if isListed(op, param) {
		return g.internVariable(int(param))
	}
	if 2*len(g.nodes) >= len(g.slots) {
		g.resizeTable(max(64, 4*len(g.slots)))
	}
	if param == 0 {
		param = 0 // -0 and 0 are one constant
	}
	id := ID(len(g.nodes))
	g.nodes = append(g.nodes, node{op: op, first: int32(first), count: int32(len(g.args) - first), param: param})
	g.nodes[id].hash = uint32(g.hash(id))
	slot := g.findSlot(id)
	if twin := *slot; twin != 0 {
		g.nodes = g.nodes[:id]
		g.drop(first)
		return twin - 1
	}
	*slot = id + 1
	return id
}

func (g *Graph) resizeTable(size int) {
	g.slots = make([]ID, size)
	for id := range ID(len(g.nodes)) {
		if n := &g.nodes[id]; !isListed(n.op, n.param) {
			*g.findSlot(id) = id + 1
		}
	}
}

// isListed reports whether a node is in the list of variables, and not in the table.
func isListed(op Op, param float64) bool {
	const maxIndex = 1 << 24
	return op == OpVar && param >= 0 && param < maxIndex
}

func (g *Graph) internVariable(j int) ID {
	if missing := j + 1 - len(g.variables); missing > 0 {
		g.variables = append(g.variables, make([]ID, max(missing, len(g.variables)))...)
	}
	if g.variables[j] == 0 {
		g.nodes = append(g.nodes, node{op: OpVar, first: int32(len(g.args)), param: float64(j)})
		g.variables[j] = ID(len(g.nodes))
	}
	return g.variables[j] - 1
}

func (g *Graph) findSlot(id ID) *ID {
	mask, hash := uint32(len(g.slots)-1), g.nodes[id].hash
	for h := hash; ; h++ {
		if slot := &g.slots[h&mask]; *slot == 0 || g.nodes[*slot-1].hash == hash && g.equal(*slot-1, id) {
			return slot
		}
	}
}

func (g *Graph) hash(id ID) uint64 {
	mix := func(h, v uint64) uint64 {
		h = (h ^ v ^ v>>32) * 0x9e3779b97f4a7c15
		return h ^ h>>29
	}
	h := mix(mix(1, uint64(g.Op(id))), math.Float64bits(g.Param(id)))
	coefs := g.Coefs(id)
	for k, arg := range g.Args(id) {
		h = mix(mix(h, uint64(arg)), math.Float64bits(coefs[k]))
	}
	return h
}

func (g *Graph) equal(a, b ID) bool {
	return g.Op(a) == g.Op(b) && math.Float64bits(g.Param(a)) == math.Float64bits(g.Param(b)) &&
		slices.Equal(g.Args(a), g.Args(b)) && slices.Equal(g.Coefs(a), g.Coefs(b))
}
