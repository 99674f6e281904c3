package lp

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

const (
	epsilon = 0x1p-52

	// No finite bound follows from inexact duals when a column is unbounded, so there, and
	// beyond farBound, a reduced cost counts as zero if it is no more than noise: relativeNoise
	// of the terms that cancelled in it, or what errors of dualNoise in the duals would leave. A column with
	// tiny coefficients has huge values, so what is noise shrinks with those. This is the one tolerance we trust.
	farBound      = 1e9
	relativeNoise = 1e-9
	dualNoise     = 1e-11
)

// Prover derives valid bounds from approximate duals, after Neumaier and Shcherbina (2004):
// for any y, cost·x = y·Ax + (cost − Aᵀy)·x, and both terms are bounded over rows and box.
type Prover struct {
	// Reduced holds, after Bound, numbers d for which cost·x ≥ bound + Σ d[j]·(x[j] − b[j]) at
	// every feasible x, where b[j] is the lower end of the box if d[j] > 0, else the upper.
	Reduced []float64
	mass    []float64 // Σ |terms| of each reduced cost
	size    []float64 // Σ |coefficients| in those terms
	count   []int32
}

// Bound is a value that the cost exceeds or meets at every feasible point. It may be -Inf.
func (pr *Prover) Bound(p *Problem, s *Solution) float64 {
	return pr.bound(p, p.Cost, s, 1)
}

// Refutes reports whether the solution's ray proves that the problem has no feasible point.
func (pr *Prover) Refutes(p *Problem, s *Solution) bool {
	var largest float64
	for _, y := range s.Duals {
		largest = max(largest, math.Abs(y))
	}
	return largest > 0 && pr.bound(p, nil, s, 1/largest) > minRefutation
}

// minRefutation keeps a problem alive that only the rounding of its data makes infeasible.
const minRefutation = 1e-11

func (pr *Prover) bound(p *Problem, cost []float64, s *Solution, scale float64) float64 {
	pr.reset(len(p.Box), cost)
	var total sum
	for i, row := range p.Rows {
		y, side := scale*s.Duals[i], row.Lower
		if y < 0 {
			side = row.Upper
		}
		if y == 0 || math.IsInf(side, 0) || math.IsNaN(y) {
			continue
		}
		total.add(y * side)
		for k, j := range row.Index {
			term := y * row.Coef[k]
			pr.Reduced[j] -= term
			pr.mass[j] += math.Abs(term)
			pr.size[j] += math.Abs(row.Coef[k])
			pr.count[j]++
		}
	}
	for j, box := range p.Box {
		if pr.mass[j] > 0 {
			total.add(pr.columnBound(j, box, s.X[j]))
		}
	}
	return total.lower()
}

func (pr *Prover) reset(n int, cost []float64) {
	if len(pr.Reduced) != n {
		pr.Reduced, pr.mass, pr.size, pr.count = make([]float64, n), make([]float64, n), make([]float64, n), make([]int32, n)
	}
	clear(pr.Reduced)
	clear(pr.mass)
	clear(pr.size)
	clear(pr.count)
	for j, c := range cost {
		pr.Reduced[j], pr.mass[j] = c, math.Abs(c)
	}
}

// columnBound is the least that column j's reduced cost can contribute.
func (pr *Prover) columnBound(j int, box interval.Interval, at float64) float64 {
	d, doubt := pr.Reduced[j], float64(pr.count[j])*epsilon*pr.mass[j]
	noise := math.Abs(d) <= relativeNoise*pr.mass[j]+dualNoise*min(pr.size[j], 1)
	switch {
	case d > doubt && (box.Lo > -farBound || !noise):
		pr.Reduced[j] = d - doubt
		return d*box.Lo - doubt*math.Abs(box.Lo)
	case d < -doubt && (box.Hi < farBound || !noise):
		pr.Reduced[j] = d + doubt
		return d*box.Hi - doubt*math.Abs(box.Hi)
	}
	pr.Reduced[j] = 0
	if reach := box.Mag(); reach < farBound {
		return -2 * doubt * reach
	}
	return -math.Abs(d * box.Clamp(at))
}

// sum adds rounded products, and knows how far off it can be.
type sum struct{ value, mass, count float64 }

func (s *sum) add(v float64) {
	if v != 0 {
		s.value += v
		s.mass += math.Abs(v)
		s.count++
	}
}

func (s *sum) lower() float64 {
	if lower := s.value - (s.count+1)*epsilon*s.mass; !math.IsNaN(lower) {
		return lower
	}
	return math.Inf(-1)
}
