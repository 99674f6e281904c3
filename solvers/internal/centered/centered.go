// Package centered encloses expressions and their slopes over a box, in outward-rounded interval
// arithmetic. The slopes give centered forms (Krawczyk and Nickel 1982), whose overestimate
// shrinks with the square of the box's width, and the matrices of existence tests.
package centered

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

type span = interval.Interval

// Functions is a list of expressions of one graph. It is not safe for concurrent use.
type Functions struct {
	graph *expr.Graph
	roots []expr.ID
	live  []expr.ID // the nodes that some root depends on, ascending
	tapes []tape    // by function, made on demand

	// By node.
	ranges  []span
	defined []bool
	adjoint []span // zero between uses
	visited []bool // false between uses

	gradient, middle, atMiddle, enclosures []span
}

// tape lists what one function depends on.
type tape struct {
	inner     []expr.ID // descending
	leaves    []expr.ID // parallel to variables
	variables []int32
	made      bool
}

// New prepares for the expressions roots of g, which must not change afterwards.
func New(g *expr.Graph, roots []expr.ID) *Functions {
	n := g.Len()
	f := &Functions{
		graph: g, roots: roots, tapes: make([]tape, len(roots)),
		ranges: make([]span, n), defined: make([]bool, n), adjoint: make([]span, n), visited: make([]bool, n),
	}
	f.live = f.reachable(roots...)
	return f
}

// reachable is Graph.Reachable with a table for its set, which pays when there are many calls.
func (f *Functions) reachable(roots ...expr.ID) (found []expr.ID) {
	for next, k := roots, 0; ; k++ {
		for _, id := range next {
			if !f.visited[id] {
				f.visited[id], found = true, append(found, id)
			}
		}
		if k == len(found) {
			break
		}
		next = f.graph.Args(found[k])
	}
	for _, id := range found {
		f.visited[id] = false
	}
	slices.Sort(found)
	return found
}

func (f *Functions) tape(k int) *tape {
	t := &f.tapes[k]
	if t.made {
		return t
	}
	for _, id := range slices.Backward(f.reachable(f.roots[k])) {
		switch f.graph.Op(id) {
		case expr.OpConst:
		case expr.OpVar:
			t.leaves, t.variables = append(t.leaves, id), append(t.variables, int32(f.graph.VarIndex(id)))
		default:
			t.inner = append(t.inner, id)
		}
	}
	t.made = true
	return t
}

// Variables lists the variables of function k, in the order of its Slopes.
func (f *Functions) Variables(k int) []int32 { return f.tape(k).variables }

// Range encloses function k where it is defined in the box of the last Evaluate.
func (f *Functions) Range(k int) interval.Interval { return f.ranges[f.roots[k]] }

// NodeRange is Range for any node that a function depends on.
func (f *Functions) NodeRange(id expr.ID) interval.Interval { return f.ranges[id] }

// Defined reports whether function k is proved to be defined, without overflow, on all of that box.
func (f *Functions) Defined(k int) bool { return f.defined[f.roots[k]] }

// Evaluate moves to a box, and computes the natural interval extension of every function.
func (f *Functions) Evaluate(box []interval.Interval) {
	for _, id := range f.live {
		value, defined := f.evaluate(id, box)
		f.ranges[id], f.defined[id] = value, defined && !value.IsEmpty() && value.IsBounded()
	}
}

func (f *Functions) evaluate(id expr.ID, box []span) (value span, defined bool) {
	g := f.graph
	op, args, p := g.Op(id), g.Args(id), g.Param(id)
	switch op {
	case expr.OpConst:
		return interval.Point(p), true
	case expr.OpVar:
		return box[g.VarIndex(id)], true
	case expr.OpSum:
		value, defined = interval.Point(p), true
		for k, coef := range g.Coefs(id) {
			value, defined = value.Add(f.ranges[args[k]].Scale(coef)), defined && f.defined[args[k]]
		}
		return value, defined
	}
	x, defined := f.ranges[args[0]], f.defined[args[0]]
	switch {
	case x.IsEmpty():
		return x, false
	case op == expr.OpIf:
		if k, decided := Branch(x); decided {
			return f.ranges[args[k]], defined && f.defined[args[k]]
		}
		return f.ranges[args[1]].Hull(f.ranges[args[2]]), defined && f.defined[args[1]] && f.defined[args[2]]
	case op == expr.OpPow && p == 2:
		return x.Square(), defined
	case len(args) == 1:
		rule := operator.UnaryRule(op)
		return rule.Range(x, p), defined && rule.Defined(x, p)
	}
	rule, y := operator.BinaryRule(op), f.ranges[args[1]]
	if y.IsEmpty() {
		return y, false
	}
	return rule.Range(x, y), defined && f.defined[args[1]] && rule.Defined(x, y)
}

