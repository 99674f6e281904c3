package inspect

import (
	"cmp"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/internal/model/partition"
)

// shared is the group of what belongs to no one block or scenario. It sorts last.
const shared = math.MaxInt

// layout puts each variable into a group.
type layout struct {
	// unit is what a group is called.
	unit  string
	group []int
}

func blockLayout(unit string, f *structure.Form, variables int) layout {
	group := make([]int, len(f.Cost))
	for k, block := range f.Blocks {
		for _, j := range block.Variables {
			group[j] = k
		}
	}
	return layout{unit, group[:variables]}
}

func scenarioLayout(two *structure.TwoStage, variables int) layout {
	group := slices.Repeat([]int{shared}, variables)
	for s, scenario := range two.Scenarios {
		for _, j := range scenario.Variables[len(two.Variables):] {
			group[j] = s
		}
	}
	return layout{"scenario", group}
}

func partitionLayout(unit string, p *partition.Partition) layout {
	group := slices.Clone(p.Owner)
	for j, block := range group {
		if block == partition.Linking {
			group[j] = shared
		}
	}
	return layout{unit, group}
}

// largest is the number of variables in the largest group.
func (l layout) largest() (most int) {
	sizes := map[int]int{}
	for _, g := range l.group {
		if g != shared {
			sizes[g]++
			most = max(most, sizes[g])
		}
	}
	return most
}

// rowGroups gives each constraint the one group that it has variables of, or else shared.
func (l layout) rowGroups(m *expr.Model) []int {
	lowest, highest := slices.Repeat([]int{shared}, m.Len()), slices.Repeat([]int{-1}, m.Len())
	for id := range expr.ID(m.Len()) {
		if m.Op(id) == expr.OpVar && l.group[m.VarIndex(id)] != shared {
			lowest[id], highest[id] = l.group[m.VarIndex(id)], l.group[m.VarIndex(id)]
		}
		for _, arg := range m.Args(id) {
			lowest[id], highest[id] = min(lowest[id], lowest[arg]), max(highest[id], highest[arg])
		}
	}
	group := slices.Repeat([]int{shared}, len(m.Constraints))
	for i, c := range m.Constraints {
		if lowest[c.Body] == highest[c.Body] {
			group[i] = lowest[c.Body]
		}
	}
	return group
}

// maxCells bounds a picture's cells along one side, so that its cost does not follow a dense Hessian's.
const maxCells = 256

// cellSet is a set of cells along one side.
type cellSet [maxCells / 64]uint64

func (s *cellSet) add(other cellSet) {
	for k := range s {
		s[k] |= other[k]
	}
}

func (s cellSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for k, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*k + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// side lays variables or constraints out by group. Where there are many, neighbours share a cell.
type side struct {
	// cell goes by item, and group by cell.
	cell, group []int
}

func newSide(group []int) side {
	n := len(group)
	order := make([]int, n)
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(group[a], group[b]) })
	s := side{make([]int, n), make([]int, min(n, maxCells))}
	for position, item := range order {
		s.cell[item] = position * len(s.group) / n
		s.group[s.cell[item]] = group[item]
	}
	return s
}

// pattern is the cells of a matrix that hold a structural nonzero.
type pattern struct {
	rows, columns side
	filled        [maxCells]cellSet
}

// patterns gives the Jacobian of the constraints and the Hessian of the Lagrangian.
func (l layout) patterns(m *expr.Model) (jacobian, hessian *pattern) {
	columns := newSide(l.group)
	jacobian, hessian = &pattern{rows: newSide(l.rowGroups(m)), columns: columns}, &pattern{rows: columns, columns: columns}
	under := make([]cellSet, m.Len())
	for _, id := range m.Reachable(lagrangianRoots(m)...) {
		if m.Op(id) == expr.OpVar {
			cell := columns.cell[m.VarIndex(id)]
			under[id][cell/64] = 1 << (cell % 64)
		}
		args := m.Args(id)
		for _, arg := range args {
			under[id].add(under[arg])
		}
		switch m.Op(id) {
		case expr.OpConst, expr.OpVar, expr.OpSum:
		case expr.OpMul:
			hessian.cross(under[args[0]], under[args[1]])
		case expr.OpDiv:
			hessian.cross(under[id], under[args[1]])
		default:
			hessian.cross(under[id], under[id])
		}
	}
	for i, c := range m.Constraints {
		jacobian.filled[jacobian.rows.cell[i]].add(under[c.Body])
	}
	return jacobian, hessian
}

func lagrangianRoots(m *expr.Model) (roots []expr.ID) {
	for _, c := range m.Constraints {
		roots = append(roots, c.Body)
	}
	if len(m.Objectives) > 0 {
		roots = append(roots, m.Objectives[0].Body)
	}
	return roots
}

// cross fills a × b and b × a.
func (p *pattern) cross(a, b cellSet) {
	for row := range a.all() {
		p.filled[row].add(b)
	}
	for row := range b.all() {
		p.filled[row].add(a)
	}
}
