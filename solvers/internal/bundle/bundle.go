// Package bundle is the stabilised master problem of a Lagrangian decomposition. The model is
//
//	minimise Cost·x + Σ_k v_k(z_k)  subject to the Rows and the Box on x, and z_k = x[Links of k],
//
// where v_k is the value function of block k. With multipliers λ_k on the copies and y on the rows, its dual is
//
//	L(λ, y) = Σ_k min (v_k(z) − λ_k·z)  +  min over the box of (Cost + Σλ_k − Aᵀy)·x  +  y·sides.
//
// A step of the proximal bundle method (Kiwiel 1990) maximises L less a squared distance from a
// centre, with each v_k replaced by the columns found so far. That is a quadratic program, which
// interior.go solves in a time that is linear in the blocks. Nothing here is a proof but [Master.Bound].
package bundle

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Column says that v_k is about Value at the point Z.
type Column struct {
	Z     []float64
	Value float64
}

// Tilted is the column's value in the block's sub-problem, v_k(z) − λ·z.
func (c Column) Tilted(multiplier []float64) float64 {
	value := c.Value
	for j, m := range multiplier {
		value -= m * c.Z[j]
	}
	return value
}

// Multipliers are a point of the dual. They never change once they are made.
type Multipliers struct {
	// Copies has λ_k for each block, and Rows is y, positive on a row at its lower side.
	Copies [][]float64
	Rows   []float64
}

// Toward gives the multipliers a share of the way to others.
func (at *Multipliers) Toward(other *Multipliers, share float64) *Multipliers {
	between := func(from, to []float64) []float64 {
		mixed := slices.Clone(from)
		for j := range mixed {
			mixed[j] += share * (to[j] - from[j])
		}
		return mixed
	}
	result := &Multipliers{Rows: between(at.Rows, other.Rows)}
	for k := range at.Copies {
		result.Copies = append(result.Copies, between(at.Copies[k], other.Copies[k]))
	}
	return result
}

// Master is the linear part of a model, and the work space of its steps.
type Master struct {
	Cost []float64
	Rows []*lp.Row
	// Links lists each block's master variables.
	Links [][]int
	// Work is the effort so far, in units of about a microsecond.
	Work int64

	// copies counts the blocks that have each variable.
	copies  []int
	program program
	prover  lp.Prover
}

// New returns a Master. Each calls a function for every block, possibly on several threads.
func New(cost []float64, rows []*lp.Row, links [][]int, each func(func(block int))) *Master {
	m := &Master{Cost: cost, Rows: rows, Links: links, copies: make([]int, len(cost))}
	for _, own := range links {
		for _, j := range own {
			m.copies[j]++
		}
	}
	m.program.Master, m.program.each = m, each
	return m
}

// Copies counts the blocks that have a master variable.
func (m *Master) Copies(j int) int { return m.copies[j] }

// Zero has no prices on the rows, and deals each variable's cost out to its copies.
func (m *Master) Zero() *Multipliers {
	at := m.Blank()
	m.Balance(at)
	return at
}

// Blank has the right lengths, and only zeros.
func (m *Master) Blank() *Multipliers {
	at := &Multipliers{Copies: make([][]float64, len(m.Links)), Rows: make([]float64, len(m.Rows))}
	total := 0
	for _, own := range m.Links {
		total += len(own)
	}
	all := make([]float64, total)
	for k, own := range m.Links {
		at.Copies[k], all = all[:len(own):len(own)], all[len(own):]
	}
	return at
}

// reducedCosts is Cost + Σλ_k − Aᵀy.
func (m *Master) reducedCosts(at *Multipliers) []float64 {
	reduced := slices.Clone(m.Cost)
	for k, own := range m.Links {
		for l, j := range own {
			reduced[j] += at.Copies[k][l]
		}
	}
	for i, row := range m.Rows {
		for l, j := range row.Index {
			reduced[j] -= at.Rows[i] * row.Coef[l]
		}
	}
	return reduced
}

// Balance clears each price that pushes at a side that its row lacks, and moves each variable's
// reduced cost to its copies. That cannot lower L, since the blocks know the box too.
func (m *Master) Balance(at *Multipliers) {
	for i, row := range m.Rows {
		if y := at.Rows[i]; y > 0 && math.IsInf(row.Lower, 0) || y < 0 && math.IsInf(row.Upper, 0) {
			at.Rows[i] = 0
		}
	}
	reduced := m.reducedCosts(at)
	for k, own := range m.Links {
		for l, j := range own {
			at.Copies[k][l] -= reduced[j] / float64(m.copies[j])
		}
	}
}

// Bound is a proven lower bound on the part of L that is not the blocks', with the reduced costs
// of its proof as [lp.Prover] gives them. These are valid until the next call.
func (m *Master) Bound(at *Multipliers, box []interval.Interval) (bound float64, reduced []float64) {
	// To the prover, λ_k·x is a row that is at least 0, with the dual −1 on its negative.
	problem := lp.Problem{Cost: m.Cost, Box: box, Rows: slices.Clip(m.Rows)}
	solution := lp.Solution{X: make([]float64, len(box)), Duals: slices.Clip(at.Rows)}
	rows := make([]lp.Row, len(m.Links))
	for k := range rows {
		rows[k] = lp.Row{Index: m.program.indices(k), Coef: at.Copies[k]}
		problem.Rows, solution.Duals = append(problem.Rows, &rows[k]), append(solution.Duals, -1)
	}
	m.Work += int64(len(box)+len(problem.Rows)) / 10
	return m.prover.Bound(&problem, &solution), m.prover.Reduced
}

// Request asks for one step.
type Request struct {
	Box []interval.Interval
	// Columns has at least one for each block.
	Columns [][]Column
	Centre  *Multipliers
	// Size is the change in a block's sub-problem, from one end of the box to the other, that a
	// disagreement of that whole width brings about.
	Size float64
	// Precision is the error in the step's value that does not matter.
	Precision float64
}

// Step is the solution of a master problem. All but its Multipliers are valid until the next one.
type Step struct {
	*Multipliers
	// Value is L at the Multipliers, if the columns were all there is.
	Value float64
	// X is the master's point, and Weights combine each block's columns to a point near it.
	X       []float64
	Weights [][]float64
	// Residual is the root mean square of what is left between the two, relative to the box.
	Residual float64
}

// Solve takes a step. It fails if ctx ends, or the linear algebra does.
func (m *Master) Solve(ctx context.Context, r Request) (Step, bool) {
	p := &m.program
	if p.load(r); !p.solve(ctx, r.Precision/r.Size) {
		return Step{}, false
	}
	step := p.unload(r)
	m.Balance(step.Multipliers)
	step.Value, _ = m.Bound(step.Multipliers, r.Box)
	for k, columns := range r.Columns {
		least := math.Inf(1)
		for _, c := range columns {
			least = min(least, c.Tilted(step.Copies[k]))
		}
		step.Value += least
	}
	return step, !math.IsNaN(step.Value)
}
