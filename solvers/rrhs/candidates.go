package rrhs

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/certify"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// The values of rrhs.points, other than "loc".
const (
	midpoints         = "mid"
	restrictedOptimum = "locres"
)

// candidates holds the upper bounding procedure.
type candidates struct {
	points string
	repair bool
	// equalities says that hardly any floating-point number is feasible, so that a proof needs a box.
	equalities bool

	checker *expr.Checker
	prover  *certify.Prover
	local   *local.Solver

	// proof is that of the monitor's incumbent.
	proof         certify.Proof
	firstFeasible int
	// unproved is the best point within the tolerance at which a proof has failed, and failure the reason.
	unproved      []float64
	unprovedValue float64
	failure       string
	// setbacks counts the searches for a proof that have brought nothing, and nextTry is the iteration of the next.
	setbacks, nextTry int
}

func newCandidates(m *expr.Model, options solvers.Options) candidates {
	return candidates{
		points: pointsParam.Text(options), repair: repairParam.On(options), unprovedValue: infinity,
		equalities: len(m.Complements) > 0 || slices.ContainsFunc(m.Constraints, func(c expr.Constraint) bool { return c.Lower == c.Upper }),
		checker:    expr.NewChecker(m), prover: certify.New(m), local: local.New(m),
	}
}

// tryCandidates reports whether it has found a feasible point for a box. A better one becomes the incumbent.
func (s *search) tryCandidates(b *box, restricted bool) bool {
	found := b.hint != nil && (s.points != midpoints || s.unbounded) && s.try(b.hint, s.repair, "relaxation")
	if b.edges == nil || b.bound >= s.monitor.Cutoff() {
		return found
	}
	middle := make([]float64, len(b.edges))
	for j, edge := range b.edges {
		middle[j], _ = midpoint(&s.model.Variables[j], edge)
	}
	choices := local.Choose(s.model, middle)
	if choices.Contradictory() {
		return found
	}
	middle = choices.Nearest(middle)
	choices.Confine(b.edges)
	if s.try(middle, false, "midpoint") {
		return true
	}
	if s.points == midpoints {
		return found
	}
	delta, source := 0.0, "local solve"
	if restricted && s.points == restrictedOptimum {
		delta, source = s.delta, "restricted local solve"
	}
	request := choices.Request(middle, delta)
	request.Tolerance, request.MaxIterations = max(s.options.FeasibilityTolerance/10, 1e-12), 60
	return s.try(s.local.Solve(s.ctx, request).X, s.repair, source) || found
}

// try reports whether x is proved feasible or, if it may move, a point next to it.
func (s *search) try(x []float64, mayMove bool, source string) bool {
	objective, plausible := s.checker.Feasible(x, s.options.FeasibilityTolerance)
	if !plausible {
		return false
	}
	proof, err := s.prover.At(s.ctx, x)
	if value := s.model.Sense() * objective; err != nil && (mayMove || s.equalities) && value < s.monitor.Cutoff() {
		proof, err = s.proveNear(x, value)
	}
	if err != nil {
		return false
	}
	if s.firstFeasible == 0 {
		s.firstFeasible = s.iteration
	}
	if s.monitor.Offer(proof.X, source) {
		s.proof = proof
	}
	return true
}

// proveNear looks for a proof next to a point that would be the incumbent. If none is as good, the
// point is kept as unproved. Points no better than that one get ever fewer tries, as they mostly fail alike.
func (s *search) proveNear(x []float64, value float64) (certify.Proof, error) {
	if s.unproved != nil && s.closes(s.unprovedValue, value) && s.iteration < s.nextTry {
		return certify.Proof{}, errPostponed
	}
	goal := certify.Goal{Tolerance: s.options.FeasibilityTolerance, Value: value + (value-tree.Cutoff(value, s.options.RelativeGap, s.options.AbsoluteGap))/2}
	proof, err := s.prover.Near(s.ctx, x, goal)
	if err == nil && s.model.Sense()*proof.Objective <= goal.Value {
		return proof, nil
	}
	s.setbacks++
	s.nextTry = s.iteration + s.setbacks
	if value < s.unprovedValue {
		s.unproved, s.unprovedValue = slices.Clone(x), value
		if s.failure = fmt.Sprintf("the best point proved nearby has the objective %v", proof.Objective); err != nil {
			s.failure = err.Error()
		}
	}
	return proof, err
}

var errPostponed = errors.New("postponed")
