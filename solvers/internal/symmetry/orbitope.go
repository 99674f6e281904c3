package symmetry

import "slices"

// orbitope is a matrix of variables whose columns can be permuted freely, such as the loads of identical machines. Its
// stabilisers are known exactly: two columns can swap as long as the same rows of both have been raised to the same values.
// Fixing by its orbits is orbitopal fixing with the rows and columns in the order of branching (Bendotti, Fouilhoux and Rottner 2021).
type orbitope struct {
	columns [][]int32
	place   map[int32][2]int // by variable: its column and row
	raised  []float64
	// rows are those with a raised variable.
	rows  []int
	orbit []int32
	steps int64
}

// orbitopeOf gives the matrix, by column, whose first column each generator swaps with another. It is nil if there is none with three columns.
func orbitopeOf(generators [][]move) [][]int32 {
	if len(generators) < 2 {
		return nil
	}
	imagesOf := func(moves []move) map[int32]int32 {
		images := make(map[int32]int32, len(moves))
		for _, v := range moves {
			images[v.from] = v.to
		}
		return images
	}
	var first []int32
	second, seen := imagesOf(generators[1]), map[int32]bool{}
	for _, v := range generators[0] {
		if _, moved := second[v.from]; moved {
			first, seen[v.from] = append(first, v.from), true
		}
	}
	matrix := [][]int32{first}
	for _, moves := range generators {
		images, column := imagesOf(moves), []int32{}
		for _, j := range first {
			image, moved := images[j]
			if !moved || seen[image] || images[image] != j {
				return nil
			}
			column, seen[image] = append(column, image), true
		}
		if matrix = append(matrix, column); len(moves) != 2*len(first) {
			return nil
		}
	}
	return matrix
}

func newOrbitope(columns [][]int32) *orbitope {
	o := &orbitope{columns: columns, place: map[int32][2]int{}}
	for c, column := range columns {
		for row, j := range column {
			o.place[j] = [2]int{c, row}
		}
	}
	return o
}

func (o *orbitope) Stabilise(raised []float64, variables []int32) {
	o.raised, o.rows, o.steps = raised, o.rows[:0], o.steps+2*int64(len(variables))
	for _, j := range variables {
		if at, inside := o.place[j]; inside {
			o.rows = append(o.rows, at[1])
		}
	}
}

func (o *orbitope) Orbit(j int32) []int32 {
	at, inside := o.place[j]
	if o.orbit, o.steps = o.orbit[:0], o.steps+2; !inside {
		return nil
	}
	own := o.columns[at[0]]
	for c, other := range o.columns {
		if c != at[0] && !slices.ContainsFunc(o.rows, func(row int) bool { return o.raised[own[row]] != o.raised[other[row]] }) {
			o.orbit = append(o.orbit, other[at[1]])
		}
	}
	o.steps += int64(len(o.columns) * (1 + len(o.rows)/4))
	return o.orbit
}

func (o *orbitope) Carry(x []float64, j, k int32) {
	a, b := o.columns[o.place[j][0]], o.columns[o.place[k][0]]
	for row := range a {
		x[a[row]], x[b[row]] = x[b[row]], x[a[row]]
	}
}

func (o *orbitope) Steps() (steps int64) {
	steps, o.steps = o.steps, 0
	return steps
}
