package musebb

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/bounder"
)

// region is a part of a scenario's recourse: its parent's, with one more restriction. The nil
// region is all of it. Regions never change, so nodes share them.
type region struct {
	parent *region
	column int
	to     interval.Interval
}

func (r *region) confine(b *bounder.Bounder) bool {
	for ; r != nil; r = r.parent {
		if !b.Restrict(r.column, r.to) {
			return false
		}
	}
	return true
}

// cell is a region with what is proved about it: its points of interest have their first stage x
// within the reaches, and an objective of at least constant + slope·x. That stays true in every
// smaller first-stage box, and gives a bound for any multiplier in closed form.
type cell struct {
	region   *region
	constant float64
}

// axis is what a cell knows about one first-stage variable.
type axis struct {
	slope float64
	reach interval.Interval
}

// partition is one scenario's cells. Together they hold all its points of interest.
type partition struct {
	cells []cell
	axes  []axis // of each cell in turn
}

func (p *partition) axesOf(c, dimension int) []axis { return p.axes[c*dimension : (c+1)*dimension] }

// duplicate appends a copy of cell c.
func (p *partition) duplicate(c, dimension int) {
	p.cells, p.axes = append(p.cells, p.cells[c]), append(p.axes, p.axesOf(c, dimension)...)
}

// remove puts the last cell in the place of cell c.
func (p *partition) remove(c, dimension int) {
	last := len(p.cells) - 1
	p.cells[c] = p.cells[last]
	copy(p.axesOf(c, dimension), p.axesOf(last, dimension))
	p.cells, p.axes = p.cells[:last], p.axes[:last*dimension]
}

// confine narrows the reaches to a first-stage box, and drops the cells that miss it or that
// cannot be below the cutoff. It widens hull, if not nil, by the reaches that are left.
func (p *partition) confine(first box, multiplier []float64, cutoff float64, hull box) {
	for c := len(p.cells) - 1; c >= 0; c-- {
		axes, meets := p.axesOf(c, len(first)), true
		for j := range axes {
			axes[j].reach = axes[j].reach.Intersect(first[j])
			meets = meets && !axes[j].reach.IsEmpty()
		}
		if !meets || p.bound(c, multiplier) >= cutoff {
			p.remove(c, len(first))
			continue
		}
		for j := range hull {
			hull[j] = hull[j].Hull(axes[j].reach)
		}
	}
}

// bound is a lower bound on f − multiplier·x over cell c.
func (p *partition) bound(c int, multiplier []float64) float64 {
	const epsilon = 0x1p-52
	value := p.cells[c].constant
	mass := math.Abs(value)
	for j, a := range p.axesOf(c, len(multiplier)) {
		term := 0.0
		if rate := a.slope - multiplier[j]; rate > 0 {
			term = rate * a.reach.Lo
		} else if rate < 0 {
			term = rate * a.reach.Hi
		}
		value += term
		mass += math.Abs(term)
	}
	return value - float64(len(multiplier)+2)*epsilon*mass
}

// lowest is the cell with the least bound, and that bound, which is the scenario's.
func (p *partition) lowest(multiplier []float64) (int, float64) {
	lowest, least := none, infinity
	for c := range p.cells {
		if bound := p.bound(c, multiplier); bound < least {
			lowest, least = c, bound
		}
	}
	return lowest, least
}

// secant is the slope along variable j, from one face of the first-stage box to the other, of
// the least of the cells' bounds on f − multiplier·x. That least is concave, so it lies above its secant.
func (p *partition) secant(j int, side interval.Interval, multiplier []float64) float64 {
	atLo, atHi := infinity, infinity
	for c := range p.cells {
		a, bound := p.axesOf(c, len(multiplier))[j], p.bound(c, multiplier)
		rate, end := a.slope-multiplier[j], a.reach.Lo
		if rate < 0 {
			end = a.reach.Hi
		}
		atLo, atHi = min(atLo, bound+rate*(side.Lo-end)), min(atHi, bound+rate*(side.Hi-end))
	}
	return (atHi - atLo) / side.Width()
}

// frozen is the state of all scenarios in a node, which its children share and start from.
type frozen struct {
	partition             // of each scenario in turn
	ends        []int32   // of each scenario's cells
	multipliers []float64 // of each scenario in turn
}

func freeze(scenarios []scenarioState) *frozen {
	var cells, axes int
	for k := range scenarios {
		cells, axes = cells+len(scenarios[k].cells), axes+len(scenarios[k].axes)
	}
	f := &frozen{partition: partition{make([]cell, 0, cells), make([]axis, 0, axes)}, ends: make([]int32, len(scenarios))}
	f.multipliers = slices.Grow(f.multipliers, len(scenarios)*len(scenarios[0].multiplier))
	for k := range scenarios {
		sc := &scenarios[k]
		f.cells, f.axes = append(f.cells, sc.cells...), append(f.axes, sc.axes...)
		f.ends[k], f.multipliers = int32(len(f.cells)), append(f.multipliers, sc.multiplier...)
	}
	return f
}

func (f *frozen) thaw(scenarios []scenarioState) {
	from := 0
	for k := range scenarios {
		sc, to := &scenarios[k], int(f.ends[k])
		dimension := len(sc.multiplier)
		sc.cells = append(sc.cells[:0], f.cells[from:to]...)
		sc.axes = append(sc.axes[:0], f.axes[from*dimension:to*dimension]...)
		copy(sc.multiplier, f.multipliers[k*dimension:])
		sc.samples, from = sc.samples[:0], to
	}
}

// bytes is about the memory of f, with a region for each cell.
func (f *frozen) bytes() int {
	return 48*len(f.cells) + 24*len(f.axes) + 4*len(f.ends) + 8*len(f.multipliers)
}
