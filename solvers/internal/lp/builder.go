package lp

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
)

// A coefficient below this share of a cut's largest would be lost in the LP solver's tolerances.
const minCoefRatio = 1e-9

// Builder collects an inequality Σ coef·x + constant ≤ 0 in interval arithmetic, and rounds it
// to a row that every point of a box that satisfies the exact inequality satisfies too.
type Builder struct {
	index    []int32
	coef     []interval.Interval
	position []int32 // of each column in index, plus one
	constant interval.Interval
}

// NewBuilder returns an empty Builder for the given number of columns.
func NewBuilder(columns int) *Builder { return &Builder{position: make([]int32, columns)} }

// Reset starts a new inequality.
func (b *Builder) Reset() {
	for _, j := range b.index {
		b.position[j] = 0
	}
	b.index, b.coef, b.constant = b.index[:0], b.coef[:0], interval.Interval{}
}

// Add adds coef·x[j].
func (b *Builder) Add(j int32, coef float64) { b.AddInexact(j, interval.Point(coef)) }

// AddInexact adds c·x[j], for some c in coef.
func (b *Builder) AddInexact(j int32, coef interval.Interval) {
	if k := b.position[j]; k != 0 {
		b.coef[k-1] = b.coef[k-1].Add(coef)
		return
	}
	b.index, b.coef = append(b.index, j), append(b.coef, coef)
	b.position[j] = int32(len(b.index))
}

// AddConstant adds some number in c.
func (b *Builder) AddConstant(c interval.Interval) { b.constant = b.constant.Add(c) }

// Violation is the left-hand side at x.
func (b *Builder) Violation(x []float64) float64 {
	v := b.constant.Lo
	for k, j := range b.index {
		v += b.coef[k].Lo * x[j]
	}
	return v
}

// Row rounds the inequality over box, and scales it by a power of two so that its largest
// coefficient is near 1. It fails if nothing of use to an LP solver is left.
func (b *Builder) Row(box []interval.Interval) (Row, bool) { return b.RowIn(Row{}, box) }

// RowIn is Row, in the memory of a row that is no longer needed.
func (b *Builder) RowIn(spare Row, box []interval.Interval) (Row, bool) {
	var largest float64
	for k, j := range b.index {
		if !box[j].IsPoint() {
			largest = max(largest, b.coef[k].Mag())
		}
	}
	if !(largest > 1e-100 && largest < 1e100) || b.constant.IsEmpty() {
		return Row{}, false
	}
	_, exponent := math.Frexp(largest)
	scale, constant := math.Ldexp(1, 1-exponent), b.constant.Lo
	row := Row{Index: slices.Grow(spare.Index[:0], len(b.index)), Coef: slices.Grow(spare.Coef[:0], len(b.index)), Lower: math.Inf(-1)}
	for k, j := range b.index {
		kept := roundCoef(b.coef[k], box[j], largest)
		if rest := b.coef[k].Shift(-kept); rest != (interval.Interval{}) {
			constant = interval.AddDown(constant, rest.Mul(box[j]).Lo)
		}
		if kept != 0 {
			row.Index, row.Coef = append(row.Index, j), append(row.Coef, scale*kept)
		}
	}
	row.Upper = -scale * constant
	return row, math.Abs(row.Upper) < Huge && !slices.ContainsFunc(row.Coef, math.IsNaN)
}

// roundCoef picks the coefficient to keep, such that the rest is bounded below over the box if it can be.
func roundCoef(coef, box interval.Interval, largest float64) float64 {
	tiny := minCoefRatio * largest
	switch {
	case box.IsPoint():
		return 0
	case coef.Mag() >= tiny && math.Abs(box.Lo) <= math.Abs(box.Hi):
		return coef.Lo
	case coef.Mag() >= tiny:
		return coef.Hi
	case coef.Lo < 0 && box.Hi > farBound && box.Lo > -farBound:
		return -tiny
	case coef.Hi > 0 && box.Lo < -farBound && box.Hi < farBound:
		return tiny
	}
	return 0
}
