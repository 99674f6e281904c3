package simplex

import "math"

const (
	none int32 = -1

	// A factor takes at least this many updates. A large one takes more.
	minUpdates = 100
	// Numbers below dropTolerance in a tableau row or an edge are rounding errors.
	dropTolerance = 1e-14
)

// factor is N = L·R⁻¹·U, where R is the product of the row transformations of Forrest and Tomlin
// (1972). Rows and columns are both numbered by the step in which they were pivoted on. Update t
// retires a step and adds step n+t. It deletes nothing, so it can be taken back.
type factor struct {
	n          int32
	stepOf     []int32   // of each variable, or none if it is not in N
	owner      []int32   // the variable of each step, or orphan(step) if its row has left the problem
	columnStep []int32   // the step of each of the problem's columns, which are the rows of N
	stepColumn []int32   // its inverse
	inverse    []float64 // of U's diagonal, and zero at retired steps

	lower, lowerRows packed
	upper, upperRows packed // upperRows is without the updates
	hasLower         bitset // the steps with a column in lower
	etas             packed // the rows of R
	updates          []update
	maxUpdates       int

	vector     accumulator
	spike, eta []entry // partial results of solves, which the next update needs
	cost       int     // of the factorisation, in operations
	operations int     // since the caller last reset it
}

type update struct {
	retired int32
	inverse float64 // of the retired step
	burden  int     // what the updates so far have added to the cost of solves
}

// wear reaches 1 when a new factorisation is due.
func (f *factor) wear() float64 {
	count := len(f.updates)
	if count == 0 {
		return 0
	}
	return max(float64(count)/float64(f.maxUpdates), float64(f.updates[count-1].burden)/float64(f.cost))
}

// solve finds α with N·α = rhs, indexed by variables, and appends it to out.
func (f *factor) solve(out, rhs []entry, drop float64) []entry {
	for _, e := range rhs {
		f.vector.add(f.columnStep[e.index], e.value)
	}
	f.solveLower(drop)
	f.applyEtas(drop)
	f.saveSpike(drop)
	return f.solveUpper(out, drop)
}

func (f *factor) solveLower(drop float64) {
	value, touched := f.vector.value, f.vector.touched
	for w, mask := range f.hasLower {
		for word := touched[w] & mask; word != 0; word = touched[w] & mask {
			k := lowest(w, word)
			mask &= ^uint64(1) << (k & 63)
			if v := value[k]; math.Abs(v) > drop {
				column := f.lower.at(k)
				f.vector.addMultiple(-v, column)
				f.operations += visitCost + len(column)
			}
		}
	}
}

func (f *factor) applyEtas(drop float64) {
	for t := range int32(len(f.updates)) {
		if v := dot(f.etas.at(t), f.vector.value); math.Abs(v) > drop {
			f.vector.add(f.n+t, v)
		}
	}
	f.operations += len(f.etas.entries) + 2*len(f.updates)
}

func (f *factor) saveSpike(drop float64) {
	spike := f.spike[:0]
	for w, word := range f.vector.touched {
		for ; word != 0; word &= word - 1 {
			k := lowest(w, word)
			if v := f.vector.value[k]; math.Abs(v) > drop && f.inverse[k] != 0 {
				spike = append(spike, entry{index: k, value: v})
			}
		}
	}
	f.spike = spike
}

func (f *factor) solveUpper(out []entry, drop float64) []entry {
	value, touched := f.vector.value, f.vector.touched
	for w := len(touched) - 1; w >= 0; w-- {
		for touched[w] != 0 {
			k := highest(w, touched[w])
			touched[w] &^= 1 << (k & 63)
			v := value[k] * f.inverse[k]
			value[k] = 0
			if math.Abs(v) > drop {
				out = append(out, entry{index: f.owner[k], value: v})
				column := f.upper.at(k)
				f.vector.addMultiple(-v, column)
				f.operations += visitCost + len(column)
			}
		}
	}
	return out
}

// solveTransposed finds x with Nᵀ·x = rhs, which is indexed by variables, and appends it to out.
func (f *factor) solveTransposed(out, rhs []entry, drop float64) []entry {
	for _, e := range rhs {
		f.vector.add(f.stepOf[e.index], e.value)
	}
	f.solveUpperTransposed(drop)
	return f.solveLowerTransposed(out, drop)
}

// edge is solveTransposed for the unit vector of step k, and prepares an update that retires k.
func (f *factor) edge(out []entry, k int32) []entry {
	f.findEta(k)
	f.vector.addMultiple(f.inverse[k], f.eta)
	return f.solveLowerTransposed(out, dropTolerance)
}

