package heuristics

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/slp"
)

// slpDiving solves the continuous relaxation by successive linear programming, and rounds the integers a few at a time.
// It starts from the LP's solution, or from the incumbent with a part of it set free and disturbed.
type slpDiving struct {
	plugin.Tools
	solver *slp.Solver
	// lacksDerivatives rules the model out.
	lacksDerivatives bool
}

// NewSLPDiving returns the heuristic.
func NewSLPDiving(t plugin.Tools) plugin.Heuristic { return &slpDiving{Tools: t} }

// slpWorkPerNonzero is what a dive may take at the least.
const slpWorkPerNonzero = 10

// Due waits until the search has done several times that work, and has a point to start from.
func (h *slpDiving) Due(n plugin.Node) bool {
	if h.lacksDerivatives || h.Convex() || len(h.Problem.Terms) == 0 || !n.Goal().IsFullSearch() {
		return false
	}
	affordable := isLong(&h.Tools, n) && h.Meter.Work() >= 4*slpWorkPerNonzero*h.Nonzeros
	return affordable && (n.Incumbent() != nil || n.When() != plugin.WhileRelaxing) && withinBudget(&h.Tools, n, 1)
}

func (h *slpDiving) Run(n plugin.Node) {
	if h.solver == nil {
		h.solver = slp.New(h.Reduction.Model, h.Nonlinear, h.Tolerance()/10, h.Meter)
		if h.lacksDerivatives = h.solver == nil; h.lacksDerivatives {
			return
		}
	}
	d, start := h.NLP.Scratch(), guideOf(&h.Tools, n)
	if n.Incumbent() != nil && (start == nil || h.Account.Calls%8 != 0) {
		start = h.disturb(n.Incumbent(), d)
	}
	r := slp.Request{Box: d.Box, Until: h.Meter.Work() + warmUp + slpWorkPerNonzero*h.Nonzeros + h.Meter.Work()/8}
	if !h.solver.Start(start) || !h.dive(n, d, r) {
		return
	}
	r.Box = slices.Clone(d.Box)
	for _, j := range h.NLP.Integers {
		r.Box[j] = interval.Point(math.Round(h.solver.X[j]))
	}
	if h.solver.Solve(n.Context(), r) {
		n.Offer(h.solver.X, "SLP diving")
	}
}

// disturb picks the variables near a random one. It fixes all other integers, and moves the picked nonlinear variables at random.
func (h *slpDiving) disturb(incumbent []float64, d *domain.Domain) []float64 {
	x, all := slices.Clone(incumbent), allVariables(&h.Tools)
	share := 0.4 * math.Pow(0.1, h.Random.Float64())
	free := nearest(&h.Tools, incumbent, nil, all, int(math.Ceil(share*float64(len(all)))))
	for _, j := range all {
		switch {
		case free[j] && h.Nonlinear[j] && h.Random.IntN(2) == 0:
			x[j] = randomNear(h.Random, d.Box[j], x[j], 1)
		case !free[j] && h.Problem.Integer[j]:
			d.Restrict(j, interval.Point(x[j]))
		}
	}
	d.Propagate()
	return x
}

// dive reports whether it has reached a nearly feasible point whose integers are whole.
// After a failure it rounds fewer at a time, and at last one the other way.
func (h *slpDiving) dive(n plugin.Node, d *domain.Domain, r slp.Request) bool {
	const hopeless = 0.02 // beyond the cutoff; a later step may still gain a little
	r.Rough = true
	if len(h.NLP.Integers) == 0 {
		return true
	}
	if !h.solver.Solve(n.Context(), r) {
		return false
	}
	x := slices.Clone(h.solver.X)
	for share, down := 0.3, false; h.Meter.Work() < r.Until && n.Context().Err() == nil; {
		fractional, mark := fractionalIntegers(&h.Tools, d, x), d.Mark()
		if len(fractional) == 0 {
			return true
		}
		batch := fractional[:int(math.Ceil(share*float64(len(fractional))))]
		switch {
		case roundBatch(d, batch, x, down) && h.solver.Solve(n.Context(), r):
			copy(x, h.solver.X)
			if share, down = min(1.5*share, 0.5), false; h.solver.Objective > h.Objective.Cutoff+hopeless*math.Abs(h.Objective.Cutoff) {
				return false
			}
			continue
		case down:
			return false
		}
		d.Undo(mark)
		h.solver.Start(x)
		share, down = float64(len(batch))/float64(4*len(fractional)), len(batch) == 1
	}
	return false
}
