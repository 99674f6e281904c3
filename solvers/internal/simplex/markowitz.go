package simplex

import "math"

const (
	// A pivot is at least this share of the largest open entry of its normal.
	pivotThreshold = 0.1
	// The search for a pivot looks at this many of the shortest normals (Zlatev 1980).
	searchedNormals = 3
	// A difference below this share of its terms is zero.
	cancellation = 1e-14
)

// nucleus is Gaussian elimination with the pivot rule of Markowitz (1957).
type nucleus struct {
	f          *factor
	lines      []line
	holders    [][]int32 // of each column, the lines that have or had an entry there
	degree     []int32   // of each column, the unfinished lines among its holders
	first      []int32   // of the list of lines with each number of open entries
	shortest   int       // no list before this one has a line
	singletons []int32   // columns whose degree fell to one
	multiplier []float64 // the current column of L, densely
	seen       []int32   // of each column, the last line that was found to have an entry there
}

// line is a normal under elimination.
type line struct {
	variable       int32   // none when finished
	closed         []entry // its column of U, by steps
	open           []entry // the rest, by columns
	previous, next int32
}

// eliminate adds a step for each of the variables whose normal is independent of the earlier ones.
func (nu *nucleus) eliminate(f *factor, m *matrix, variables, degree []int32) {
	if len(variables) == 0 {
		return
	}
	nu.f, nu.degree = f, degree
	nu.load(m, variables)
	for range variables {
		l, at := nu.choosePivot()
		nu.unlink(l)
		line := &nu.lines[l]
		v := line.variable
		line.variable = none
		for _, e := range line.open {
			if degree[e.index]--; degree[e.index] == 1 {
				nu.singletons = append(nu.singletons, e.index)
			}
		}
		if at >= 0 {
			nu.pivot(v, line, line.open[at])
		}
	}
}

func (nu *nucleus) load(m *matrix, variables []int32) {
	n := int(m.n)
	nu.lines, nu.holders, nu.first = resized(nu.lines, len(variables)), resized(nu.holders, n), resized(nu.first, n+1)
	nu.multiplier, nu.seen, nu.singletons = resized(nu.multiplier, n), resized(nu.seen, n), nu.singletons[:0]
	fill(nu.first, none)
	for j := range nu.holders {
		nu.holders[j] = nu.holders[j][:0]
	}
	for l, v := range variables {
		line := &nu.lines[l]
		line.variable, line.closed, line.open = v, line.closed[:0], line.open[:0]
		for _, e := range m.normals[v] {
			if k := nu.f.columnStep[e.index]; k != none {
				line.closed = append(line.closed, entry{index: k, value: e.value})
			} else {
				line.open = append(line.open, e)
				nu.holders[e.index] = append(nu.holders[e.index], int32(l))
			}
		}
		nu.link(int32(l))
	}
}

func (nu *nucleus) link(l int32) {
	line := &nu.lines[l]
	count := len(line.open)
	line.previous, line.next = none, nu.first[count]
	if line.next != none {
		nu.lines[line.next].previous = l
	}
	nu.first[count], nu.shortest = l, min(nu.shortest, count)
}

func (nu *nucleus) unlink(l int32) {
	line := &nu.lines[l]
	if line.previous == none {
		nu.first[len(line.open)] = line.next
	} else {
		nu.lines[line.previous].next = line.next
	}
	if line.next != none {
		nu.lines[line.next].previous = line.previous
	}
}

// choosePivot gives a line and a place in its open entries, which is -1 if the line has vanished.
func (nu *nucleus) choosePivot() (best int32, at int) {
	if l, at := nu.singleton(); at >= 0 {
		return l, at
	}
	for nu.first[nu.shortest] == none {
		nu.shortest++
	}
	least, searched := math.MaxInt, 0
	for count := nu.shortest; count < min(len(nu.first), nu.shortest+searchedNormals); count++ {
		for l := nu.first[count]; l != none; l = nu.lines[l].next {
			k, degree := nu.sparsestEntry(nu.lines[l].open)
			if k < 0 {
				return l, -1
			}
			if fillIn := (count - 1) * int(degree-1); fillIn < least {
				best, at, least = l, k, fillIn
			}
			if searched++; searched == searchedNormals || least < count {
				return best, at
			}
		}
	}
	return best, at
}

// singleton looks for a stable pivot in a column with one entry.
func (nu *nucleus) singleton() (l int32, at int) {
	for len(nu.singletons) > 0 {
		j := nu.singletons[len(nu.singletons)-1]
		nu.singletons = nu.singletons[:len(nu.singletons)-1]
		if nu.degree[j] != 1 || nu.f.columnStep[j] != none {
			continue
		}
		for _, l := range nu.holders[j] {
			if line := &nu.lines[l]; line.variable != none {
				at := find(line.open, j)
				if size := math.Abs(line.open[at].value); size >= singularTolerance && size >= pivotThreshold*pivotThreshold*largest(line.open) {
					return l, at
				}
			}
		}
	}
	return none, -1
}

// sparsestEntry is the stable pivot with the least degree, or -1.
func (nu *nucleus) sparsestEntry(open []entry) (at int, degree int32) {
	threshold := max(pivotThreshold*largest(open), singularTolerance)
	at, degree = -1, math.MaxInt32
	var best float64
	for k, e := range open {
		size, d := math.Abs(e.value), nu.degree[e.index]
		if size >= threshold && (d < degree || d == degree && size > best) {
			at, degree, best = k, d, size
		}
	}
	return at, degree
}

func (nu *nucleus) pivot(v int32, line *line, pivot entry) {
	f := nu.f
	step := int32(len(f.owner))
	f.upper.entries = append(f.upper.entries, line.closed...)
	for _, e := range line.open {
		if multiplier := e.value / pivot.value; e.index != pivot.index && multiplier != 0 {
			f.lower.push(e.index, multiplier)
			nu.multiplier[e.index], nu.seen[e.index] = multiplier, none
		}
	}
	f.addStep(v, pivot.index, pivot.value)
	column := f.lower.at(step)
	for _, l := range nu.holders[pivot.index] {
		if nu.lines[l].variable != none {
			nu.unlink(l)
			nu.reduce(l, pivot.index, step, column)
			nu.link(l)
		}
	}
	for _, e := range column {
		nu.multiplier[e.index] = 0
	}
	f.operations += 60
}

// reduce closes the entry of line l in column j, and subtracts that multiple of L's new column.
func (nu *nucleus) reduce(l, j, step int32, column []entry) {
	line := &nu.lines[l]
	at, last := find(line.open, j), len(line.open)-1
	factor := line.open[at].value
	line.open[at] = line.open[last]
	line.open = line.open[:last]
	if factor == 0 {
		return
	}
	line.closed = append(line.closed, entry{index: step, value: factor})
	nu.f.operations += 20 + 2*(last+len(column))
	missing := len(column)
	for k := range line.open {
		e := &line.open[k]
		if multiplier := nu.multiplier[e.index]; multiplier != 0 {
			e.value = subtract(e.value, factor*multiplier)
			nu.seen[e.index] = l
			missing--
		}
	}
	if missing == 0 {
		return
	}
	for _, e := range column {
		if nu.seen[e.index] != l {
			line.open = append(line.open, entry{index: e.index, value: -factor * e.value})
			nu.holders[e.index] = append(nu.holders[e.index], l)
			nu.degree[e.index]++
		}
	}
}

// subtract is a − b, or zero if only rounding errors are left of it.
func subtract(a, b float64) float64 {
	if d := a - b; math.Abs(d) > cancellation*math.Abs(a) {
		return d
	}
	return 0
}
