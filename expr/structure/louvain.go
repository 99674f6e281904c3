package structure

// weightedGraph lists the arcs of each node. An edge is two arcs, also when it is a loop.
type weightedGraph [][]arc

type arc struct {
	to     int
	weight float64
}

func (g weightedGraph) connect(a, b int, weight float64) {
	g[a] = append(g[a], arc{b, weight})
	g[b] = append(g[b], arc{a, weight})
}

// maxSweeps bounds the passes over one level, and with it the time.
const maxSweeps = 16

// louvain gives each node a community of high modularity, by the Louvain method: move single
// nodes while that pays, contract the communities, and repeat. The version in gonum scans a whole
// community for each trial move, which is quadratic on a model with a few wide rows.
func louvain(g weightedGraph) []int {
	community := identity(len(g))
	for {
		level, count := g.moveNodes()
		if count == len(g) {
			return community
		}
		for node, c := range community {
			community[node] = level[c]
		}
		g = g.contract(level, count)
	}
}

// moveNodes moves each node to the community c with the largest gain w(node, c) − d(node)·d(c)/d(all),
// where w is the weight between them and d the weighted degree.
func (g weightedGraph) moveNodes() (community []int, count int) {
	community = identity(len(g))
	degree, total := make([]float64, len(g)), 0.0
	for node, arcs := range g {
		for _, a := range arcs {
			degree[node] += a.weight
		}
		total += degree[node]
	}
	volume := append([]float64(nil), degree...)
	towards := newTally(len(g))
	for sweep, moved := 0, total > 0; moved && sweep < maxSweeps; sweep++ {
		moved = false
		for node, arcs := range g {
			for _, a := range arcs {
				if a.to != node {
					towards.add(community[a.to], a.weight)
				}
			}
			home := community[node]
			volume[home] -= degree[node]
			gain := func(c int) float64 { return towards.weight[c] - degree[node]*volume[c]/total }
			for _, c := range towards.keys {
				if gain(c) > gain(community[node])+1e-12 {
					community[node], moved = c, true
				}
			}
			volume[community[node]] += degree[node]
			towards.reset()
		}
	}
	return renumber(community)
}

func (g weightedGraph) contract(community []int, count int) weightedGraph {
	contracted, towards := make(weightedGraph, count), newTally(count)
	for c, nodes := range members(community, count) {
		for _, node := range nodes {
			for _, a := range g[node] {
				towards.add(community[a.to], a.weight)
			}
		}
		for _, to := range towards.keys {
			contracted[c] = append(contracted[c], arc{to, towards.weight[to]})
		}
		towards.reset()
	}
	return contracted
}

// renumber replaces labels below len(labels) by 0, 1, ... in the order of first use.
func renumber(labels []int) (_ []int, count int) {
	number := unset(len(labels))
	for k, label := range labels {
		if number[label] == none {
			number[label] = count
			count++
		}
		labels[k] = number[label]
	}
	return labels, count
}

// tally sums positive weights by key, and remembers the keys in the order of first use.
type tally struct {
	weight []float64
	keys   []int
}

func newTally(n int) *tally { return &tally{weight: make([]float64, n)} }

func (t *tally) add(key int, weight float64) {
	if t.weight[key] == 0 {
		t.keys = append(t.keys, key)
	}
	t.weight[key] += weight
}

func (t *tally) reset() {
	for _, key := range t.keys {
		t.weight[key] = 0
	}
	t.keys = t.keys[:0]
}
