// Package iis explains why a model is infeasible, by an irreducible infeasible subsystem: a set
// of conditions that no point meets, from which none can be left out.
//
// It is found by a deletion filter (Chinneck and Dravnieks 1991) that tries whole groups first.
// A condition is left out only after a global search has proved the rest infeasible.
package iis

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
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

// The limits on work, in about microseconds: for the whole model, and the least for a part.
const wholeWork, leastWork = 120_000_000, 200_000

// Find gives conditions of model that are proved to conflict. The set is irreducible if all are
// Needed. It is larger where a search was undecided within its work limit, or when ctx ends early.
func Find(ctx context.Context, model *expr.Model, options solvers.Options) ([]Member, error) {
	f := &filter{ctx: ctx, model: model, options: options, workLimit: wholeWork}
	rows, bounds := f.conditions()
	f.members = slices.Concat(rows, bounds)
	f.dropped = make([]bool, len(f.members))
	switch whole := f.search(); {
	case whole.X != nil:
		return nil, errors.New("the model is feasible")
	case whole.Status != solvers.Infeasible:
		return nil, errors.New("the search ended before it had proved a conflict")
	default:
		f.workLimit = leastWork + 3*whole.Work
	}
	// Bounds go last: without them the searches are harder, and most go with their constraints.
	f.sift(0, len(rows))
	f.sift(len(rows), len(f.members))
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

// sift drops the members from first to before end if the rest still conflict, and else tries each half.
func (f *filter) sift(first, end int) {
	if first == end || f.ctx.Err() != nil {
		return
	}
	group := f.dropped[first:end]
	for k := range group {
		group[k] = true
	}
	rest := f.search()
	if rest.Status == solvers.Infeasible {
		return
	}
	if clear(group); len(group) == 1 {
		f.members[first].Needed = rest.X != nil
		return
	}
	middle := (first + end) / 2
	f.sift(first, middle)
	f.sift(middle, end)
}

// search looks for any point of the members that are left. As everywhere, a conflict must
// survive giving half the tolerance away.
func (f *filter) search() engine.Outcome {
	tolerance := f.options.FeasibilityTolerance
	program, _ := engine.Compile(f.ctx, f.subsystem(), engine.Config{FeasibilityTolerance: tolerance, Slack: tolerance / 2})
	query := engine.NewQuery(f.options)
	query.ObjectiveTarget, query.WorkLimit = math.MaxFloat64, f.workLimit
	outcome, _ := program.NewSolver().Solve(f.ctx, query) // only a debug solution gives errors
	return outcome
}
