package structure

import (
	"encoding/binary"
	"slices"
)

// hypergraph is a bipartite graph: its first nodes are variables, the others the edges that tie them.
type hypergraph struct {
	variables int
	adjacent  [][]int
	arcs      int
}

// newHypergraph keeps one of each distinct edge that ties anything. Edges are ascending lists.
func newHypergraph(variables int, edges [][]int) *hypergraph {
	h := &hypergraph{variables: variables, adjacent: make([][]int, variables)}
	seen := map[string]bool{}
	var key []byte
	for _, edge := range edges {
		key = key[:0]
		for _, j := range edge {
			key = binary.AppendUvarint(key, uint64(j))
		}
		if len(edge) < 2 || seen[string(key)] {
			continue
		}
		seen[string(key)] = true
		for _, j := range edge {
			h.adjacent[j] = append(h.adjacent[j], len(h.adjacent))
		}
		h.adjacent = append(h.adjacent, edge)
		h.arcs += 2 * len(edge)
	}
	return h
}

func (h *hypergraph) mark(nodes []int) []bool {
	marked := make([]bool, len(h.adjacent))
	for _, node := range nodes {
		marked[node] = true
	}
	return marked
}

// The effort of rankByBetweenness: the arcs visited for one variable and for all, and the
// fewest sources, and the fewest and most variables.
const (
	arcsPerPick  = 30_000
	arcsInAll    = 20_000_000
	leastSources = 8
	leastPicks   = 4
	mostPicks    = 16
)

// rankByBetweenness removes, again and again, the variable on the most shortest paths. With few
// scenarios the first stage has no high degree, but every path between two of them crosses it.
func (h *hypergraph) rankByBetweenness(limit int) []int {
	n, size := len(h.adjacent), len(h.adjacent)+h.arcs+1
	sources := min(h.variables, max(leastSources, arcsPerPick/size))
	limit = min(limit, mostPicks, max(leastPicks, arcsInAll/(size*leastSources)))
	p := pathCounter{h, h.mark(nil), unset(n), make([]float64, n), make([]float64, n), nil}
	score := make([]float64, h.variables)
	var ranking []int
	for len(ranking) < limit {
		clear(score)
		for s := range sources {
			p.accumulate((s*h.variables/sources+len(ranking))%h.variables, score)
		}
		top := slices.Index(score, slices.Max(score))
		if top < 0 || score[top] == 0 {
			break
		}
		p.removed[top] = true
		ranking = append(ranking, top)
	}
	return ranking
}

// pathCounter runs Brandes's algorithm from single sources, which gonum offers only for all at once.
type pathCounter struct {
	*hypergraph
	removed           []bool
	depth             []int
	paths, dependency []float64
	queue             []int
}

// accumulate adds to each variable's score its share of the shortest paths from source to variables.
func (p *pathCounter) accumulate(source int, score []float64) {
	if p.removed[source] {
		return
	}
	p.search(source)
	for _, node := range slices.Backward(p.queue[1:]) {
		through := p.dependency[node]
		if node < p.variables {
			score[node] += through
			through++
		}
		for _, before := range p.adjacent[node] {
			if p.depth[before] == p.depth[node]-1 {
				p.dependency[before] += p.paths[before] / p.paths[node] * through
			}
		}
	}
	for _, node := range p.queue {
		p.depth[node], p.paths[node], p.dependency[node] = none, 0, 0
	}
}

// search counts the shortest paths from source, breadth first.
func (p *pathCounter) search(source int) {
	const mostPaths = 1e300 // the count grows exponentially along a chain
	p.queue = append(p.queue[:0], source)
	p.depth[source], p.paths[source] = 0, 1
	for k := 0; k < len(p.queue); k++ {
		node := p.queue[k]
		for _, next := range p.adjacent[node] {
			if p.depth[next] == none && !p.removed[next] {
				p.depth[next] = p.depth[node] + 1
				p.queue = append(p.queue, next)
			}
			if p.depth[next] == p.depth[node]+1 {
				p.paths[next] = min(p.paths[next]+p.paths[node], mostPaths)
			}
		}
	}
}
