package engine

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// focus is the node that is being solved, as techniques see it: a [plugin.Node].
type focus struct {
	*Solver
	when  plugin.Timing
	round int
	mark  int
	point []float64
}

func (f *focus) Goal() *plugin.Goal   { return &f.goal }
func (f *focus) When() plugin.Timing  { return f.when }
func (f *focus) Round() int           { return f.round }
func (f *focus) Mark() int            { return f.mark }
func (f *focus) Number() int64        { return f.worker.Solved }
func (f *focus) Depth() int           { return int(f.worker.Focus.Depth) }
func (f *focus) Point() []float64     { return f.point }
func (f *focus) HasPoint() bool       { return f.root.hasPoint || f.worker.Focus == nil || f.Depth() > 0 }
func (f *focus) Bound() float64       { return f.worker.Focus.Bound }
func (f *focus) Propagate() bool      { return f.propagate() }
func (f *focus) Incumbent() []float64 { return f.points.image() }

func (f *focus) Offer(x []float64, source string) bool { return f.offer(x, source) }

func (f *focus) OfferOriginal(x []float64, source string) bool {
	return f.offerBoth(x, f.tools.Reduction.Reduce(x), source)
}

func (f *focus) CheckLearned(l *domain.Learned) { f.debug.CheckLearned(l, f.root.box) }

func (f *focus) CheckPart(box []interval.Interval, bound float64) {
	rootBox := f.root.box
	if len(rootBox) == 0 { // the root is being solved
		rootBox = f.tools.Domain.Box
	}
	f.debug.CheckPart(rootBox, box, bound, f.tools.Meter.Running().Name)
}

func (f *focus) Branchings(list []domain.Change) ([]domain.Change, bool) {
	return f.worker.Focus.Branchings(list)
}

func (f *focus) DebugPoint() []float64 {
	if !f.debug.Watching() {
		return nil
	}
	return f.debug.Point
}

func (f *focus) ReplaceDebugPoint(image []float64) { f.debug.Replace(f.tools.Lift(image)) }

func (f *focus) TreeBound() float64 {
	if seen := &f.worker.Seen; seen.Open > 0 {
		return max(f.root.bound, seen.Bound)
	}
	return f.root.bound
}

func (f *focus) RaiseBound(bound float64) {
	f.debug.CheckBound(f.debug.Watching(), bound, f.tools.Meter.Running().Name)
	f.worker.Focus.Bound = max(f.worker.Focus.Bound, bound)
}

// Implications are found when they are first wanted.
func (f *focus) Implications() *domain.ImplicationTable {
	if box := f.root.box; f.root.implications == nil {
		if f.Depth() == 0 {
			box = f.tools.Domain.Box
		}
		f.root.implications = f.tools.LP.ImplicationTable(box, f.tools.Implications)
	}
	return f.root.implications
}

func (f *focus) SubSolve(sub *expr.Model, work int64, source string) plugin.SubSearch {
	const compileWork, leastGap = 3, 1e-4 // for each node of the model; relative
	t, q := &f.tools, &f.query
	t.Meter.Add(compileWork * int64(sub.Len()))
	p, _ := Compile(f.ctx, sub, Config{Light: true, Without: t.Config.Without, FeasibilityTolerance: t.SubTolerance()}) // no debug solution, so no errors
	ctx, cancel := context.WithCancel(f.ctx)
	defer cancel()
	outcome, _ := p.NewSolver().Solve(ctx, Query{
		Tasks:       []Task{CutRootShort(cancel)},
		RelativeGap: max(q.RelativeGap, leastGap), AbsoluteGap: q.AbsoluteGap, Seed: q.Seed,
		Cutoff: t.Objective.Cutoff, BoundTarget: infinity, ObjectiveTarget: -infinity, WorkLimit: work, LocalWorkLimit: work, Light: true,
		Found: func(x []float64, _ float64) { f.offer(x, source) },
	})
	t.Meter.Add(outcome.Work)
	return plugin.SubSearch{Complete: outcome.Status != solvers.Limit, Nodes: outcome.Nodes, Work: outcome.Work}
}