// Branch is the operand, 1 or 2, that an If takes for every value of its condition, if there is one.
func Branch(condition span) (operand int, decided bool) {
	if !condition.Contains(0) {
		return 1, true
	}
	return 2, condition.IsPoint()
}

// Slopes gives intervals S with f(x) − f(y) ∈ Σ S[i]·(x[j] − y[j]), j = Variables(k)[i], for all
// x and y in the box of the last Evaluate. Function k must be Defined. A kink has a wide slope,
// and a jump or a vertical tangent an unbounded one. The slice is valid until the next call.
func (f *Functions) Slopes(k int) []interval.Interval {
	t := f.tape(k)
	f.adjoint[f.roots[k]] = interval.Point(1)
	for _, id := range t.inner {
		if weight := f.adjoint[id]; weight != (span{}) {
			f.adjoint[id] = span{}
			f.spread(id, weight)
		}
	}
	f.gradient = f.gradient[:0]
	for _, id := range t.leaves {
		f.gradient, f.adjoint[id] = append(f.gradient, f.adjoint[id]), span{}
	}
	return f.gradient
}

// spread is one step of the chain rule, from a node to its operands.
func (f *Functions) spread(id expr.ID, weight span) {
	g := f.graph
	op, args := g.Op(id), g.Args(id)
	add := func(arg expr.ID, share span) { f.adjoint[arg] = f.adjoint[arg].Add(share) }
	switch x := f.ranges[args[0]]; {
	case op == expr.OpSum:
		for k, coef := range g.Coefs(id) {
			add(args[k], weight.Scale(coef))
		}
	case op == expr.OpIf:
		if k, decided := Branch(x); decided {
			add(args[k], weight)
			return
		}
		for _, arg := range args {
			add(arg, interval.Entire())
		}
	case len(args) == 1:
		add(args[0], weight.Mul(unarySlope(op, x, g.Param(id))))
	default:
		dx, dy := binarySlopes(op, x, f.ranges[args[1]])
		add(args[0], weight.Mul(dx))
		add(args[1], weight.Mul(dy))
	}
}

func unarySlope(op expr.Op, x span, p float64) span {
	if op == expr.OpPow && p == 2 {
		return x.Scale(2)
	}
	switch first, _, smooth := operator.UnaryRule(op).DerivativeRanges(x, p); {
	case smooth:
		return first
	case op == expr.OpAbs:
		return span{Lo: -1, Hi: 1}
	case (op == expr.OpPow || op == expr.OpSignPow) && p > 1 && interval.SubDown(p, 1) == interval.SubUp(p, 1):
		// At 0 such a power has a first derivative, though maybe no second.
		size := operator.UnaryRule(expr.OpPow).Range(x.Abs(), p-1).Scale(p)
		if op == expr.OpSignPow || x.Lo >= 0 {
			return size
		}
		return size.Hull(size.Neg())
	}
	return interval.Entire()
}

func binarySlopes(op expr.Op, x, y span) (dx, dy span) {
	switch dx, dy, smooth := operator.BinaryRule(op).GradientRange(x, y); {
	case smooth:
		return dx, dy
	case op == expr.OpMin || op == expr.OpMax:
		return span{Lo: 0, Hi: 1}, span{Lo: 0, Hi: 1}
	case op == expr.OpPowVar && y.IsPoint():
		return unarySlope(expr.OpPow, x, y.Lo), interval.Entire()
	}
	return interval.Entire(), interval.Entire()
}

// Enclose gives for each function the common part of its natural extension and its centered form
// f(c) + S·(box − c), where c is the midpoint. It leaves f at box. The slice is valid until the next call.
func (f *Functions) Enclose(box []interval.Interval) []interval.Interval {
	f.middle, f.atMiddle, f.enclosures = f.middle[:0], f.atMiddle[:0], f.enclosures[:0]
	for _, edge := range box {
		f.middle = append(f.middle, interval.Point(edge.Mid()))
	}
	f.Evaluate(f.middle)
	for k := range f.roots {
		f.atMiddle = append(f.atMiddle, f.Range(k))
	}
	f.Evaluate(box)
	for k, form := range f.atMiddle {
		enclosure := f.Range(k)
		if f.Defined(k) {
			variables := f.Variables(k)
			for i, slope := range f.Slopes(k) {
				form = form.Add(slope.Mul(box[variables[i]].Sub(f.middle[variables[i]])))
			}
			enclosure = enclosure.Intersect(form)
		}
		f.enclosures = append(f.enclosures, enclosure)
	}
	return f.enclosures
}
