package domain

import (
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// Network is a lifted problem with, for each column, the constraints that it appears in.
// Constraints are numbered rows first, then terms. A Network is read-only.
type Network struct {
	problem  *lift.Problem
	watchers [][]int32
	// short has the watchers without the long rows, whose entries are apart.
	short       [][]int32
	longRows    []int32
	longEntries [][]longEntry
}

// NewNetwork indexes a problem.
func NewNetwork(p *lift.Problem) *Network {
	n := &Network{problem: p, watchers: make([][]int32, len(p.Box)), longEntries: make([][]longEntry, len(p.Box))}
	for i := range p.Rows {
		for _, j := range p.Rows[i].Index {
			n.watchers[j] = append(n.watchers[j], int32(i))
		}
	}
	for k := range p.Terms {
		t, constraint := &p.Terms[k], int32(len(p.Rows)+k)
		n.watchers[t.Result] = append(n.watchers[t.Result], constraint)
		for _, j := range t.Operands() {
			n.watchers[j] = append(n.watchers[j], constraint)
		}
	}
	n.separateLongRows()
	return n
}

func (n *Network) separateLongRows() {
	rows := n.problem.Rows
	isLong := func(c int32) bool { return int(c) < len(rows) && len(rows[c].Index) > longRow }
	for i := range int32(len(rows)) {
		if isLong(i) {
			n.longRows = append(n.longRows, i)
			for k, j := range rows[i].Index {
				n.longEntries[j] = append(n.longEntries[j], longEntry{i, rows[i].Coef[k]})
			}
		}
	}
	n.short = slices.Clone(n.watchers)
	for j, entries := range n.longEntries {
		if len(entries) > 0 {
			n.short[j] = slices.DeleteFunc(slices.Clone(n.watchers[j]), isLong)
		}
	}
}

// Problem is the problem that the Network indexes.
func (n *Network) Problem() *lift.Problem { return n.problem }

// Constraints lists those that a column appears in.
func (n *Network) Constraints(j int32) []int32 { return n.watchers[j] }

// Near lists the columns by their distance from the start columns, through the constraints with at
// most maxLength columns, while wanted says to go on.
func (n *Network) Near(start []int32, maxLength int, wanted func(column int32) (more bool)) {
	p := n.problem
	seen, crossed := make([]bool, len(n.watchers)), make([]bool, len(p.Rows)+len(p.Terms))
	var queue []int32
	reach := func(columns ...int32) {
		for _, j := range columns {
			if !seen[j] {
				seen[j], queue = true, append(queue, j)
			}
		}
	}
	reach(start...)
	for k := 0; k < len(queue) && wanted(queue[k]); k++ {
		for _, c := range n.watchers[queue[k]] {
			switch {
			case crossed[c]:
			case int(c) >= len(p.Rows):
				t := &p.Terms[int(c)-len(p.Rows)]
				reach(t.Result)
				reach(t.Operands()...)
			case len(p.Rows[c].Index) <= maxLength:
				reach(p.Rows[c].Index...)
			}
			crossed[c] = true
		}
	}
}
