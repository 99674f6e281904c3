package partition

import "slices"

// splitter grows the components of a graph, and can take a step back. Its items are the variables
// and then the edges.
type splitter struct {
	*graph
	present []bool
	// parent makes a union-find forest without compression. At a root, size counts the
	// variables, and weight all items.
	parent, size, weight []int
	// joined lists the roots that have been hung under others.
	joined []int
}

func newSplitter(g *graph) *splitter {
	n := len(g.incident) + len(g.edges)
	return &splitter{graph: g, present: make([]bool, n), parent: make([]int, n), size: make([]int, n), weight: make([]int, n)}
}

// reset leaves no variable, and the edges that keep accepts.
func (s *splitter) reset(keep func(e int) bool) {
	n := len(s.incident)
	for item := range s.parent {
		s.parent[item], s.size[item], s.weight[item] = item, int(flag(item < n)), 1
		s.present[item] = item >= n && keep(item-n)
	}
}

func (s *splitter) find(item int) int {
	for s.parent[item] != item {
		item = s.parent[item]
	}
	return item
}

// join gives the size of the component that holds both items.
func (s *splitter) join(a, b int) int {
	if a, b = s.find(a), s.find(b); a == b {
		return s.size[a]
	}
	if s.weight[a] < s.weight[b] {
		a, b = b, a
	}
	s.parent[b], s.size[a], s.weight[a] = a, s.size[a]+s.size[b], s.weight[a]+s.weight[b]
	s.joined = append(s.joined, b)
	return s.size[a]
}

// restore puts a class of variables or of rows back, unless a component would exceed the limit.
func (s *splitter) restore(class []int, rows bool, limit int) {
	own, other := 0, len(s.incident)
	if rows {
		own, other = other, own
	}
	s.joined = s.joined[:0]
	for _, member := range class {
		for _, next := range s.neighbours(member, rows) {
			if s.present[other+next] && s.join(own+member, other+next) > limit {
				s.undo()
				return
			}
		}
	}
	for _, member := range class {
		s.present[own+member] = true
	}
}

func (s *splitter) neighbours(member int, row bool) []int {
	if row {
		return s.edges[member].variables
	}
	return s.incident[member]
}

func (s *splitter) undo() {
	for _, b := range slices.Backward(s.joined) {
		a := s.parent[b]
		s.parent[b], s.size[a], s.weight[a] = b, s.size[a]-s.size[b], s.weight[a]-s.weight[b]
	}
}

// cutVariables keeps all rows but the marked ones whole, and links by variables.
func (s *splitter) cutVariables(limit int, linking []bool) []int {
	s.reset(func(e int) bool { return !linking[e] })
	for _, class := range s.variableClasses {
		s.restore(class, false, limit)
	}
	return s.owners()
}

// cutRows links by linear rows, and by variables only where they are in very many edges or
// nonlinear rows would join too much. It puts the classes of rows back in the given order.
func (s *splitter) cutRows(limit int, order [][]int) []int {
	const hub = 4 // times the limit: a block's own variable is in fewer edges
	s.reset(func(e int) bool {
		edge := &s.edges[e]
		return !edge.row || edge.nonlinear && len(edge.variables) <= 2*limit
	})
	for _, class := range s.variableClasses {
		if len(s.incident[class[0]]) <= hub*limit {
			s.restore(class, false, limit)
		}
	}
	for _, class := range order {
		s.restore(class, true, limit)
	}
	return s.owners()
}

// content is what a component has.
type content struct {
	rows                           int
	integer, curvedRow, curvedTerm bool
}

// isHard reports whether a component without a nonlinear row would still gain from being a block.
func (c content) isHard() bool {
	const leastRows = 3
	return c.curvedTerm || c.integer && c.rows >= leastRows
}

// owners makes blocks of the components. It leaves to the master problem those whose rows are all
// linear, which that bounds as well, unless they are the rule and have integers or nonlinear costs.
func (s *splitter) owners() []int {
	n, contents := len(s.incident), s.contents()
	var curvedRows, others int
	for _, c := range contents {
		if c.curvedRow {
			curvedRows++
		} else if c.isHard() {
			others++
		}
	}
	owner, number, blocks := slices.Repeat([]int{Linking}, n), make([]int, len(contents)), 0
	for j := range owner {
		root := s.find(j)
		if c := contents[root]; s.present[j] && (c.curvedRow || c.curvedTerm && c.rows == 0 || 2*others > curvedRows && c.isHard()) {
			if number[root] == 0 {
				blocks++
				number[root] = blocks
			}
			owner[j] = number[root] - 1
		}
	}
	return owner
}

// contents describes each component that has a variable, at its root.
func (s *splitter) contents() []content {
	n, contents := len(s.incident), make([]content, len(s.parent))
	for item, present := range s.present {
		root := s.find(item)
		switch c := &contents[root]; {
		case !present || s.size[root] == 0:
		case item < n:
			c.integer = c.integer || s.model.Variables[item].Integer
		default:
			e := &s.edges[item-n]
			c.rows += int(flag(e.row))
			c.curvedRow, c.curvedTerm = c.curvedRow || e.inRow, c.curvedTerm || e.nonlinear
		}
	}
	return contents
}
