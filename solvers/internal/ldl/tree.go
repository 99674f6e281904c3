package ldl

import (
	"slices"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// assemblyTree is the symbolic factorization: the fronts in postorder.
type assemblyTree struct {
	nodes []treeNode
	order []int32 // the indices in the order of elimination
	// The entries whose earlier index has rank k are owned[ownedStart[k]:ownedStart[k+1]].
	owned               []ownedEntry
	ownedStart          []int32
	borders             []int32
	entries, operations int64

	graph                graph
	ordering             minimumDegree
	rank                 []int32 // the inverse of order
	parent, below        []int32 // by rank: the elimination tree, and the length of each column of L
	mark, scratch, spare []int32
}

// treeNode is a front that eliminates order[first:last], and passes on borders[from:to].
type treeNode struct {
	first, last, from, to int32
	children              int32
}

type ownedEntry struct{ source, other int32 }

// graph has the neighbours of i, each once, at neighbours[start[i]:start[i+1]].
type graph struct{ start, neighbours []int32 }

func (g *graph) of(i int32) []int32 { return g.neighbours[g.start[i]:g.start[i+1]] }

// build returns its effort.
func (t *assemblyTree) build(n int, pattern []Entry) int64 {
	t.buildGraph(n, pattern)
	t.order = t.ordering.run(&t.graph, t.order[:0])
	t.findParents()
	t.postorder()
	t.findParents()
	t.countColumns()
	t.sortEntries(pattern)
	t.formFronts()
	return 6*t.ordering.steps + 4*t.entries + int64(60*len(pattern)+300*n)
}

func (t *assemblyTree) buildGraph(n int, pattern []Entry) {
	start := reuse.Zeroed(t.graph.start, n+2)
	for _, e := range pattern {
		start[e.Row+2]++
		start[e.Column+2]++
	}
	cumulate(start)
	neighbours := reuse.Zeroed(t.graph.neighbours, 2*len(pattern))
	for _, e := range pattern {
		neighbours[start[e.Row+1]] = e.Column
		start[e.Row+1]++
		neighbours[start[e.Column+1]] = e.Row
		start[e.Column+1]++
	}
	t.mark = reuse.Filled(t.mark, n, none)
	kept, from := neighbours[:0], int32(0)
	for i := range int32(n) {
		t.mark[i] = i
		for _, j := range neighbours[from:start[i+1]] {
			if t.mark[j] != i {
				t.mark[j], kept = i, append(kept, j)
			}
		}
		from, start[i+1] = start[i+1], int32(len(kept))
	}
	t.graph = graph{start[:n+1], kept}
}

func cumulate(counts []int32) {
	for k := 1; k < len(counts); k++ {
		counts[k] += counts[k-1]
	}
}

// findParents builds the elimination tree by Liu's algorithm, with path compression.
func (t *assemblyTree) findParents() {
	n := len(t.order)
	t.rank, t.parent = reuse.Zeroed(t.rank, n), reuse.Filled(t.parent, n, none)
	t.scratch = reuse.Filled(t.scratch, n, none)
	ancestor := t.scratch
	for k, i := range t.order {
		t.rank[i] = int32(k)
	}
	for k := range int32(n) {
		for _, j := range t.graph.of(t.order[k]) {
			for r := t.rank[j]; r != none && r < k; {
				next := ancestor[r]
				ancestor[r] = k
				if next == none {
					t.parent[r] = k
				}
				r = next
			}
		}
	}
}

// postorder renumbers so that each subtree is consecutive, which lets contributions live on a stack.
func (t *assemblyTree) postorder() {
	n := len(t.order)
	t.scratch, t.spare = reuse.Filled(t.scratch, n, 1), reuse.Copy(t.spare, t.order)
	size, end, rootsEnd := t.scratch, t.mark, int32(n)
	for k, p := range t.parent {
		if p != none {
			size[p] += size[k]
		}
	}
	for k := n - 1; k >= 0; k-- {
		room := &rootsEnd
		if p := t.parent[k]; p != none {
			room = &end[p]
		}
		end[k] = *room - 1
		*room -= size[k]
		t.order[end[k]] = t.spare[k]
	}
}

// countColumns walks the subtree of each row of L.
func (t *assemblyTree) countColumns() {
	n := len(t.order)
	t.below, t.mark = reuse.Zeroed(t.below, n), reuse.Filled(t.mark, n, none)
	for k := range int32(n) {
		for _, j := range t.graph.of(t.order[k]) {
			for r := t.rank[j]; r < k && t.mark[r] != k; r = t.parent[r] {
				t.mark[r] = k
				t.below[r]++
			}
		}
	}
	t.entries, t.operations = 0, 0
	for _, count := range t.below {
		t.entries += int64(count)
		t.operations += int64(count) * int64(count+1) / 2
	}
}

func (t *assemblyTree) sortEntries(pattern []Entry) {
	start := reuse.Zeroed(t.ownedStart, len(t.order)+2)
	for _, e := range pattern {
		start[min(t.rank[e.Row], t.rank[e.Column])+2]++
	}
	cumulate(start)
	t.owned = reuse.Zeroed(t.owned, len(pattern))
	for source, e := range pattern {
		a, b := t.rank[e.Row], t.rank[e.Column]
		at := &start[min(a, b)+1]
		t.owned[*at] = ownedEntry{int32(source), t.order[max(a, b)]}
		*at++
	}
	t.ownedStart = start
}

// formFronts joins chains of columns into fronts, at the price of a few stored zeros.
func (t *assemblyTree) formFronts() {
	n := int32(len(t.order))
	t.nodes, t.borders, t.mark = t.nodes[:0], t.borders[:0], reuse.Filled(t.mark, int(n), none)
	waiting := t.spare[:0] // the fronts whose parent is still to come
	for first := int32(0); first < n; {
		node := treeNode{first: first, last: t.chainEnd(first), from: int32(len(t.borders))}
		for k := first; k < node.last; k++ {
			t.extendBorder(&node, t.graph.of(t.order[k]))
		}
		for ; len(waiting) > 0; waiting = waiting[:len(waiting)-1] {
			child := &t.nodes[waiting[len(waiting)-1]]
			if t.parent[child.last-1] >= node.last {
				break
			}
			t.extendBorder(&node, t.borders[child.from:child.to])
			node.children++
		}
		slices.SortFunc(t.borders[node.from:], func(a, b int32) int { return int(t.rank[a] - t.rank[b]) })
		if node.to = int32(len(t.borders)); node.to > node.from {
			waiting = append(waiting, int32(len(t.nodes)))
		}
		t.nodes, first = append(t.nodes, node), node.last
	}
}

func (t *assemblyTree) chainEnd(first int32) int32 {
	zeros, last := 0, first+1
	for ; t.parent[last-1] == last; last++ {
		width := int(last - first)
		zeros += width * int(t.below[last]+1-t.below[last-1])
		if zeros > 12+width*(width/2+int(t.below[last]))/8 {
			break
		}
	}
	return last
}

func (t *assemblyTree) extendBorder(node *treeNode, indices []int32) {
	for _, i := range indices {
		if t.rank[i] >= node.last && t.mark[i] != node.first {
			t.mark[i], t.borders = node.first, append(t.borders, i)
		}
	}
}
