package partition

import "slices"

// links lists, for each linking variable and then each linking row, the blocks that it joins.
func (p *Partition) links() (byVariables, byRows [][]int) {
	g := p.graph
	blockOf := make([]int, len(g.edges))
	for e := range g.edges {
		block, several := g.edges[e].span(p.Owner)
		if blockOf[e] = block; several {
			blockOf[e], byRows = Linking, append(byRows, images(g.edges[e].variables, p.Owner))
		}
	}
	for j, block := range p.Owner {
		if block == Linking {
			byVariables = append(byVariables, images(g.incident[j], blockOf))
		}
	}
	return byVariables, byRows
}

// images lists the distinct blocks of some items.
func images(items, blockOf []int) (blocks []int) {
	for _, item := range items {
		if blockOf[item] != Linking {
			blocks = append(blocks, blockOf[item])
		}
	}
	slices.Sort(blocks)
	return slices.Compact(blocks)
}

// arrange finds the kind of a partition, and puts the blocks of a chain in order.
func (p *Partition) arrange() {
	byVariables, byRows := p.links()
	isLocal := func(blocks []int) bool { return len(blocks) > 1 && 2*len(blocks) <= p.Blocks }
	local := slices.DeleteFunc(slices.Concat(byVariables, byRows), func(blocks []int) bool { return !isLocal(blocks) })
	order, depth := p.walk(local)
	switch {
	case len(order) == p.Blocks && depth >= 3 && depth*depth >= p.Blocks:
		p.Kind = Chain
		place := make([]int, p.Blocks)
		for position, block := range order {
			place[block] = position
		}
		for j, block := range p.Owner {
			if block != Linking {
				p.Owner[j] = place[block]
			}
		}
	case len(order) < p.Blocks && slices.ContainsFunc(byVariables, isLocal):
		p.Kind = Tree
	case len(local) == 0 && p.LinkingVariables > 0:
		p.Kind = Scenarios
	default:
		p.Kind = Blocks
	}
}

// walk lists the blocks that links connect to the first, breadth first from one end, and gives
// the distance to the other. Of the two ends it starts at the one that the model has first.
func (p *Partition) walk(links [][]int) (order []int, depth int) {
	linksOf := make([][]int, p.Blocks)
	for l, blocks := range links {
		for _, block := range blocks {
			linksOf[block] = append(linksOf[block], l)
		}
	}
	from := func(start int) {
		distance, crossed := slices.Repeat([]int{-1}, p.Blocks), make([]bool, len(links))
		order, distance[start] = []int{start}, 0
		for k := 0; k < len(order); k++ {
			depth = distance[order[k]]
			for _, l := range linksOf[order[k]] {
				for i := 0; !crossed[l] && i < len(links[l]); i++ {
					if next := links[l][i]; distance[next] < 0 {
						order, distance[next] = append(order, next), depth+1
					}
				}
				crossed[l] = true
			}
		}
	}
	from(0)
	if from(order[len(order)-1]); order[len(order)-1] < order[0] {
		slices.Reverse(order)
	}
	return order, depth
}
