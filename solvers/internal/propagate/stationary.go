package propagate

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/taylor"
)

// stationary applies the first-order optimality conditions of the continuous variables that no constraint has. If the objective is
// continuous on the root's box, and that is bounded, it attains its minimum in them. There each is at an end of that box, or its
// derivative is 0. So this removes no optimal point, though it removes others that are below the objective's Limit.
type stationary struct {
	plugin.Tools
	// objective is nil if it is too large, and free says by its variables which are as above.
	objective *taylor.Function
	free      []bool
	setUp     sync.Once

	box, center, gradient []interval.Interval
}

// NewStationary returns the propagator.
func NewStationary(t plugin.Tools) plugin.Propagator { return &stationary{Tools: t} }

func (p *stationary) Due(n plugin.Node) bool {
	if p.Config.Reusable || p.Convex() || n.Depth() == 0 {
		return false
	}
	p.setUp.Do(p.findFreeVariables)
	return p.objective != nil && p.Account.Within(p.Account.Budget)
}

func (p *stationary) findFreeVariables() {
	var sum lift.Sum
	for j, c := range p.Problem.Cost {
		if c != 0 {
			sum.Index, sum.Coef = append(sum.Index, int32(j)), append(sum.Coef, c)
		}
	}
	f := taylor.New(p.Problem, sum)
	if f == nil {
		return
	}
	constrained := make([]bool, len(p.Problem.Box))
	for _, row := range p.Problem.Rows[p.Problem.FirstConstraint:] {
		for _, j := range row.Index {
			constrained[j] = true
		}
	}
	for j := int32(len(constrained)) - 1; j >= 0; j-- {
		for _, operand := range p.Problem.Operands(j) {
			constrained[operand] = constrained[operand] || constrained[j]
		}
	}
	for _, j := range f.Variables {
		p.free = append(p.free, !constrained[j] && !p.Problem.Integer[j])
	}
	if slices.Contains(p.free, true) {
		p.objective = f
	}
}

// attains reports whether the objective is continuous on a bounded root box. The root's intervals of the other columns hold
// only at points of interest, which lie in a closed set on which it is.
func (p *stationary) attains(root []interval.Interval) bool {
	return !slices.ContainsFunc(p.objective.Variables, func(j int32) bool { return !root[j].IsBounded() }) &&
		!slices.ContainsFunc(p.objective.Terms(), func(t *lift.Term) bool { return enclose.Jumps(t.Op) || !t.Defined(root) })
}

func (p *stationary) Propagate(n plugin.Node) bool {
	began, mark := p.Meter.Total(), p.Domain.Mark()
	p.Meter.Add(p.objective.Work())
	open := !p.attains(n.RootBox()) || p.narrow(n.RootBox()) && n.Propagate()
	p.Account.Record(began, !open || p.Domain.Mark() > mark)
	return open
}

func (p *stationary) narrow(root []interval.Interval) bool {
	f := p.objective
	p.box, p.center, p.gradient = p.box[:0], p.center[:0], p.gradient[:0]
	for _, j := range f.Variables {
		// The objective must be smooth a little beyond the box too: an optimum may be at a kink on its edge.
		p.box, p.center = append(p.box, widened(p.Domain.Box[j]).Intersect(root[j])), append(p.center, interval.Point(p.Domain.Box[j].Mid()))
	}
	p.Meter.Add(f.Work())
	jet, ok := f.Evaluate(p.center)
	for k := 0; ok && k < len(p.box); k++ {
		p.gradient = append(p.gradient, jet.Slope(k))
	}
	if ok {
		jet, ok = f.Evaluate(p.box)
	}
	var inside []int
	for k := 0; ok && k < len(p.box); k++ {
		j, slope := f.Variables[k], p.gradient[k]
		for b := range p.box {
			slope = slope.Add(jet.Curvature(len(p.box), k, b).Mul(p.box[b].Sub(p.center[b])))
		}
		switch slope = slope.Intersect(jet.Slope(k)); {
		case !p.free[k]:
		case slope.Lo > 0 && !p.keep(j, interval.Point(root[j].Lo)), slope.Hi < 0 && !p.keep(j, interval.Point(root[j].Hi)):
			return false
		case p.box[k].Lo > root[j].Lo && p.box[k].Hi < root[j].Hi:
			inside = append(inside, k)
		}
	}
	return len(inside) == 0 || p.newton(jet, inside)
}

// keep confines a variable to a little more than an interval, as a point that counts as optimal is stationary only within tolerances.
func (p *stationary) keep(j int32, x interval.Interval) bool {
	return !x.IsBounded() || p.Domain.Deduce(j, widened(x))
}

func widened(x interval.Interval) interval.Interval {
	const margin = 1e-7
	reach := margin * (1 + x.Mag())
	return x.Add(interval.Interval{Lo: -reach, Hi: reach})
}

// newton is Krawczyk's step on the derivatives g of the variables inside: for any matrix Y, x ∈ c − Y·g(c) + (I − Y·H)·(box − c).
func (p *stationary) newton(jet taylor.Jet, inside []int) bool {
	n, y := len(p.box), mat.NewDense(len(inside), len(inside), nil)
	y.Apply(func(a, b int, _ float64) float64 { return jet.Curvature(n, inside[a], inside[b]).Mid() }, y)
	if p.Meter.Add(int64(3 + n*n*n/30)); y.Inverse(y) != nil {
		return true
	}
	for a, k := range inside {
		x := p.center[k]
		for b, l := range inside {
			x = x.Sub(p.gradient[l].Scale(y.At(a, b)))
		}
		for other := range n {
			var factor interval.Interval
			if other == k {
				factor = interval.Point(1)
			}
			for b, l := range inside {
				factor = factor.Sub(jet.Curvature(n, l, other).Scale(y.At(a, b)))
			}
			x = x.Add(factor.Mul(p.box[other].Sub(p.center[other])))
		}
		if !x.IsEmpty() && !p.keep(p.objective.Variables[k], x) {
			return false
		}
	}
	return true
}
