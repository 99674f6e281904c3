// Package eliminate minimises over integer variables by nonserial dynamic programming (Bertelè and
// Brioschi 1972), also known as bucket elimination (Dechter 1999).
//
// To eliminate a variable, add up the summands that it occurs in, and keep the least value over
// that variable for each value of the others. The effort is exponential only in the number of
// those others, which chains, bands and thin grids keep small however weak their LP may be.
package eliminate

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

const (
	// A variable's best value is remembered in a byte.
	maxValues = 256
	// These limits keep the memory near 200 MB.
	maxTableBits, maxRemembered = 22, 1 << 26

	entriesPerWork, evaluationsPerWork = 400, 20
)

// Problem is to minimise Cost·x over the lifted problem's points in Box that satisfy Rows.
type Problem struct {
	Lifted *lift.Problem
	Box    []interval.Interval
	Cost   []float64
	Rows   []*lp.Row
	// Tolerance is the violation with which a constraint still counts as satisfied.
	Tolerance float64
}

// Plan is an order of elimination.
type Plan struct {
	// Work estimates the effort of Solve, in units of about a microsecond.
	Work int64

	problem Problem
	buckets []bucket
	// constants are the factors without an open variable.
	constants []factor
}

// bucket has what is added up when a variable is eliminated.
type bucket struct {
	variable int32
	// others are the variables that the sum also depends on.
	others  []int32
	factors []factor
}

// NewPlan gives nil if a variable is continuous, or if the tables would be too large.
func NewPlan(p Problem) *Plan {
	scopes, ok := findScopes(p.Lifted, p.Box)
	if !ok {
		return nil
	}
	p.Box = slices.Clone(p.Box)
	plan, factors := &Plan{problem: p}, findFactors(p, scopes)
	for _, f := range factors {
		if plan.size(f.scope) > 1<<maxTableBits {
			return nil
		}
	}
	if !plan.order(factors) {
		return nil
	}
	plan.fill(factors)
	return plan
}

func (p *Plan) values(j int32) int { return int(p.problem.Box[j].Width()) + 1 }

// size counts the combinations of values of some variables.
func (p *Plan) size(scope []int32) float64 {
	size := 1.0
	for _, j := range scope {
		size = min(size*float64(p.values(j)), math.MaxInt64)
	}
	return size
}

// order always takes the variable with the smallest table next, and reports whether all tables fit.
func (p *Plan) order(factors []factor) bool {
	neighbours := make([][]int32, p.problem.Lifted.Variables) // each with itself; nil once eliminated
	for _, f := range factors {
		for _, j := range f.scope {
			neighbours[j] = append(neighbours[j], f.scope...)
		}
	}
	var queue tree.Queue[int32]
	enqueue := func(j int32) {
		slices.Sort(neighbours[j])
		neighbours[j] = slices.Compact(neighbours[j])
		queue.Push(j, p.size(neighbours[j]))
	}
	for j := range int32(len(neighbours)) {
		if neighbours[j] != nil {
			enqueue(j)
		}
	}
	for remembered := 0.0; queue.Len() > 0; {
		size, j := queue.Bound(), queue.Pop()
		if neighbours[j] == nil || size != p.size(neighbours[j]) {
			continue // an outdated entry
		}
		isEliminated := func(k int32) bool { return k == j }
		others := slices.DeleteFunc(neighbours[j], isEliminated)
		if remembered += p.size(others); size > 1<<maxTableBits || remembered > maxRemembered {
			return false
		}
		p.buckets, neighbours[j] = append(p.buckets, bucket{variable: j, others: others}), nil
		for _, k := range others {
			neighbours[k] = append(slices.DeleteFunc(neighbours[k], isEliminated), others...)
			enqueue(k)
		}
	}
	return true
}

// fill puts each factor in the bucket of its first variable to go, and estimates the work.
func (p *Plan) fill(factors []factor) {
	turn := p.turns()
	for _, f := range factors {
		if len(f.scope) == 0 {
			p.constants = append(p.constants, f)
			continue
		}
		b := &p.buckets[first(f.scope, turn)]
		b.factors = append(b.factors, f)
	}
	var work float64
	for _, b := range p.buckets {
		entries := p.size(b.others) * float64(p.values(b.variable))
		work += 4 * entries / entriesPerWork
		for _, f := range b.factors {
			share := 1.0 // of the entries that are not 0: for a product of binaries, one
			if f.row == nil {
				share = min(1, float64(p.values(b.variable))/p.size(f.scope))
			}
			work += 1 + share*entries/entriesPerWork + p.size(f.scope)*float64(len(f.program(p.problem.Lifted))+len(f.scope))/evaluationsPerWork
		}
	}
	p.Work = int64(work)
}

// turns gives each variable's place in the order.
func (p *Plan) turns() []int {
	turn := make([]int, p.problem.Lifted.Variables)
	for k, b := range p.buckets {
		turn[b.variable] = k
	}
	return turn
}

func first(scope []int32, turn []int) int {
	earliest := math.MaxInt
	for _, j := range scope {
		earliest = min(earliest, turn[j])
	}
	return earliest
}
