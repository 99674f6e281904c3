// Package symmetry finds permutations of the variables that leave a model as it is, and orders
// that single out one of the points which they map to each other (Schreier-Sims cuts:
// Liberti and Ostrowski 2014, Salvagnin 2018).
//
// Colour refinement proposes a permutation, and an exact comparison of the models accepts it.
package symmetry

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// The search may visit this many edges of the graph, or make this many sweeps over all of it if that is more.
const leastEffort, leastSweeps = 6_000_000, 20

// Orbit says that some optimal point, among those that obey all earlier orbits, has
// x[Leader] ≥ x[j] for every j of Followers.
type Orbit struct {
	Leader    int
	Followers []int
	// Exclusive says that the leader and its followers are binaries of which at most one is 1.
	Exclusive bool
	// symmetries holds, for each follower, a permutation that takes the leader to it.
	symmetries [][]int32
}

// Arrange permutes x into an equivalent point that obeys the orbit.
func (o Orbit) Arrange(x []float64) {
	var best []int32
	for k, j := range o.Followers {
		if x[j] > x[o.Leader] && (best == nil || x[j] > x[best[o.Leader]]) {
			best = o.symmetries[k]
		}
	}
	before := slices.Clone(x)
	for j, image := range best {
		x[j] = before[image]
	}
}

// Orbits works on a model in presolve's standard form. Each orbit is one under the symmetries
// that keep the earlier leaders and orbits in place.
func Orbits(m *expr.Model) []Orbit {
	g := newGraph(m)
	marks := g.variableColours()
	avoided := make([]bool, len(marks))
	var orbits []Orbit
	for colours := g.refine(marks); g.hasEffortLeft(); {
		class := g.chooseClass(colours, avoided)
		if class == nil {
			break
		}
		orbit := g.orbitOf(class, marks, colours)
		orbit.Exclusive = len(orbit.Followers) > 0 && g.excludeEachOther(orbit)
		if len(orbit.Followers) == 0 || orbit.Exclusive { // then all followers are 0, and no use as leaders
			for _, j := range class {
				avoided[j] = true
			}
		}
		if len(orbit.Followers) == 0 {
			continue
		}
		orbits = append(orbits, orbit)
		marks[orbit.Leader] = mix(marks[orbit.Leader], uint64(2*len(orbits)))
		for _, j := range orbit.Followers {
			marks[j] = mix(marks[j], uint64(2*len(orbits)+1))
		}
		colours = g.refine(marks)
	}
	return orbits
}

// chooseClass gives the largest set of variables that refinement cannot tell apart: of integers if there is one.
func (g *graph) chooseClass(colours []uint64, avoided []bool) []int {
	classes := map[uint64][]int{}
	for j, colour := range colours {
		if v := &g.model.Variables[j]; !avoided[j] && v.Lower < v.Upper && g.nodeOf[j] >= 0 {
			classes[colour] = append(classes[colour], j)
		}
	}
	g.effort += 10 * len(colours)
	var best []int
	bestRank := 0
	for j, colour := range colours {
		rank := len(classes[colour])
		if rank > 1 && g.model.Variables[j].Integer {
			rank += len(colours)
		}
		if rank > max(bestRank, 1) && !avoided[j] {
			best, bestRank = classes[colour], rank
		}
	}
	return best
}

func (g *graph) orbitOf(class []int, marks, colours []uint64) Orbit {
	const maxFailures = 3
	orbit := Orbit{Leader: class[0]}
	from := g.refine(singleOut(colours, orbit.Leader))
	for k, failures := 1, 0; k < len(class) && failures < maxFailures && g.hasEffortLeft(); k++ {
		if p := g.match(from, g.refine(singleOut(colours, class[k])), marks); p != nil && int(p[orbit.Leader]) == class[k] {
			orbit.Followers, orbit.symmetries = append(orbit.Followers, class[k]), append(orbit.symmetries, p)
		} else {
			failures++
		}
	}
	return orbit
}

func singleOut(colours []uint64, j int) []uint64 {
	colours = slices.Clone(colours)
	colours[j] = mix(colours[j], 1)
	return colours
}

// match looks for a symmetry that keeps the marks and takes one colouring to the other. Where
// pairing the variables in order fails, it commits to one doubtful pair and refines again.
func (g *graph) match(from, to, marks []uint64) []int32 {
	const maxDepth = 12
	for range maxDepth {
		p, doubtful := pair(from, to)
		switch {
		case p == nil || !g.hasEffortLeft():
			return nil
		case g.isSymmetry(p, marks):
			return p
		case doubtful < 0:
			return nil
		}
		from, to = g.refine(singleOut(from, doubtful)), g.refine(singleOut(to, int(p[doubtful])))
	}
	return nil
}

// pair maps each variable to one of its colour, to itself if it can. Doubtful is a moved variable that had a choice, or -1.
func pair(from, to []uint64) (p []int32, doubtful int) {
	free := map[uint64][]int32{}
	for j := range to {
		if from[j] != to[j] {
			free[to[j]] = append(free[to[j]], int32(j))
		}
	}
	p, doubtful = make([]int32, len(from)), -1
	for j, colour := range from {
		if p[j] = int32(j); colour == to[j] {
			continue
		}
		choices := free[colour]
		if len(choices) == 0 {
			return nil, -1
		}
		if len(choices) > 1 && doubtful < 0 {
			doubtful = j
		}
		p[j], free[colour] = choices[0], choices[1:]
	}
	return p, doubtful
}

// excludeEachOther reports whether the leader and a follower are binaries in a row Σ x ≤ 1.
func (g *graph) excludeEachOther(o Orbit) bool {
	m := g.model
	if v := m.Variables[o.Leader]; !v.Integer || v.Lower != 0 {
		return false
	}
	return slices.ContainsFunc(m.Constraints, func(c expr.Constraint) bool {
		args := m.Args(c.Body)
		k := slices.Index(args, g.nodeOf[o.Leader])
		if m.Op(c.Body) != expr.OpSum || k < 0 || !slices.Contains(args, g.nodeOf[o.Followers[0]]) {
			return false
		}
		coef, side := m.Coefs(c.Body)[k], c.Upper
		if coef < 0 {
			side = c.Lower
		}
		return side-m.Param(c.Body) == coef && !slices.ContainsFunc(m.Coefs(c.Body), func(other float64) bool { return other != coef })
	})
}
