// Package lptest holds the tests and the benchmark that every lp.Solver has to face.
package lptest

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

var inf = math.Inf(1)

// NoLimits lets a solve run to its end.
var NoLimits = lp.Limits{Cutoff: inf}

// Series is a random problem that changes as it would in a tree search. Its data are small
// integers, so that ties and degenerate vertices abound.
type Series struct {
	Problem lp.Problem
	Basis   lp.Basis

	random  *rand.Rand
	center  []float64 // a point that most rows and bounds admit
	bounded bool
	earlier lp.Basis
}

// NewSeries starts a series. Unless it is bounded, some of its columns lack bounds.
func NewSeries(seed uint64, columns, rows int, bounded bool) *Series {
	s := &Series{random: rand.New(rand.NewPCG(seed, 0)), bounded: bounded}
	for j := range columns {
		s.center = append(s.center, s.integer(3))
		s.Problem.Cost, s.Problem.Box = append(s.Problem.Cost, s.integer(3)), append(s.Problem.Box, s.bounds(j))
	}
	for range rows {
		s.Problem.Rows = append(s.Problem.Rows, s.row())
	}
	s.Basis = lp.SlackBasis(&s.Problem)
	return s
}

// CopyBasis makes to a copy of from.
func CopyBasis(to, from *lp.Basis) {
	to.Columns, to.Rows = append(to.Columns[:0], from.Columns...), append(to.Rows[:0], from.Rows...)
}

func (s *Series) integer(reach int) float64 { return float64(s.random.IntN(2*reach+1) - reach) }

// around is an interval that holds v, but for one time in rarity.
func (s *Series) around(v float64, rarity int) interval.Interval {
	if s.random.IntN(rarity) == 0 {
		v += s.integer(6)
	}
	return interval.Interval{Lo: v - float64(s.random.IntN(4)), Hi: v + float64(s.random.IntN(4))}
}

func (s *Series) bounds(j int) interval.Interval {
	b := s.around(s.center[j], 4*len(s.center)+20)
	if !s.bounded && s.random.IntN(5) == 0 {
		b.Lo = -inf
	}
	if !s.bounded && s.random.IntN(5) == 0 {
		b.Hi = inf
	}
	return b
}

func (s *Series) row() *lp.Row {
	row := &lp.Row{}
	for range 1 + s.random.IntN(6) {
		if j, c := int32(s.random.IntN(len(s.center))), s.integer(4); c != 0 && !slices.Contains(row.Index, j) {
			row.Index, row.Coef = append(row.Index, j), append(row.Coef, c/4)
		}
	}
	sides := s.around(row.Activity(s.center), 4*len(s.center)+20)
	row.Lower, row.Upper = sides.Lo, sides.Hi
	switch s.random.IntN(5) {
	case 0, 1:
		row.Lower = -inf
	case 2:
		row.Upper = inf
	}
	return row
}

// Change makes a few random changes to the problem and the basis.
func (s *Series) Change() {
	p, b := &s.Problem, &s.Basis
	for range 1 + s.random.IntN(3) {
		j, i := s.random.IntN(len(p.Box)), s.random.IntN(len(p.Rows)+1)
		switch kind := s.random.IntN(12); {
		case kind < 4:
			p.Box[j] = s.bounds(j)
		case kind == 4:
			p.Cost[j] = s.integer(3)
		case kind == 5:
			clear(p.Cost)
			p.Cost[j] = s.integer(1)
		case kind == 6 || i == len(p.Rows):
			p.Rows, b.Rows = append(p.Rows, s.row()), append(b.Rows, lp.Basic)
		case kind == 7:
			p.Rows, b.Rows = slices.Delete(p.Rows, i, i+1), slices.Delete(b.Rows, i, i+1)
		case kind == 8:
			p.Rows[i] = s.row()
		case kind == 9:
			b.Columns[j], b.Rows[i] = lp.State(s.random.IntN(3)), lp.State(s.random.IntN(3))
		case len(s.earlier.Rows) == len(b.Rows) && len(s.earlier.Columns) > 0:
			CopyBasis(b, &s.earlier)
		default:
			CopyBasis(&s.earlier, b)
		}
	}
}

// Distortion restates problems in other units: each column is stretched by a random factor, and
// each row is then scaled to a largest coefficient of 1.
type Distortion struct {
	stretch []float64
	rows    map[*lp.Row]*lp.Row
}

// NewDistortion draws factors between 10^-decades and 10^decades.
func NewDistortion(seed uint64, columns int, decades float64) *Distortion {
	d, random := &Distortion{rows: map[*lp.Row]*lp.Row{}}, rand.New(rand.NewPCG(seed, 2))
	for range columns {
		d.stretch = append(d.stretch, math.Pow(10, decades*(2*random.Float64()-1)))
	}
	return d
}

// Apply gives a problem with the same optimal value.
func (d *Distortion) Apply(p *lp.Problem) (q lp.Problem) {
	for j, stretch := range d.stretch {
		q.Cost = append(q.Cost, p.Cost[j]/stretch)
		q.Box = append(q.Box, interval.Interval{Lo: p.Box[j].Lo * stretch, Hi: p.Box[j].Hi * stretch})
	}
	for _, row := range p.Rows {
		if d.rows[row] == nil {
			d.rows[row] = d.row(row)
		}
		q.Rows = append(q.Rows, d.rows[row])
	}
	return q
}

func (d *Distortion) row(row *lp.Row) *lp.Row {
	coef, largest := make([]float64, len(row.Coef)), 1e-9
	for k, j := range row.Index {
		coef[k] = row.Coef[k] / d.stretch[j]
		largest = max(largest, math.Abs(coef[k]))
	}
	for k := range coef {
		coef[k] /= largest
	}
	return &lp.Row{Index: row.Index, Coef: coef, Lower: row.Lower / largest, Upper: row.Upper / largest}
}
