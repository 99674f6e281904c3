package tighten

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
