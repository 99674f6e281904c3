package expr

import (
	"slices"

	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// regions divides a tape so that one reverse sweep serves all gradients.
//
// A head is a node whose sparse gradient is kept: a root, a variable, an operand of a curved
// node, or a node that two regions use. Every other node lies in the region of the one head
// above it. The reverse sweep differentiates each head by the heads just below its region, and
// a forward sweep over the heads alone chains those into gradients. A long sum or a deep chain
// of sums is thus one region, and a shared subexpression is differentiated once.
type regions struct {
	live   []ID // the nodes that the roots need, in topological order
	curved []ID // those with second derivatives
	kinked []ID // those that are piecewise linear
	heads  []ID // the heads other than variables and constants

	owner    []ID      // by node: its head, or none if it is not live
	lastExit []int32   // by head: the list of the edges that leave its region
	nextExit []int32   // by edge
	flow     []float64 // by edge: the derivative of its region's head along it

	spans              []span // by head: its part of columns and gradients
	columns            []int32
	gradients          []float64
	gradientOperations int
}

type span struct{ from, to int32 }

func isCurved(op Op) bool {
	switch op {
	case OpConst, OpVar, OpSum, OpIf, OpMin, OpMax, OpMod, OpAbs, OpPrecision:
		return false
	default:
		return !operator.Whole(op)
	}
}

// support lists the variables that a head depends on.
func (r *regions) support(head ID) []int32 { return r.columns[r.spans[head].from:r.spans[head].to] }

func (d *Derivatives) partition() {
	d.findOwners()
	d.live, d.curved, d.kinked, d.heads = d.live[:0], d.curved[:0], d.kinked[:0], d.heads[:0]
	d.lastExit = reuse.Filled(d.lastExit, d.g.Len(), none)
	d.nextExit = reuse.Zeroed(d.nextExit, len(d.g.args))
	d.flow = reuse.Zeroed(d.flow, len(d.g.args))
	for id := range ID(d.g.Len()) {
		n, head := &d.g.nodes[id], d.owner[id]
		if head == none {
			continue
		}
		d.live = append(d.live, id)
		switch {
		case n.count == 0:
			continue
		case isCurved(n.op):
			d.curved = append(d.curved, id)
		case n.op != OpSum:
			d.kinked = append(d.kinked, id)
		}
		if head == id {
			d.heads = append(d.heads, id)
		}
		for e := n.first; e < n.first+n.count; e++ {
			if arg := d.g.args[e]; d.owner[arg] == arg {
				d.nextExit[e], d.lastExit[head] = d.lastExit[head], e
			}
		}
	}
}

func (d *Derivatives) findOwners() {
	d.owner = reuse.Filled(d.owner, d.g.Len(), none)
	for _, root := range d.roots {
		d.owner[root] = root
	}
	for id := ID(d.g.Len() - 1); id >= 0; id-- {
		head := d.owner[id]
		if head == none {
			continue
		}
		curved := isCurved(d.g.Op(id))
		for _, arg := range d.g.Args(id) {
			shared := d.owner[arg] != none && d.owner[arg] != head
			if curved || shared || d.g.nodes[arg].count == 0 {
				d.owner[arg] = arg
			} else {
				d.owner[arg] = head
			}
		}
	}
}

func (d *Derivatives) findGradientPatterns() error {
	d.spans = reuse.Zeroed(d.spans, d.g.Len())
	d.seen = reuse.Filled(d.seen, d.variables, none)
	d.columns, d.gradientOperations = d.columns[:0], 0
	for _, id := range d.live {
		from := len(d.columns)
		if d.g.Op(id) == OpVar {
			d.columns = append(d.columns, int32(d.g.VarIndex(id)))
		}
		for e := d.lastExit[id]; e != none; e = d.nextExit[e] {
			below := d.support(d.g.args[e])
			d.gradientOperations += len(below)
			d.columns = appendUnseen(d.columns, below, d.seen, int32(id))
		}
		if len(d.columns) > maxNonzeros {
			return ErrTooDense
		}
		slices.Sort(d.columns[from:])
		d.spans[id] = span{int32(from), int32(len(d.columns))}
	}
	d.gradients = reuse.Filled(d.gradients, len(d.columns), 1) // those of the variables stay
	return nil
}

// appendUnseen adds to list the columns that do not yet carry the stamp, and stamps them.
func appendUnseen(list, columns, seen []int32, stamp int32) []int32 {
	for _, j := range columns {
		if seen[j] != stamp {
			seen[j] = stamp
			list = append(list, j)
		}
	}
	return list
}

func (d *Derivatives) accumulateGradients() {
	clear(d.adjoint)
	for k := len(d.live) - 1; k >= 0; k-- {
		id := d.live[k]
		n, adjoint := &d.g.nodes[id], d.adjoint[id]
		if d.owner[id] == id {
			adjoint = 1
		}
		for e := n.first; e < n.first+n.count; e++ {
			flow := times(adjoint, d.slopes[e])
			d.flow[e] = flow
			d.adjoint[d.g.args[e]] += flow
		}
	}
	for _, head := range d.heads {
		for e := d.lastExit[head]; e != none; e = d.nextExit[e] {
			d.scatter(d.flow[e], d.spans[d.g.args[e]])
		}
		d.gather(d.support(head), d.gradients[d.spans[head].from:])
	}
}

// scatter adds a multiple of part of a gradient to the dense vector.
func (d *Derivatives) scatter(weight float64, part span) {
	for k := part.from; k < part.to; k++ {
		d.dense[d.columns[k]] += times(weight, d.gradients[k])
	}
}

// gather moves the given columns of the dense vector to entries.
func (d *Derivatives) gather(columns []int32, entries []float64) {
	for k, j := range columns {
		entries[k], d.dense[j] = d.dense[j], 0
	}
}
