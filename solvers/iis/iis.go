// Package iis explains why a model is infeasible, by an irreducible infeasible subsystem: a set
// of conditions that no point meets, from which none can be left out.
//
// It starts from the conditions that a proof by propagation or by a Farkas ray uses, if there is one.
// A deletion filter (Chinneck and Dravnieks 1991), which tries whole groups first, does the rest.
// Conditions are left out only after a global search has proved the others infeasible.
package iis

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/iis/internal/proof"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

// Kind is a kind of condition.
type Kind string

// The kinds. Integrality always holds, and a complementarity constraint includes its variable's bounds.
const (
	Constraint Kind = "constraint"
	Assertion  Kind = "logical constraint"
	OrderedSet Kind = "special ordered set"
	LowerBound Kind = "lower bound"
	UpperBound Kind = "upper bound"
	// Objective is the condition that the first objective can be evaluated.
	Objective Kind = "objective"
)

// Member is a condition of a model. Index counts constraints, assertions, sets or variables.
type Member struct {
	Kind  Kind
	Index int
	// Needed says that a point was found that meets all the other members.
	Needed bool
}

// The limits on work, in about microseconds: for the whole model, for the support of a quick proof, and the least for a part.
const wholeWork, supportWork, leastWork = 120_000_000, 10_000_000, 200_000

// After maxUndecided searches have reached their limit, a group whose search does so stays whole.
const maxUndecided = 100

// Find gives conditions of model that are proved to conflict. The set is irreducible if all are
// Needed. It is larger where a search was undecided within its work limit, or when ctx ends early.
func Find(ctx context.Context, model *expr.Model, options solvers.Options) ([]Member, error) {
	return (&filter{ctx: ctx, model: model, options: options}).run()
}

func (f *filter) run() ([]Member, error) {
	f.members = slices.Concat(f.conditions())
	f.dropped = make([]bool, len(f.members))
	if err := f.start(); err != nil {
		return nil, err
	}
	// Bounds go last: without them the searches are harder, and most go with their constraints.
	f.sift(f.ofKinds(Objective, Constraint, Assertion, OrderedSet))
	f.dropIdleBounds()
	f.sift(f.ofKinds(UpperBound))
	f.sift(f.ofKinds(LowerBound))
	var kept []Member
	for k, member := range f.members {
		if !f.dropped[k] {
			kept = append(kept, member)
		}
	}
	return kept, nil
}

type filter struct {
	ctx       context.Context
	model     *expr.Model
	options   solvers.Options
	members   []Member
	dropped   []bool
	workLimit int64
	// searches counts all searches, and undecided those that reached the limit.
	searches, undecided int
}

// start leaves a set that is proved to conflict: the support of a quick proof, or else the whole model.
func (f *filter) start() error {
	var first engine.Outcome
	if support, found := proof.Find(f.ctx, f.model, f.slack()); found {
		for k, member := range f.members {
			f.dropped[k] = !uses(support, member)
		}
		f.workLimit = supportWork
		first = f.search()
	}
	if first.Status != solvers.Infeasible {
		clear(f.dropped)
		f.workLimit = wholeWork
		first = f.search()
	}
	switch {
	case first.X != nil:
		return errors.New("the model is feasible")
	case first.Status != solvers.Infeasible:
		return errors.New("the search ended before it had proved a conflict")
	}
	f.workLimit = leastWork + 3*first.Work
	return nil
}

func uses(support proof.Support, member Member) bool {
	switch member.Kind {
	case Constraint:
		return support.Constraints[member.Index]
	case LowerBound:
		return support.Bounds[member.Index][proof.Lower]
	case UpperBound:
		return support.Bounds[member.Index][proof.Upper]
	}
	return false
}

// conditions lists all that can be left out of the model.
func (f *filter) conditions() (rows, bounds []Member) {
	m := f.model
	for _, group := range []struct {
		kind  Kind
		count int
	}{{Objective, min(len(m.Objectives), 1)}, {Constraint, len(m.Constraints)}, {Assertion, len(m.Assertions)}, {OrderedSet, len(m.Sets)}} {
		for i := range group.count {
			rows = append(rows, Member{Kind: group.kind, Index: i})
		}
	}
	for j, v := range m.Variables {
		if v.Lower > math.Inf(-1) {
			bounds = append(bounds, Member{Kind: LowerBound, Index: j})
		}
		if v.Upper < math.Inf(1) {
			bounds = append(bounds, Member{Kind: UpperBound, Index: j})
		}
	}
	return rows, bounds
}

func (f *filter) ofKinds(kinds ...Kind) (group []int) {
	for k, member := range f.members {
		if slices.Contains(kinds, member.Kind) {
			group = append(group, k)
		}
	}
	return group
}

func (f *filter) isDecided(k int) bool { return f.dropped[k] || f.members[k].Needed }

// sift drops a group of members if the rest still conflict, and else tries each half.
func (f *filter) sift(group []int) {
	if group = slices.DeleteFunc(group, f.isDecided); len(group) == 0 || f.ctx.Err() != nil {
		return
	}
	f.setDropped(group, true)
	rest := f.search()
	if rest.Status == solvers.Infeasible {
		return
	}
	f.setDropped(group, false)
	if rest.X != nil {
		f.members[group[0]].Needed = len(group) == 1
		f.rotate(rest.X)
	} else if f.undecided++; f.undecided > maxUndecided {
		return
	}
	if middle := len(group) / 2; middle > 0 {
		f.sift(group[:middle])
		f.sift(group[middle:])
	}
}

func (f *filter) setDropped(group []int, dropped bool) {
	for _, k := range group {
		f.dropped[k] = dropped
	}
}

// dropIdleBounds drops the bounds of the variables that no condition is left on.
func (f *filter) dropIdleBounds() {
	sub := f.subsystem()
	for k, member := range f.members {
		if member.Kind == LowerBound || member.Kind == UpperBound {
			_, used := slices.BinarySearch(sub.variables, member.Index)
			f.dropped[k] = f.dropped[k] || !used
		}
	}
}

// slack is what each constraint is widened by: as everywhere, a conflict must survive giving half the tolerance away.
func (f *filter) slack() float64 { return f.options.FeasibilityTolerance / 2 }

// search looks for any point of the members that are left. Variables that they do not use get a value within their bounds.
func (f *filter) search() engine.Outcome {
	f.searches++
	sub := f.subsystem()
	small := mergeParallelColumns(sub.Model)
	program, _ := engine.Compile(f.ctx, small.Model, engine.Config{FeasibilityTolerance: f.options.FeasibilityTolerance, Slack: f.slack()})
	query := engine.NewQuery(f.options)
	query.ObjectiveTarget, query.WorkLimit = math.MaxFloat64, f.workLimit
	outcome, _ := program.NewSolver().Solve(f.ctx, query) // only a debug solution gives errors
	if outcome.X != nil || len(sub.variables) == 0 && outcome.Status == solvers.Optimal {
		x := make([]float64, len(f.model.Variables))
		for j := range x {
			x[j], _ = someValue(f.model.Variables[j])
		}
		for k, value := range small.expand(outcome.X) {
			x[sub.variables[k]] = value
		}
		outcome.X = x
	}
	return outcome
}
