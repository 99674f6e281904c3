package cuts

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

const (
	// edgeCost is added to each edge's length, so that short cycles, with their sparse cuts, win.
	edgeCost = 0.01
	// maxCycleLength is the length below which an odd cycle gives a cut worth having.
	maxCycleLength = 0.98
	cyclesPerStart = 4
)

// productGraph has a vertex for each binary, and an edge for each product of two. On an edge,
// d = x + y − 2·xy is 1 if the ends differ, which they do an even number of times round a cycle.
// So for any odd set F of a cycle's edges, Σ_F (1 − d) + Σ_rest d ≥ 1 (Barahona and Mahjoub 1986).
// These are the zero-half cuts of the McCormick rows, and shortest paths find them exactly.
type productGraph struct {
	products []Product
	arcs     [][]arc   // by vertex
	differ   []float64 // d, by product
	next     int       // the vertex to start from

	labels  []label // by vertex
	reached []int32
	queue   minHeap
}

type arc struct{ head, product int32 }

// step is an edge on a walk, with odd = 1 if it is in F.
type step struct{ product, odd int32 }

type label struct {
	distance float64
	settled  bool
	// previous is the vertex before the last step, and branch the first one after the start.
	// The parity is that of the path's edges in F.
	previous, branch, parity int32
	step
}

// closure joins the paths to two vertices by a step, to an odd cycle.
type closure struct {
	ends [2]int32
	step
	length float64
}

func newProductGraph(products []Product) productGraph {
	g := productGraph{products: products, differ: make([]float64, len(products))}
	vertices := map[int32]int32{}
	for k, p := range products {
		for _, j := range p.Factors {
			if _, known := vertices[j]; !known {
				vertices[j], g.arcs = int32(len(g.arcs)), append(g.arcs, nil)
			}
		}
		u, v := vertices[p.Factors[0]], vertices[p.Factors[1]]
		g.arcs[u], g.arcs[v] = append(g.arcs[u], arc{v, int32(k)}), append(g.arcs[v], arc{u, int32(k)})
	}
	g.labels = make([]label, len(g.arcs))
	for k := range g.labels {
		g.labels[k].distance = infinity
	}
	return g
}

func (s *Separator) separateCycles() {
	g := &s.cycles
	for k, p := range g.products {
		w, x, y := s.value[p.Result], s.value[p.Factors[0]], s.value[p.Factors[1]]
		g.differ[k] = min(max(x+y-2*w, 0), 1)
		s.separateMcCormick(p)
	}
	s.spend(5 * len(g.products))
	for n := 0; n < len(g.arcs) && !s.exhausted(); n++ {
		g.next = (g.next + 1) % len(g.arcs)
		if len(g.arcs[g.next]) < 2 {
			continue
		}
		for _, c := range s.findOddCycles(int32(g.next)) {
			s.offerCycle(c)
		}
	}
}

// separateMcCormick supplies the rows of a product that the LP had no need of before it had cycles.
func (s *Separator) separateMcCormick(p Product) {
	for _, c := range [][4]float64{{1, -1, 0, 0}, {1, 0, -1, 0}, {-1, 1, 1, -1}} {
		if c[0]*s.value[p.Result]+c[1]*s.value[p.Factors[0]]+c[2]*s.value[p.Factors[1]]+c[3] > minEfficacy {
			s.builder.Reset()
			s.writeProduct(p, c)
			s.offer()
		}
	}
}

// writeProduct adds c[0]·xy + c[1]·x + c[2]·y + c[3] to the cut being built.
func (s *Separator) writeProduct(p Product, c [4]float64) {
	s.builder.Add(p.Result, c[0])
	s.builder.Add(p.Factors[0], c[1])
	s.builder.Add(p.Factors[1], c[2])
	s.builder.AddConstant(interval.Point(c[3]))
}

