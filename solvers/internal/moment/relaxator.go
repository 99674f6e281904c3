package moment

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

const (
	// A problem with this density and this many terms gets the semidefinite bound before its first LP.
	denseShare, denseTerms = 0.15, 100
	// With this relative gap it may keep the LP waiting for longer.
	nearlyClosed = 0.02
	// From a clear lead on, the search counts on this tree. With the full lead it gets all of its budget.
	clearLead, fullLead = 3, 40
	// A trial takes about this many iterations, and gets this many times the least share.
	trialIterations, trialUrgency = 200, 10
	// Reading the model takes about this much work for each of its nodes.
	readingWork = 2
)

// relaxator runs its tree beside the search's own, with a share of the work that follows how far its bound is ahead.
type relaxator struct {
	plugin.Tools
	// eligible says that the model is still to be read.
	eligible bool
	tree     *tree
	// lead is how far the tree's bound is above the search's own, as a multiple of the gap that it leaves.
	lead float64
}

// NewRelaxator returns the technique.
func NewRelaxator(t plugin.Tools) plugin.Relaxator { return &relaxator{Tools: t} }

func (r *relaxator) Start(n plugin.Node) {
	r.tree, r.lead = nil, 0
	// Without products, the terms' envelopes are already their convex hulls. Constraints that are no polynomials are left out.
	const productsPerOther = 20
	products, others := 0, 0
	for k := range r.Problem.Terms {
		if op := r.Problem.Terms[k].Op; op == expr.OpMul {
			products++
		} else if op != expr.OpPow && op != expr.OpVar {
			others++
		}
	}
	r.eligible = n.Goal().IsFullSearch() && !r.Convex() && products > productsPerOther*others
}

func (r *relaxator) Pending() bool {
	return r.tree != nil && !r.tree.isDone() && r.lead >= clearLead
}

func (r *relaxator) Due(n plugin.Node) bool {
	if r.eligible && (r.mayBeDense() || r.affords(readingWork*int64(r.Reduction.Model.Len())+trialIterations*20, true)) {
		r.read(n)
	}
	t := r.tree
	if t == nil || t.isDone() {
		return false
	}
	dense := t.relaxation.density >= denseShare && len(r.Problem.Terms) >= denseTerms
	promising := t.solved == 0 && t.relaxation.value > n.TreeBound() // an unfinished root may still get ahead
	switch {
	case dense && (t.solved == 0 && !n.HasPoint() || promising && r.Account.Calls > 0):
		return true
	case dense && !n.HasPoint():
		terms := int64(len(r.Problem.Terms))
		work := terms * terms / 4 // about that of the root's LPs
		if cutoff := r.Objective.Cutoff; cutoff-t.bound() < nearlyClosed*math.Abs(cutoff) {
			work *= 8
		}
		return r.Account.Spent <= work
	case r.Account.Calls == 0:
		return r.affords(trialIterations*t.relaxation.iterationWork(), true)
	}
	r.lead = r.leadOver(n.TreeBound())
	return r.affords(0, promising)
}

func (r *relaxator) mayBeDense() bool {
	n := float64(r.Problem.Variables)
	return len(r.Problem.Terms) >= denseTerms && float64(len(r.Problem.Terms)) >= denseShare*n*n/2
}

// affords reports whether the budget has room for some more work.
func (r *relaxator) affords(work int64, onTrial bool) bool {
	budget := r.Account.Budget
	if onTrial {
		budget.Floor *= trialUrgency
	}
	return budget.Allows(r.Account.Spent+work, r.Meter.Work()-r.Account.Spent, min(1, r.lead/fullLead))
}

// leadOver is 0 until the search has a bound of its own, or its first LP would never get a turn.
func (r *relaxator) leadOver(other float64) float64 {
	own := r.tree.bound()
	if !(own > other) || other == -infinity {
		return 0
	}
	return (own - other) / max(min(r.Objective.Cutoff-own, math.Abs(own)+1), num.Negligible)
}

func (r *relaxator) read(n plugin.Node) {
	r.eligible = false
	caller := r.Meter.Enter(r.Meter.Row("semidefinite"))
	defer r.Meter.Leave(caller)
	box := rootBox(&r.Tools, n)
	p, work := newProblem(r.Reduction.Model, box)
	if r.Meter.Add(work); p == nil {
		return
	}
	if relaxation := newRelaxation(p); relaxation != nil {
		r.Meter.Add(int64(len(relaxation.next)) / 10)
		r.tree = newTree(&r.Tools, relaxation, box)
	}
}

// rootBox holds every point of interest, also while the root is being solved.
func rootBox(t *plugin.Tools, n plugin.Node) []interval.Interval {
	if box := n.RootBox(); len(box) > 0 {
		return box
	}
	return t.Domain.Box
}

func (r *relaxator) Solve(n plugin.Node) (float64, []float64) {
	began := r.Meter.Total()
	r.tree.advance(n)
	r.Account.Record(began, false)
	return r.tree.bound(), nil
}
