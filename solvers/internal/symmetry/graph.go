package symmetry

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// graph is a model's expression graph with a label on each node and edge.
type graph struct {
	model  *expr.Model
	nodes  []expr.ID // those in use, in topological order
	nodeOf []expr.ID // by variable, or -1
	// roles is a hash, by node, of the constraints and the objective that it is the body of.
	roles []uint64
	// signless marks the differences a·x − a·y that only even functions use, so that x and y may swap.
	signless []bool
	edges    int
	effort   int

	shapes   map[string]int32 // numbers the distinct expressions
	identity []body
}

func newGraph(m *expr.Model) *graph {
	g := &graph{
		model: m, nodeOf: slices.Repeat([]expr.ID{-1}, len(m.Variables)),
		roles: make([]uint64, m.Len()), signless: make([]bool, m.Len()), shapes: map[string]int32{},
	}
	roots := []expr.ID{m.Objectives[0].Body}
	g.roles[roots[0]] = mix(1, 2)
	for _, c := range m.Constraints {
		roots = append(roots, c.Body)
		g.roles[c.Body] += mix(bits(c.Lower), bits(c.Upper))
	}
	g.nodes = m.Reachable(roots...)
	for _, id := range g.nodes {
		if m.Op(id) == expr.OpVar {
			g.nodeOf[m.VarIndex(id)] = id
		}
		coefs := m.Coefs(id)
		g.signless[id] = m.Op(id) == expr.OpSum && g.roles[id] == 0 && m.Param(id) == 0 && len(coefs) == 2 && coefs[0] == -coefs[1]
		even := m.Op(id) == expr.OpAbs || m.Op(id) == expr.OpPow && math.Mod(m.Param(id), 2) == 0
		for _, arg := range m.Args(id) {
			g.signless[arg] = g.signless[arg] && even
		}
		g.edges += len(coefs) + 1
	}
	return g
}

func (g *graph) sweepEffort() int { return 2*g.edges + 8*len(g.nodeOf) }

func (g *graph) hasEffortLeft() bool { return g.effort < max(leastEffort, leastSweeps*g.sweepEffort()) }

func bits(v float64) uint64 { return math.Float64bits(v + 0) }

func mix(a, b uint64) uint64 {
	h := (a*0x9e3779b97f4a7c15 ^ b ^ b>>32) + 0x632be59bd9b4e019
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

// label is equal on the edges to those operands of a node that may swap.
func (g *graph) label(id expr.ID, operand int) uint64 {
	switch g.model.Op(id) {
	case expr.OpSum:
		if g.signless[id] {
			return bits(math.Abs(g.model.Coefs(id)[operand]))
		}
		return bits(g.model.Coefs(id)[operand])
	case expr.OpMul, expr.OpMin, expr.OpMax:
		return 0
	}
	return uint64(operand)
}

// kind tells the operators apart, and signless sums from others.
func (g *graph) kind(id expr.ID) uint64 {
	if g.signless[id] {
		return math.MaxUint8 + 1
	}
	return uint64(g.model.Op(id))
}

func (g *graph) variableColours() []uint64 {
	colours := make([]uint64, len(g.model.Variables))
	for j, v := range g.model.Variables {
		if colours[j] = mix(bits(v.Lower), bits(v.Upper)); v.Integer {
			colours[j] = mix(colours[j], 1)
		}
	}
	return colours
}

// refine recolours the variables by their surroundings, until that tells no more of them apart.
func (g *graph) refine(start []uint64) []uint64 {
	colours := slices.Clone(start)
	up, down := make([]uint64, g.model.Len()), make([]uint64, g.model.Len())
	for classes := 0; g.hasEffortLeft(); {
		g.sweep(colours, up, down)
		sorted := slices.Clone(colours)
		slices.Sort(sorted)
		before := classes
		if classes = len(slices.Compact(sorted)); classes == before || classes == len(colours) {
			break
		}
	}
	return colours
}

// sweep passes the colours up from the variables, and what the users of each node look like back down.
func (g *graph) sweep(colours, up, down []uint64) {
	m := g.model
	g.effort += g.sweepEffort()
	for _, id := range g.nodes {
		if down[id] = g.roles[id]; m.Op(id) == expr.OpVar {
			up[id] = colours[m.VarIndex(id)]
			continue
		}
		up[id] = mix(g.kind(id), bits(m.Param(id)))
		for k, arg := range m.Args(id) {
			up[id] += mix(up[arg], g.label(id, k))
		}
	}
	for _, id := range slices.Backward(g.nodes) {
		colour := mix(up[id], down[id])
		for k, arg := range m.Args(id) {
			down[arg] += mix(colour, g.label(id, k))
		}
		if m.Op(id) == expr.OpVar {
			colours[m.VarIndex(id)] = colour
		}
	}
}

// body is a constraint or, with NaN sides, the objective, by the number of its expression.
type body struct {
	shape        int32
	lower, upper uint64
}

// isSymmetry reports whether p keeps the marks and turns the model into itself.
func (g *graph) isSymmetry(p []int32, marks []uint64) bool {
	for j, image := range p {
		a, b := &g.model.Variables[j], &g.model.Variables[image]
		if marks[j] != marks[image] || a.Lower != b.Lower || a.Upper != b.Upper || a.Integer != b.Integer {
			return false
		}
	}
	if g.identity == nil {
		g.identity = g.bodies(func(j int) int { return j })
	}
	return slices.Equal(g.bodies(func(j int) int { return int(p[j]) }), g.identity)
}

// bodies is a canonical list of the model's parts, with its variables renamed.
func (g *graph) bodies(rename func(j int) int) []body {
	m := g.model
	g.effort += 15 * g.edges
	shape := make([]int32, m.Len())
	var operands [][2]uint64
	var key []byte
	for _, id := range g.nodes {
		operands = append(operands[:0], [2]uint64{g.kind(id), bits(m.Param(id))})
		if m.Op(id) == expr.OpVar {
			operands[0][1] = uint64(rename(m.VarIndex(id)))
		}
		for k, arg := range m.Args(id) {
			operands = append(operands, [2]uint64{uint64(shape[arg]), g.label(id, k)})
		}
		slices.SortFunc(operands[1:], func(a, b [2]uint64) int { return slices.Compare(a[:], b[:]) })
		key = key[:0]
		for _, operand := range operands {
			key = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(key, operand[0]), operand[1])
		}
		var known bool
		if shape[id], known = g.shapes[string(key)]; !known {
			shape[id] = int32(len(g.shapes))
			g.shapes[string(key)] = shape[id]
		}
	}
	parts := []body{{shape[m.Objectives[0].Body], bits(math.NaN()), 0}}
	for _, c := range m.Constraints {
		parts = append(parts, body{shape[c.Body], bits(c.Lower), bits(c.Upper)})
	}
	slices.SortFunc(parts, func(a, b body) int {
		return cmp.Or(cmp.Compare(a.shape, b.shape), cmp.Compare(a.lower, b.lower), cmp.Compare(a.upper, b.upper))
	})
	return parts
}