// findEta finds the combination of U's rows that is zero but in the column of step k.
func (f *factor) findEta(k int32) {
	drop := dropTolerance * min(1, 1/math.Abs(f.inverse[k]))
	f.vector.add(k, 1/f.inverse[k])
	f.solveUpperTransposed(drop)
	f.eta = f.vector.drain(f.eta[:0], 0)
}

func (f *factor) solveUpperTransposed(drop float64) {
	value, touched := f.vector.value, f.vector.touched
	for w := range words(int(f.n)) {
		var ahead uint64
		for word := touched[w]; word != 0; word = touched[w] & ahead {
			k := lowest(w, word)
			if k >= f.n {
				break
			}
			ahead = ^uint64(1) << (k & 63)
			v := value[k] * f.inverse[k]
			if !(math.Abs(v) > drop) {
				value[k] = 0
				continue
			}
			value[k] = v
			row := f.upperRows.at(k)
			f.vector.addMultiple(-v, row)
			f.operations += visitCost + len(row)
		}
	}
	for k := f.n; k < int32(len(f.owner)); k++ {
		var v float64
		if f.inverse[k] != 0 {
			spike := f.upper.at(k)
			v = (value[k] - dot(spike, value)) * f.inverse[k]
			f.operations += 2 + len(spike)
		}
		value[k] = 0
		if math.Abs(v) > drop {
			f.vector.add(k, v)
		}
	}
}

// solveLowerTransposed applies Rᵀ and L⁻ᵀ.
func (f *factor) solveLowerTransposed(out []entry, drop float64) []entry {
	value, touched := f.vector.value, f.vector.touched
	for t := int32(len(f.updates)) - 1; t >= 0; t-- {
		if v := value[f.n+t]; v != 0 {
			value[f.n+t] = 0
			eta := f.etas.at(t)
			f.vector.addMultiple(v, eta)
			f.operations += len(eta)
		}
	}
	for w := len(touched) - 1; w >= 0; w-- {
		for touched[w] != 0 {
			k := highest(w, touched[w])
			touched[w] &^= 1 << (k & 63)
			v := value[k]
			value[k] = 0
			if math.Abs(v) > drop {
				out = append(out, entry{index: f.stepColumn[k], value: v})
				row := f.lowerRows.at(k)
				f.vector.addMultiple(-v, row)
				f.operations += visitCost + len(row)
			}
		}
	}
	return out
}

// replace puts the variable in, whose normal was the last one solved for, in the place of step k,
// whose eta was the last one found. The pivot is the entry of k's owner in that solution.
func (f *factor) replace(k, in int32, pivot float64) {
	f.upper.entries = append(f.upper.entries, f.spike...)
	f.upper.finish()
	f.etas.entries = append(f.etas.entries, f.eta...)
	f.etas.finish()

	burden := len(f.etas.entries) + 2*(len(f.upper.entries)-len(f.upperRows.entries)) + 8*len(f.updates)
	if count := len(f.updates); count > 0 {
		burden += f.updates[count-1].burden
	}
	f.updates = append(f.updates, update{k, f.inverse[k], burden})
	f.place(f.owner[k], none)
	f.place(in, int32(len(f.owner)))
	f.owner, f.inverse = append(f.owner, in), append(f.inverse, f.inverse[k]/pivot)
	f.inverse[k] = 0
}

// rewind takes back all but the first count updates.
func (f *factor) rewind(count int) {
	n := int(f.n)
	for t := len(f.updates) - 1; t >= count; t-- {
		u := f.updates[t]
		f.place(f.owner[n+t], none)
		f.place(f.owner[u.retired], u.retired)
		f.inverse[u.retired] = u.inverse
	}
	f.updates, f.owner, f.inverse = f.updates[:count], f.owner[:n+count], f.inverse[:n+count]
	f.upper.truncate(n + count)
	f.etas.truncate(count)
}

// orphan maps a step to the negative number that stands for its lost owner, and back.
func orphan(k int32) int32 { return ^k }

func (f *factor) place(v, step int32) {
	if v >= 0 {
		f.stepOf[v] = step
	}
}

// step is the step of a variable in N, or of an orphan.
func (f *factor) step(v int32) int32 {
	if v < 0 {
		return orphan(v)
	}
	return f.stepOf[v]
}

// renumber follows the rows to their new places: variable first+i becomes moved[i], or is gone
// if that is none.
func (f *factor) renumber(first int32, moved []int32, variables int) {
	f.stepOf = resized(f.stepOf, variables)
	fill(f.stepOf[first:], none)
	if len(moved) == 0 {
		return
	}
	for k, v := range f.owner {
		if v < first {
			continue
		}
		if v = moved[v-first]; v == none {
			v = orphan(int32(k))
		} else if f.inverse[k] != 0 {
			f.stepOf[v] = int32(k)
		}
		f.owner[k] = v
	}
}
