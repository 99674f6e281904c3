package symmetry

import "slices"

// generated is the group of some generators. For a stabiliser it takes those of them that stabilise, which may give a smaller group.
type generated struct {
	generators [][]move
	images     [][]image // by variable
	inactive   []bool    // by generator
	orbit      []int32
	// reachedBy has, by variable of the last orbit, the variable and the generator that it was reached from.
	reachedBy map[int32]image
	steps     int64
}

type image struct{ variable, generator int32 }

func newGenerated(generators [][]move, variables int) *generated {
	g := &generated{generators: generators, images: make([][]image, variables), inactive: make([]bool, len(generators)), reachedBy: map[int32]image{}}
	for k, moves := range generators {
		for _, v := range moves {
			g.images[v.from] = append(g.images[v.from], image{v.to, int32(k)})
		}
	}
	return g
}

// Stabilise need only look at the raised variables: a permutation that maps them among themselves maps the others so too.
func (g *generated) Stabilise(raised []float64, variables []int32) {
	clear(g.inactive)
	for _, j := range variables {
		for _, to := range g.images[j] {
			g.inactive[to.generator] = g.inactive[to.generator] || raised[to.variable] != raised[j]
		}
		g.steps += int64(len(g.images[j]))
	}
}

func (g *generated) Orbit(j int32) []int32 {
	if len(g.images[j]) == 0 {
		return nil
	}
	clear(g.reachedBy)
	g.orbit = append(g.orbit[:0], j)
	for k := 0; k < len(g.orbit); k++ {
		from := g.orbit[k]
		for _, to := range g.images[from] {
			if g.inactive[to.generator] || to.variable == j {
				continue
			}
			if _, reached := g.reachedBy[to.variable]; !reached {
				g.orbit, g.reachedBy[to.variable] = append(g.orbit, to.variable), image{from, to.generator}
			}
		}
		g.steps += 2 * int64(len(g.images[from]))
	}
	return g.orbit[1:]
}

func (g *generated) Carry(x []float64, j, k int32) {
	for ; k != j; k = g.reachedBy[k].variable {
		before := slices.Clone(x)
		for _, v := range g.generators[g.reachedBy[k].generator] {
			x[v.from] = before[v.to]
		}
	}
}

func (g *generated) Steps() (steps int64) {
	steps, g.steps = g.steps, 0
	return steps
}
