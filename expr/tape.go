package expr

import (
	"math"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// none stands where there is no node or edge.
const none = -1

// tape is the part of a graph that some roots need, with fixed variables folded into constants.
type tape struct {
	g         Graph
	roots     []ID
	affine    []bool // by node
	variables int    // one more than the largest variable index

	// By node of the source graph:
	needed   []bool
	image    []ID      // its node on the tape, or none if it is constant
	constant []float64 // its value, if it is constant
}

func (t *tape) record(g *Graph, roots []ID, fixed []float64) {
	t.g.nodes, t.g.args, t.g.coefs = t.g.nodes[:0], t.g.args[:0], t.g.coefs[:0]
	t.roots, t.affine, t.variables = t.roots[:0], t.affine[:0], 0
	t.needed = reuse.Zeroed(t.needed, g.Len())
	t.image = reuse.Zeroed(t.image, g.Len())
	t.constant = reuse.Zeroed(t.constant, g.Len())
	for _, root := range roots {
		t.needed[root] = true
	}
	for id := ID(g.Len() - 1); id >= 0; id-- {
		if t.needed[id] {
			for _, arg := range g.Args(id) {
				t.needed[arg] = true
			}
		}
	}
	for id := range ID(g.Len()) {
		if t.needed[id] {
			t.image[id] = t.fold(g, id, fixed)
		}
	}
	for _, root := range roots {
		t.roots = append(t.roots, t.operand(root))
	}
}

// fold puts node id of g on the tape, or finds it constant and gives none.
func (t *tape) fold(g *Graph, id ID, fixed []float64) ID {
	op, args := g.Op(id), g.Args(id)
	if op == OpVar && (fixed == nil || math.IsNaN(fixed[g.VarIndex(id)])) {
		t.variables = max(t.variables, g.VarIndex(id)+1)
		return t.emit(OpVar, g.Param(id), len(t.g.args))
	}
	varies := false
	for _, arg := range args {
		varies = varies || t.image[arg] != none
	}
	switch {
	case !varies:
		t.constant[id] = g.evalNode(id, fixed, t.constant)
		return none
	case op == OpSum:
		return t.foldSum(g, id)
	case len(args) > 1:
		if image, ok := t.foldConstantOperand(g, id); ok {
			return image
		}
	}
	var operands [3]ID
	for k, arg := range args {
		operands[k] = t.operand(arg)
	}
	first := len(t.g.args)
	for k := range args {
		t.g.push(operands[k], 1)
	}
	return t.emit(op, g.Param(id), first)
}

func (t *tape) foldSum(g *Graph, id ID) ID {
	first, constant, coefs := len(t.g.args), g.Param(id), g.Coefs(id)
	for k, arg := range g.Args(id) {
		if t.image[arg] == none {
			constant += float64(coefs[k] * t.constant[arg]) // not fused, as in evaluation
		} else {
			t.g.push(t.image[arg], coefs[k])
		}
	}
	return t.emit(OpSum, constant, first)
}

// foldConstantOperand simplifies a node of which some operand, but not every one, is constant.
func (t *tape) foldConstantOperand(g *Graph, id ID) (ID, bool) {
	op, args := g.Op(id), g.Args(id)
	a, b := t.image[args[0]], t.image[args[1]]
	x, y := t.constant[args[0]], t.constant[args[1]]
	switch {
	case op == OpMul && a == none:
		return t.scale(x, b), true
	case op == OpMul && b == none:
		return t.scale(y, a), true
	case op == OpDiv && b == none:
		return t.scale(1/y, a), true
	case op == OpPowVar && b == none && y == 1:
		return a, true
	case op == OpPowVar && b == none && finite(y):
		t.g.push(a, 1)
		return t.emit(OpPow, y, len(t.g.args)-1), true
	case op == OpIf && a == none && !math.IsNaN(x):
		branch := args[1]
		if x == 0 {
			branch = args[2]
		}
		t.constant[id] = t.constant[branch]
		return t.image[branch], true
	}
	return none, false
}

func (t *tape) scale(c float64, a ID) ID {
	switch c {
	case 0:
		return none
	case 1:
		return a
	}
	t.g.push(a, c)
	return t.emit(OpSum, 0, len(t.g.args)-1)
}

// operand is the tape's node for a node of the source graph, also for a constant one.
func (t *tape) operand(source ID) ID {
	if t.image[source] == none {
		return t.emit(OpConst, t.constant[source], len(t.g.args))
	}
	return t.image[source]
}

// emit finishes the node whose operands were pushed from position first on.
func (t *tape) emit(op Op, param float64, first int) ID {
	affine := op == OpSum || op == OpVar || op == OpConst
	for _, arg := range t.g.args[first:] {
		affine = affine && t.affine[arg]
	}
	t.affine = append(t.affine, affine)
	t.g.nodes = append(t.g.nodes, node{op: op, first: int32(first), count: int32(len(t.g.args) - first), param: param})
	return ID(len(t.g.nodes) - 1)
}
