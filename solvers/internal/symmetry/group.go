package symmetry

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// Group is some symmetries of a model, for use in a tree. It is not safe for concurrent use.
type Group interface {
	// Stabilise keeps to the symmetries that map each variable to one with the same value of raised. All but the given ones have -Inf.
	Stabilise(raised []float64, variables []int32)
	// Orbit lists the variables that those symmetries map j to. It is valid until the next call.
	Orbit(j int32) []int32
	// Carry permutes x by such a symmetry, so that j gets the value of k. It follows a call of Orbit for j.
	Carry(x []float64, j, k int32)
	// Steps counts the effort since its last call.
	Steps() int64
}

// Symmetries are those found in a model. They are read-only.
type Symmetries struct {
	variables int
	// orbitopes are matrices of variables whose columns can be permuted freely, by column.
	orbitopes  [][][]int32
	generators [][]move
}

// move is a variable and its image.
type move struct{ from, to int32 }

// Find gives the symmetries of a model in presolve's standard form, or nil. The orbitopes and the other generators have no variable in common.
func Find(m *expr.Model) *Symmetries {
	s, taken := &Symmetries{variables: len(m.Variables)}, make([]bool, len(m.Variables))
	touchesTaken := func(moves []move) bool { return slices.ContainsFunc(moves, func(v move) bool { return taken[v.from] }) }
	var all [][]move
	for _, orbit := range Orbits(m) {
		var generators [][]move
		for _, p := range orbit.symmetries {
			generators = append(generators, movesOf(p))
		}
		matrix := orbitopeOf(generators)
		if matrix == nil || slices.ContainsFunc(generators, touchesTaken) || overlaps(all, matrix) {
			all = append(all, generators...)
			continue
		}
		for _, j := range slices.Concat(matrix...) {
			taken[j] = true
		}
		s.orbitopes = append(s.orbitopes, matrix)
	}
	if s.generators = slices.DeleteFunc(all, touchesTaken); len(s.orbitopes)+len(s.generators) == 0 {
		return nil
	}
	return s
}

func overlaps(generators [][]move, matrix [][]int32) bool {
	members := slices.Sorted(slices.Values(slices.Concat(matrix...)))
	return slices.ContainsFunc(slices.Concat(generators...), func(v move) bool {
		_, found := slices.BinarySearch(members, v.from)
		return found
	})
}

func movesOf(p []int32) (moves []move) {
	for j, image := range p {
		if int32(j) != image {
			moves = append(moves, move{int32(j), image})
		}
	}
	return moves
}

// Groups gives one thread a Group for each orbitope, and one for the other generators.
func (s *Symmetries) Groups() (groups []Group) {
	for _, matrix := range s.orbitopes {
		groups = append(groups, newOrbitope(matrix))
	}
	if len(s.generators) > 0 {
		groups = append(groups, newGenerated(s.generators, s.variables))
	}
	return groups
}
