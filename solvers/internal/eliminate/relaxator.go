package eliminate

import (
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// relaxator solves the search's problem by dynamic programming, once the LPs have had enough work to make the sure way worth its price.
type relaxator struct {
	plugin.Tools
	// plan is nil if there is none, or it has been used.
	plan *Plan
}

// NewRelaxator returns the technique.
func NewRelaxator(t plugin.Tools) plugin.Relaxator { return &relaxator{Tools: t} }

func (r *relaxator) Start(n plugin.Node) {
	r.plan = NewPlan(Problem{Lifted: r.Problem, Box: r.Domain.Box, Cost: r.Objective.Cost, Rows: n.Goal().Rows, Tolerance: r.SubTolerance()})
}

func (r *relaxator) Pending() bool { return r.plan != nil }

func (r *relaxator) Due(plugin.Node) bool {
	return r.Pending() && r.Account.Budget.Allows(r.plan.Work, r.Meter.Work(), 0)
}

func (r *relaxator) Solve(n plugin.Node) (float64, []float64) {
	bound, x := r.plan.Solve(n.Context())
	r.Meter.Add(r.plan.Work)
	r.plan = nil
	return interval.AddDown(bound, r.Objective.Offset), x
}
