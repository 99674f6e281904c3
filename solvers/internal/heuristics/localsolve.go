package heuristics

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
)

// A local solve may take this much work, and half of what the search has done.
const minLocalWork = 150_000

// assignment is a hash of the rounded integers of x.
func (p *Primal) assignment(x []float64) uint64 {
	var hash uint64
	for _, j := range p.integers {
		hash = (hash ^ hash>>31 + uint64(int64(math.Round(x[j]))) + 1) * 0x9e3779b97f4a7c15
	}
	return hash
}

// roundAndSolve fixes the integers near x, and looks for a local optimum in the other variables.
func (p *Primal) roundAndSolve(x []float64, source string) {
	p.scratch.Reset(p.whole)
	if p.hasJumps { // a local solver cannot see a jump, so keep it on the node's side of each
		p.scratch.Reset(p.Domain.Box)
	}
	rounded := p.fixIntegers(x)
	p.Work, p.scratch.Work = p.Work+p.scratch.Work+int64(len(p.whole))/100+1, 0
	if !rounded {
		return
	}
	for j := range p.point {
		p.point[j] = p.scratch.Box[j].Clamp(x[j])
	}
	assignment := p.assignment(p.point)
	if p.tried[assignment]++; p.tried[assignment] > 1 && p.Relaxation.Convex() || p.leastCost(p.scratch.Box) >= p.Host.Cutoff() {
		return
	}
	p.solveLocally(p.scratch.Box, p.point, source)
}

// fixIntegers rounds the integers one by one, the least fractional first, and propagates each.
func (p *Primal) fixIntegers(x []float64) bool {
	for _, reach := range []float64{tighten.IntegerTolerance, 0.1, 0.3, 0.5} {
		for _, j := range p.integers {
			box := p.scratch.Box[j]
			wanted := box.Clamp(x[j])
			nearest := math.Round(wanted)
			if box.IsPoint() || math.Abs(nearest-wanted) > reach {
				continue
			}
			other := nearest + math.Copysign(1, wanted-nearest)
			if !box.Contains(other) {
				other = 2*nearest - other
			}
			if !tryFixing(p.scratch, j, nearest) && !tryFixing(p.scratch, j, other) {
				return false
			}
		}
	}
	return true
}

func tryFixing(d *tighten.Domain, j int32, value float64) bool {
	return tryRestricting(d, j, interval.Point(value))
}

// tryRestricting leaves the domain as it was if the restriction fails.
func tryRestricting(d *tighten.Domain, j int32, to interval.Interval) bool {
	mark := d.Mark()
	if d.Restrict(j, to) && d.Propagate() {
		return true
	}
	d.Undo(mark)
	return false
}

func (p *Primal) leastCost(box []interval.Interval) float64 {
	least := p.Relaxation.Offset
	for j, c := range p.Relaxation.LP.Cost {
		if c != 0 {
			least += box[j].Scale(c).Lo
		}
	}
	return least
}

// solveLocally runs the local solver in box, and offers what it finds if the integers are fixed.
func (p *Primal) solveLocally(box []interval.Interval, start []float64, source string) local.Result {
	r := &p.request
	r.Start, r.Thorough = start[:len(r.Lower)], p.Host.Incumbent() == nil && p.localSolves%8 == 2
	for j := range r.Lower {
		// Propagation can squeeze a variable into a sliver, where an interior point has no room.
		r.Lower[j], r.Upper[j] = box[j].Lo, box[j].Hi
		if !box[j].IsPoint() && !p.hasJumps {
			r.Lower[j], r.Upper[j] = p.whole[j].Lo, p.whole[j].Hi
		}
	}
	p.localSolves++
	r.MaxWork = minLocalWork + p.Host.Work()/2
	result := p.Local.Solve(p.ctx, *r)
	p.Work += result.Work
	if result.Violation <= p.Tolerance {
		p.Host.Offer(result.X, source)
	}
	if result.Status == local.Converged || result.Status == local.Infeasible && p.Relaxation.Convex() {
		copy(p.optimum, result.X)
		p.hasOptimum = p.Relaxation.Convex() || result.Objective <= p.Host.Cutoff()+1e-3*math.Abs(result.Objective)
	}
	return result
}

// TakeLocalOptimum gives, once, the end of the latest local solve that is worth tangents, with all its columns.
func (p *Primal) TakeLocalOptimum() []float64 {
	if !p.hasOptimum {
		return nil
	}
	p.hasOptimum = false
	p.Problem.Complete(p.optimum)
	return p.optimum
}

// Multistart solves locally from a few random points.
func (p *Primal) Multistart(light bool) {
	const maxFreeIntegers, work = 40, 40_000
	starts := 12
	if light {
		starts = 1
	}
	if p.Host.Incumbent() != nil {
		starts /= 2
	}
	for int(p.multistart.calls) < starts && p.multistart.spent < work && len(p.integers) <= maxFreeIntegers && p.ctx.Err() == nil {
		p.charge(&p.multistart, p.solveFromRandomPoint)
	}
}

// solveFromRandomPoint at first leaves the integers free.
func (p *Primal) solveFromRandomPoint() {
	start := make([]float64, p.Problem.Variables)
	for j := range start {
		start[j] = p.randomIn(p.whole[j], int(p.multistart.calls))
	}
	if len(p.integers) > 0 {
		copy(start, p.solveLocally(p.whole, start, "multistart").X)
	}
	p.roundAndSolve(start, "multistart")
}

// randomIn is the middle of the box for the first try. Of a wide box, later tries reach further.
func (p *Primal) randomIn(box interval.Interval, try int) float64 {
	near := box.Clamp(0)
	reach := (1 + math.Abs(near)) * math.Pow(10, float64(try%4))
	if box.Width() > 1e4*(1+math.Abs(near)) {
		box = box.Intersect(interval.Interval{Lo: near - reach, Hi: near + reach})
	}
	if try == 0 {
		return box.Mid()
	}
	return box.Lo + p.random.Float64()*box.Width()
}

// moveInside serves an LP solution on an edge that the model excludes: a jump, or the end of an
// open domain. It solves the LP again with the operands concerned kept a little off their bounds.
func (p *Primal) moveInside(x []float64) {
	r, mark, narrowed := p.Relaxation, p.Domain.Mark(), false
	defer p.Domain.Undo(mark)
	for k := range p.Problem.Terms {
		t := &p.Problem.Terms[k]
		if !enclose.Jumps(t.Op) && t.Defined(p.Domain.Box) {
			continue
		}
		for _, j := range t.Operands() {
			box := p.Domain.Box[j]
			margin := min(box.Width()/4, 1e-7*(1+math.Abs(x[j])))
			narrowed = !p.Problem.Integer[j] && tryRestricting(p.Domain, j, interval.Interval{Lo: box.Lo + margin, Hi: box.Hi - margin}) || narrowed
		}
	}
	if narrowed {
		r.Save(&p.saved)
		defer r.Restore(&p.saved)
		if r.Solve(p.ctx, math.Inf(1), 0) == relax.Solved {
			p.Host.Offer(r.X, "relaxation")
		}
	}
}
