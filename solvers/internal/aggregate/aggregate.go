// Package aggregate bounds a model by its generalized surrogate dual (Müller, Muñoz, Gasse,
// Gleixner, Lodi and Serrano 2021). With the nonconvex constraints as g_i(x) ≤ 0, and all else as X,
//
//	S(λ) = min { c·x : x ∈ X,  Σ_i λ_ki g_i(x) ≤ 0 for k = 1, …, K }
//
// is a lower bound for any weights λ ≥ 0. The sub-problem (subproblem.go) evaluates S, and gives
// points. The master (master.go) finds weights that cut off all low points so far. The search
// (search.go) takes turns between them, and the pool (pool.go) brings its weights into a tree.
//
// Only sub-problems prove bounds. An error in the master can cost time, and nothing else.
package aggregate

import (
	"math"
	"slices"
)

var infinity = math.Inf(1)

// Symmetry says which permutations of the aggregations the master excludes.
type Symmetry string

// The kinds, with the paper's equation numbers.
const (
	NoSymmetry Symmetry = "none"
	ByFirst    Symmetry = "first"    // (13): sorted by their first weight
	ByDiagonal Symmetry = "diagonal" // (14): aggregation j has the largest j-th weight of those from j on
)

// Settings steer a search. The numbers are the paper's sections.
type Settings struct {
	// K is the number of aggregations.
	K int
	// Refined takes X from the root's linear relaxation, with the objective cutoff (3.2.1).
	Refined bool
	// StopEarly ends a sub-problem at a point that shows its weights to be of no use (3.2.3):
	// one below Target, or one that would close less than the share Stride of the gap.
	StopEarly      bool
	Target, Stride float64
	Symmetry       Symmetry // 5.2.1
	// Alpha is the share of its last bound at which the master ends (5.2.2).
	Alpha float64
	// Filter starts with the constraints that the MILP relaxation's solution violates (5.2.3).
	Filter bool
	// FixSupport keeps the zeros of improving weights (5.2.4), and a Radius other than 0 keeps near
	// them (5.2.5), both until Patience iterations have brought nothing.
	FixSupport bool
	Radius     float64
	Patience   int

	// KeepConvex leaves the convex constraints in X.
	KeepConvex bool
	// FromDuals tries the duals of the root's LP and of the incumbent as the first weights.
	FromDuals bool
	// Grow goes through 1, …, K aggregations, each from the best weights of the one before.
	Grow bool
	// Reuse keeps a sub-problem's program and pseudo-costs for later weights of the same support.
	Reuse bool
	// ManyPoints takes every point that a sub-problem finds, and not only its last.
	ManyPoints bool

	// Iterations limits the sub-problems after the MILP relaxation.
	Iterations int
	// Work, unless it is 0, limits a search that serves a tree.
	Work int64
}

// Defaults are the settings of a user who sets none.
func Defaults() Settings {
	return Settings{
		K: 2, Refined: true, StopEarly: true, Target: -infinity, Stride: 0.05, Symmetry: ByFirst, Alpha: 0.2,
		FixSupport: true, Radius: 0.1, Patience: 20,
		KeepConvex: true, FromDuals: true, Grow: true, Reuse: true, ManyPoints: true, Iterations: 1e9,
	}
}

// weights has a row for each aggregation, of sum at most 1, and a column for each side. It never changes.
type weights [][]float64

// support says for each side whether it has a weight.
func (w weights) support(sides int) []bool {
	used := make([]bool, sides)
	for _, row := range w {
		for i, weight := range row {
			used[i] = used[i] || weight > 0
		}
	}
	return used
}

// violation is the amount by which a point with the values g misses the aggregation that it misses most.
func (w weights) violation(g []float64) (amount float64, aggregation int) {
	amount = -infinity
	for k, row := range w {
		var sum float64
		for i, weight := range row {
			sum += weight * g[i]
		}
		if sum > amount {
			amount, aggregation = sum, k
		}
	}
	return amount, aggregation
}

// padded adds empty aggregations until there are k.
func (w weights) padded(k, sides int) weights {
	for w = slices.Clip(w); len(w) < k; {
		w = append(w, make([]float64, sides))
	}
	return w
}

// normalize scales a row to the sum 1, drops what is then mere noise, and reports whether anything is left.
func normalize(row []float64, noise float64) bool {
	var sum float64
	for _, weight := range row {
		sum += max(weight, 0)
	}
	usable := sum > 0 && sum < infinity
	for i := range row {
		if row[i] /= sum; !usable || row[i] < noise {
			row[i] = 0
		}
	}
	return usable
}
