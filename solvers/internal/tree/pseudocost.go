package tree

import (
	"slices"

	"github.com/sunder-solver/sunder/internal/model/checkpoint"
)

// Direction names a child of a branching: the one with the smaller values, or the larger.
type Direction int

// The directions.
const (
	Down Direction = iota
	Up
)

// Pseudocosts learn how much the bound gains when a column is branched on, for each unit of
// the infeasibility that the branching removes (Bénichou et al. 1971).
type Pseudocosts struct {
	columns [][2]average
	all     [2]average
}

// average is a mean in which the early values fade, as gains change with the depth.
type average struct {
	mean  float64
	count int32
}

func (a *average) add(v float64, memory int32) {
	a.count++
	a.mean += (v - a.mean) / float64(min(a.count, memory))
}

// NewPseudocosts knows nothing yet.
func NewPseudocosts(columns int) *Pseudocosts {
	return &Pseudocosts{columns: make([][2]average, columns)}
}

// Clone is a copy that learns on its own.
func (p *Pseudocosts) Clone() *Pseudocosts { return &Pseudocosts{slices.Clone(p.columns), p.all} }

// Observe records the gain per unit of one child.
func (p *Pseudocosts) Observe(column int32, d Direction, rate float64) {
	p.columns[column][d].add(rate, 16)
	p.all[d].add(rate, 1024)
}

// Rate is the expected gain per unit. For a column without observations it is the mean over all.
func (p *Pseudocosts) Rate(column int32, d Direction) float64 {
	if a := p.columns[column][d]; a.count > 0 {
		return a.mean
	}
	return p.all[d].mean
}

// Observations is the count for the column's less known direction.
func (p *Pseudocosts) Observations(column int32) int {
	return int(min(p.columns[column][Down].count, p.columns[column][Up].count))
}

// Encode writes the means and counts of each column, and then of all.
func (p *Pseudocosts) Encode(e *checkpoint.Encoder) {
	write := func(both [2]average) {
		e.Float(both[Down].mean, both[Up].mean)
		e.Int(int(both[Down].count), int(both[Up].count))
	}
	checkpoint.WriteList(e, p.columns, write)
	write(p.all)
}

// DecodePseudocosts reads what Encode has written for so many columns.
func DecodePseudocosts(d *checkpoint.Decoder, columns int) *Pseudocosts {
	read := func() (both [2]average) {
		both[Down].mean, both[Up].mean = d.Float(), d.Float()
		both[Down].count, both[Up].count = int32(d.Int()), int32(d.Int())
		return both
	}
	p := &Pseudocosts{checkpoint.ReadList(d, read), read()}
	d.Require(len(p.columns) == columns)
	return p
}
