package aggregate

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// point is a point of X that some sub-problem has found.
type point struct {
	value float64
	// sides are the values of g there.
	sides []float64
	// A point that stands in for the optimum of an unfinished sub-problem is cut off whatever its value.
	standIn bool

	// g are the values that the master sees, and row is Σ λ·g ≥ Ψ.
	g   []float64
	row *lp.Row
	z   float64 // the objective for which they are made
}

// points are all that the sub-problems have found. Weights with S(λ) above some level have to cut
// off those that are not above it; the others wait for the level to rise.
type points struct {
	*formulation
	all []*point
}

func (ps *points) add(x []float64, value float64) {
	ps.all = append(ps.all, &point{value: value, sides: ps.evaluate(x)})
}

// upTo lists the points to cut off at a level.
func (ps *points) upTo(level float64) (low []*point) {
	objective, aggregated := ps.objectiveSide()
	for _, p := range ps.all {
		if p.value > level && !p.standIn {
			continue
		}
		z := p.value
		if aggregated { // X allows a larger z, which is harder to cut off
			z = max(z, level)
		}
		if p.row == nil || p.z != z {
			p.state(z, objective.factor*(z-p.value))
		}
		low = append(low, p)
	}
	return low
}

// state makes the master's row, with the last side lowered by relief. A far point counts as one that is near.
func (p *point) state(z, relief float64) {
	const farthest, noise = 100, 1e-12
	p.z, p.g = z, append([]float64{}, p.sides...)
	size := 1.0
	if last := len(p.g) - 1; last >= 0 {
		p.g[last] -= relief
	}
	for _, v := range p.g {
		size = max(size, math.Abs(v)/farthest)
	}
	p.row = &lp.Row{Upper: infinity}
	for i := range p.g {
		if p.g[i] /= size; math.Abs(p.g[i]) > noise {
			p.row.Index, p.row.Coef = append(p.row.Index, int32(i)), append(p.row.Coef, p.g[i])
		}
	}
	p.row.Index, p.row.Coef = append(p.row.Index, int32(len(p.g))), append(p.row.Coef, -1)
}

// dismissStandIns reports whether there were any above the level.
func (ps *points) dismissStandIns(level float64) (dismissed bool) {
	for _, p := range ps.all {
		dismissed, p.standIn = dismissed || p.standIn && p.value > level, false
	}
	return dismissed
}

// leastViolation is Ψ, the amount by which weights cut off the point that they cut off least.
func leastViolation(w weights, low []*point) float64 {
	least := infinity
	for _, p := range low {
		amount, _ := w.violation(p.g)
		least = min(least, amount)
	}
	return least
}
