package musebb

import (
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/bounder"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// family is one scenario in the node in process.
type family struct {
	// members are its one subproblem or, in a sibling iteration, the lower and the upper.
	members []subproblem
	// hull holds the members that are not fathomed.
	hull box
	// before is the scenario's bound when the iteration began, and width that of the bisected variable.
	before, width float64
}

// subproblem is a scenario over a box. It is fathomed when its bound is +Inf.
type subproblem struct {
	part
	point []float64 // the relaxation's solution, or empty
	proof relax.Certificate
}

// step works on a subproblem that is loaded and propagated, and reports whether it is still open.
type step struct {
	name string
	run  func(p *paperSearch, sc *scenario, b *bounder.Bounder, sub *subproblem) bool
}

var (
	propagation = step{"constraint propagation", func(*paperSearch, *scenario, *bounder.Bounder, *subproblem) bool { return true }}

	obbt = step{"optimization-based bound tightening", func(p *paperSearch, sc *scenario, b *bounder.Bounder, sub *subproblem) bool {
		outcome := p.relax(sc, b, sub)
		return outcome == relax.Unknown || outcome == relax.Solved && b.OptimizeBounds(p.ctx)
	}}

	lowerBounding = step{"lower bounding", func(p *paperSearch, sc *scenario, b *bounder.Bounder, sub *subproblem) bool {
		outcome := p.relax(sc, b, sub)
		if b.SaveProof(&sub.proof); outcome == relax.Solved {
			sub.point = append(sub.point[:0], b.Point()[:len(sub.box)]...)
		}
		return outcome != relax.Closed
	}}

	dbbt = step{"duality-based bound tightening", func(_ *paperSearch, _ *scenario, b *bounder.Bounder, sub *subproblem) bool {
		return b.TightenByDuals(sub.proof)
	}}
)

func (p *paperSearch) relax(sc *scenario, b *bounder.Bounder, sub *subproblem) relax.Outcome {
	sc.relaxations++
	bound, outcome := b.Relax(p.ctx, infinity, p.precision)
	sub.bound = max(sub.bound, bound)
	return outcome
}

// begin sets up the subproblems of a node or, if it is multisected, of its siblings.
func (p *paperSearch) begin(n *paperNode) {
	p.nodes++
	p.first = reuse.Copy(p.first, n.first)
	p.precision = 0.1 * p.gap(n.bound) / float64(len(n.parts))
	for k, part := range n.parts {
		f, sc := &p.families[k], &p.scenarios[k]
		j := n.multisected
		if j != none && sc.splittableWidth(j, part.box) == 0 {
			j, _ = p.widestOwn(k, part.box) // scenarios may differ in size
		}
		if f.members == nil {
			f.members = make([]subproblem, 2)
		}
		f.members, f.before, f.hull = f.members[:2], part.bound, reuse.Copy(f.hull, part.box)
		for i := range f.members {
			sub := &f.members[i]
			sub.box, sub.bound, sub.point = reuse.Copy(sub.box, part.box), part.bound, sub.point[:0]
			sub.proof = relax.Certificate{Bound: -infinity, Reduced: sub.proof.Reduced[:0], Box: sub.proof.Box}
		}
		if p.bounds[k] = part.bound; j == none {
			f.members = f.members[:1]
			continue
		}
		f.width = sc.splittableWidth(j, part.box)
		for i, half := range halves(part.box[j], part.box[j].Mid(), sc.Integer(j)) {
			f.members[i].box[j] = half
		}
	}
}

// apply takes a step on all subproblems in parallel, under the scenarios' cutoffs, and then
// intersects their first-stage domains. It reports whether the node is still open.
func (p *paperSearch) apply(next step) bool {
	watched := p.holdsDebugSolution(inside)
	open := p.scenarioCutoffs(p.bounds, p.cutoffs) < p.monitor.Cutoff() &&
		p.inParallel(func(worker, k int) bool { return p.applyToFamily(next, worker, k) })
	for k := range p.families {
		open = open && intersect(p.first, p.families[k].hull)
	}
	open = open && p.scenarioCutoffs(p.bounds, p.cutoffs) < p.monitor.Cutoff()
	p.audit(watched, open && p.holdsDebugSolution(outside), next.name)
	return open
}

// applyToFamily ends with the parent's s-domain tightening, and reports whether a member is left.
func (p *paperSearch) applyToFamily(next step, worker, k int) bool {
	f, sc := &p.families[k], &p.scenarios[k]
	f.hull, p.bounds[k] = reuse.Filled(f.hull, len(f.hull), interval.Empty()), infinity
	for i := range f.members {
		sub := &f.members[i]
		if sub.bound == infinity {
			continue
		}
		b := sc.load(worker)
		before := b.Work()
		open := sub.bound < p.cutoffs[k] && b.Confine(sub.box) && b.Confine(p.first)
		if open {
			b.Aim(nil, p.cutoffs[k])
			open = b.Propagate() && next.run(p, sc, b, sub)
		}
		if p.upper.bounding.Add(b.Work() - before); !open {
			sub.bound = infinity
			continue
		}
		copy(sub.box, b.Box())
		sub.bound = max(sub.bound, b.IntervalBound())
		widen(f.hull, sub.box)
		p.bounds[k] = min(p.bounds[k], sub.bound)
	}
	return p.bounds[k] < infinity
}

// upperBounding solves the recourse problems at the first stage of the representative scenario,
// unless that has had its share of the work. It reports whether the node is still open.
func (p *paperSearch) upperBounding() bool {
	if !p.upper.due(upperBoundingShare) {
		return true
	}
	var solutions, starts [][]float64
	for k := range p.families {
		start := middle(p.families[k].hull)
		for _, sub := range p.families[k].members {
			if sub.bound < infinity && len(sub.point) > 0 {
				if solutions = append(solutions, sub.point); sub.bound == p.bounds[k] {
					start = sub.point
				}
			}
		}
		starts = append(starts, start)
	}
	if len(solutions) == 0 {
		solutions = starts
	}
	p.tryFirstStage(p.representative(solutions), p.first, starts)
	return p.scenarioCutoffs(p.bounds, p.cutoffs) < p.monitor.Cutoff()
}

func (p *paperSearch) holdsDebugSolution(tolerance float64) bool {
	holds := p.holds(p.first, p.stages.Variables, tolerance)
	for k := 0; holds && k < len(p.families); k++ {
		shared := len(p.first) // a scenario's copy of the first stage may have its own variables
		holds = p.holds(p.families[k].hull[shared:], p.stages.Scenarios[k].Variables[shared:], tolerance)
	}
	return holds
}

func middle(b box) []float64 {
	x := make([]float64, len(b))
	for j := range x {
		x[j] = b[j].Mid()
	}
	return x
}
