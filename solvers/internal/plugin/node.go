package plugin

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/objective"
	"github.com/sunder-solver/sunder/solvers/internal/program"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/subnlp"
)

// Tools are what a technique works with. All but the Account are shared by the techniques of one thread.
type Tools struct {
	*program.Program
	Objective  *objective.Objective
	Domain     *domain.Domain
	LP         *relax.Relaxation
	NLP        *subnlp.Solver
	Candidates *candidates.List
	History    *candidates.History
	Random     *rand.Rand
	Meter      *effort.Meter
	// Account has the budget from the technique's line in the list.
	Account *effort.Account
}

// FavoursPoints reports whether the search has more to gain from a better point than from its tree: the model is large,
// so that nodes are few, and the gap is wider than a percent.
func (t *Tools) FavoursPoints(n Node) bool {
	const wideGap = 0.01
	if !t.IsLarge() || n.Goal().Light {
		return false
	}
	bound, cutoff := n.TreeBound(), t.Objective.Cutoff
	if n.Depth() == 0 {
		bound = max(bound, n.Bound())
	}
	if relaxation := t.NLP.Relaxation(); t.Convex() && relaxation != nil && relaxation.Status == local.Converged { // the LP will get there
		bound = max(bound, relaxation.Objective)
	}
	return !(cutoff-bound < wideGap*math.Abs(cutoff))
}

// Goal is what a search adds to its Program. Indices are those of the columns.
type Goal struct {
	// Cost·x is added to the objective or, with DropObjective, replaces it.
	Cost          []float64
	DropObjective bool
	Box           []interval.Interval
	Rows          []*lp.Row
	// Starts are points of the original model.
	Starts [][]float64
	// Light saves the effort that pays only in a long search.
	Light bool
	// ReadsLP says that another method reads the LP, which must then have all of the plan's rows.
	ReadsLP bool
}

// HasOwnObjective reports whether the objective is the model's.
func (g *Goal) HasOwnObjective() bool { return g.Cost == nil && !g.DropObjective }

// IsFullSearch reports whether the search is a long one for the model's own optimum, as whatever works on the model itself needs.
func (g *Goal) IsFullSearch() bool { return g.HasOwnObjective() && len(g.Rows) == 0 && !g.Light }

// SubSearch is how far the search of a sub-problem has got.
type SubSearch struct {
	Complete    bool
	Nodes, Work int64
}

// Node is the node that is being solved, and the search around it. Its box is that of the Domain.
// Points are those of the presolved model, and slices are for reading.
type Node interface {
	Context() context.Context
	Goal() *Goal
	// When is the time of the present call, and Round the number of the round that it is in, from 0.
	When() Timing
	Round() int
	// Number counts the nodes so far, and Depth the branchings above this one.
	Number() int64
	Depth() int
	// Mark is the place on the Domain's trail at which the node's own changes begin.
	Mark() int
	// Branchings appends the restrictions that have made the node and its ancestors. They are not known for a node that has been stored.
	Branchings(list []domain.Change) (_ []domain.Change, known bool)
	// RootBox holds every point of interest, once the root is solved, and Implications what is known of its binaries.
	RootBox() []interval.Interval
	Implications() *domain.ImplicationTable

	// Point is the solution of the node's relaxation, which stays while a technique solves other LPs.
	// HasPoint is false until the root's first LP is solved.
	Point() []float64
	HasPoint() bool
	Bound() float64
	// TreeBound is the least bound of the open nodes, without what relaxators have proved.
	TreeBound() float64
	// RaiseBound takes a bound on the node's points that are below the objective's Limit.
	RaiseBound(bound float64)
	// Propagate draws the consequences of changes to the box, and reports whether a point of interest may be left.
	Propagate() bool

	// Incumbent is nil if there is none.
	Incumbent() []float64
	// Offer makes x the incumbent if it passes the original model and is better, and reports whether it does.
	Offer(x []float64, source string) bool
	// OfferOriginal is Offer for a point of the original model.
	OfferOriginal(x []float64, source string) bool
	// SubSolve searches a restriction of the presolved model with about the given work, and offers its points.
	SubSolve(sub *expr.Model, work int64, source string) SubSearch
	// CheckLearned shows a learned constraint to the check against the debug solution.
	CheckLearned(*domain.Learned)
	// CheckPart does so with a bound that a technique's own tree has proved for a box of the variables.
	CheckPart(box []interval.Interval, bound float64)
	// DebugPoint is the debug solution, with all columns, if the node's box holds it and the search needs it. Else it is nil.
	// A technique that cuts it off for the sake of a symmetric point gives that one to ReplaceDebugPoint, which checks it.
	DebugPoint() []float64
	ReplaceDebugPoint(image []float64)
	// ProveUnbounded ends the search. The caller has proved that the objective falls without end.
	ProveUnbounded()
}