// findOddCycles grows a tree of shortest paths to half the length of a cycle, and gives the shortest
// odd cycles through its start that one more edge closes.
func (s *Separator) findOddCycles(start int32) []closure {
	g := &s.cycles
	for _, v := range g.reached {
		g.labels[v] = label{distance: infinity}
	}
	g.reached, g.queue = g.reached[:0], g.queue[:0]
	g.reach(start, label{previous: -1, branch: start})
	found, limit := make([]closure, 0, cyclesPerStart+1), maxCycleLength
	for len(g.queue) > 0 && 2*g.queue[0].score < limit {
		u := g.queue.pop()
		here := &g.labels[u]
		if here.settled {
			continue
		}
		here.settled = true
		s.spend(10 + 2*len(g.arcs[u]))
		for _, a := range g.arcs[u] {
			there := &g.labels[a.head]
			if !there.settled {
				g.extend(u, a)
				continue
			}
			by := step{a.product, 1 ^ here.parity ^ there.parity}
			if length := here.distance + g.length(by) + there.distance; length < limit && here.branch != there.branch {
				if found = insertClosure(found, closure{[2]int32{u, a.head}, by, length}); len(found) == cyclesPerStart {
					limit = found[cyclesPerStart-1].length
				}
			}
		}
	}
	return found
}

func (g *productGraph) length(by step) float64 {
	return edgeCost + math.Abs(float64(by.odd)-g.differ[by.product])
}

// extend continues the path to u along an arc, if that is a shorter way to its head.
func (g *productGraph) extend(u int32, a arc) {
	here, by := &g.labels[u], step{product: a.product}
	if g.differ[a.product] > 0.5 {
		by.odd = 1
	}
	next := label{distance: here.distance + g.length(by), previous: u, branch: here.branch, parity: here.parity ^ by.odd, step: by}
	if here.previous < 0 {
		next.branch = a.head
	}
	if next.distance < g.labels[a.head].distance {
		g.reach(a.head, next)
	}
}

func (g *productGraph) reach(v int32, l label) {
	g.labels[v], g.reached = l, append(g.reached, v)
	g.queue.push(ranked{v, l.distance})
}

// insertClosure keeps the shortest few, in order.
func insertClosure(list []closure, c closure) []closure {
	list = append(list, c)
	for k := len(list) - 1; k > 0 && list[k].length < list[k-1].length; k-- {
		list[k], list[k-1] = list[k-1], list[k]
	}
	return list[:min(len(list), cyclesPerStart)]
}

func (s *Separator) offerCycle(c closure) {
	g := &s.cycles
	s.builder.Reset()
	s.builder.AddConstant(interval.Point(1))
	s.writeStep(c.step)
	for _, v := range c.ends {
		for l := &g.labels[v]; l.previous >= 0; l = &g.labels[l.previous] {
			s.writeStep(l.step)
		}
	}
	s.offer()
}

// writeStep adds −d, or d − 1 for an edge of F.
func (s *Separator) writeStep(by step) {
	s.writeProduct(s.cycles.products[by.product], [2][4]float64{{2, -1, -1, 0}, {-2, 1, 1, -1}}[by.odd])
	s.spend(8)
}

// minHeap gives out the index with the least score.
type minHeap []ranked

func (h *minHeap) push(r ranked) {
	q := append(*h, r)
	for k := len(q) - 1; k > 0 && q[k].score < q[(k-1)/2].score; k = (k - 1) / 2 {
		q[k], q[(k-1)/2] = q[(k-1)/2], q[k]
	}
	*h = q
}

func (h *minHeap) pop() int32 {
	q := *h
	top, last := q[0].index, len(q)-1
	q[0], q = q[last], q[:last]
	for k, child := 0, 1; child < last; k, child = child, 2*child+1 {
		if child+1 < last && q[child+1].score < q[child].score {
			child++
		}
		if q[k].score <= q[child].score {
			break
		}
		q[k], q[child] = q[child], q[k]
	}
	*h = q
	return top
}
