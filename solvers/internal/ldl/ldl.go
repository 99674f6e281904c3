// Package ldl factors sparse symmetric indefinite matrices as P·L·D·Lᵀ·Pᵀ, with blocks of order
// 1 and 2 in D, by the multifrontal method with threshold pivoting (Duff and Reid 1983).
//
// It is made for the many small systems of an interior-point method: it reports the inertia,
// keeps no global state, and allocates only when a system is larger than any before.
package ldl

import "github.com/sunder-solver/sunder/internal/base/reuse"

const none = -1

// Entry is a position in either triangle. The values at equal or mirrored positions add up.
type Entry struct{ Row, Column int32 }

// Solver holds one analysis and its latest factorization. The zero value is ready for Analyze.
type Solver struct {
	// Operations grows by an estimate of the time spent, in multiply-adds.
	Operations int64

	tree   assemblyTree
	front  front
	stack  contributions
	factor factor
	place  []int32 // each index's position in the current front
}

// factor is L and D, a pivot at a time in the order of elimination.
type factor struct {
	pivots   []pivot
	indices  []int32
	entries  []float64
	negative int
}

type pivot struct {
	// Its own index is indices[at], and those of its column of L follow.
	at, length int32
	// The entries of D⁻¹: on the diagonal, and between this pivot and the next.
	diagonal, coupling float64
}

// Analyze orders a matrix of order n with the given pattern.
func (s *Solver) Analyze(n int, pattern []Entry) {
	s.Operations += s.tree.build(n, pattern)
	s.place = reuse.Zeroed(s.place, n)
}

// Size is the number of entries that L will have if no pivot is delayed, and the number of
// multiply-adds to compute them.
func (s *Solver) Size() (entries, operations int64) { return s.tree.entries, s.tree.operations }

// Solve overwrites b with the solution, after a successful Factor.
func (s *Solver) Solve(b []float64) {
	f := &s.factor
	entries := f.entries
	for _, p := range f.pivots {
		if x := b[f.indices[p.at]]; x != 0 {
			column := entries[:p.length]
			for k, i := range f.indices[p.at+1:][:p.length] {
				b[i] -= column[k] * x
			}
		}
		entries = entries[p.length:]
	}
	for k := 0; k < len(f.pivots); k++ {
		p := &f.pivots[k]
		i := f.indices[p.at]
		if p.coupling == 0 {
			b[i] *= p.diagonal
			continue
		}
		k++
		j := f.indices[p.at+1]
		b[i], b[j] = p.diagonal*b[i]+p.coupling*b[j], p.coupling*b[i]+f.pivots[k].diagonal*b[j]
	}
	end := len(f.entries)
	for k := len(f.pivots) - 1; k >= 0; k-- {
		p := &f.pivots[k]
		end -= int(p.length)
		sum, column := 0.0, f.entries[end:][:p.length]
		for k, i := range f.indices[p.at+1:][:p.length] {
			sum += column[k] * b[i]
		}
		b[f.indices[p.at]] -= sum
	}
	s.Operations += int64(4*len(f.entries) + 20*len(f.pivots))
}
