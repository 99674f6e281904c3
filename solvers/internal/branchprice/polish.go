package branchprice

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
	"github.com/sunder-solver/sunder/solvers/internal/local"
)

// polish solves the whole model locally from a point, with its integers as they are. Only that moves
// the first stage and all blocks at once.
func (s *Search) polish(x []float64) {
	const maxIterations = 60
	p := &s.primal
	choices := local.Choose(s.form.Model, x)
	request := choices.Request(x, 0)
	request.Tolerance, request.MaxIterations, request.MaxWork = s.options.FeasibilityTolerance/10, maxIterations, 100*int64(s.form.Model.Len())+s.boundingWork()/8
	result := p.whole.Solve(s.ctx, request)
	p.work += result.Work
	if before, _ := expr.NewChecker(s.form.Model).Check(x); before-result.Objective < infinity {
		p.polishGain = max(p.polishGain/2, before-result.Objective)
	}
	if s.offer(result.X, "local solve") && result.Status == local.Converged {
		p.duals = s.multipliersFrom(result)
	}
}

// relaxLocally solves the whole model locally without its integrality. The duals are a first
// guess at the multipliers that costs far less than the rounds of pricing that it saves.
func (s *Search) relaxLocally() {
	const maxIterations = 80
	request := local.Request{Start: s.startFrom(s.point()), MaxIterations: maxIterations, MaxWork: 100 * int64(s.form.Model.Len())}
	for _, v := range s.form.Model.Variables {
		request.Lower, request.Upper = append(request.Lower, v.Lower), append(request.Upper, v.Upper)
	}
	result := s.primal.whole.Solve(s.ctx, request)
	if s.primal.work += result.Work; result.Status == local.Converged {
		s.primal.duals = s.multipliersFrom(result)
	}
}

// multipliersFrom gives each copy the derivative of its block's part of the Lagrangian at a local optimum.
func (s *Search) multipliersFrom(result local.Result) *bundle.Multipliers {
	at := s.master.Blank()
	for i, row := range s.form.Rows {
		at.Rows[i] = result.Duals[row.Constraint]
	}
	s.inParallel(len(s.blocks), func(_, k int) {
		b := s.blocks[k]
		roots, weights := []expr.ID{b.Model.Objectives[0].Body}, []float64{1}
		for i, constraint := range b.Constraints {
			roots, weights = append(roots, b.Model.Constraints[i].Body), append(weights, -result.Duals[constraint])
		}
		var d expr.Derivatives
		if d.Compile(&b.Model.Graph, roots, nil) != nil {
			return
		}
		d.Eval(gather(result.X, b.Variables), make([]float64, len(roots)))
		pattern := d.JacobianPattern()
		entries := make([]float64, len(pattern.Index))
		d.Jacobian(entries)
		for i, weight := range weights {
			for e, l := range pattern.Row(i) {
				if term := weight * entries[int(pattern.Start[i])+e]; int(l) < len(b.Links) && math.Abs(term) < 1e15 {
					at.Copies[k][l] += term
				}
			}
		}
	})
	s.primal.work += int64(s.form.Model.Len())
	s.master.Balance(at)
	return at
}

// tryDuals prices the multipliers of the latest local optimum, at the root and if the columns
// promise more of them than of the centre. It reports whether the node is still open.
func (s *Search) tryDuals() bool {
	at := s.primal.duals
	if s.primal.duals = nil; at == nil || s.depth > 0 || s.valueAt(at) <= s.level || !s.useDuals {
		return true
	}
	if !s.priceAt(at) {
		return false
	}
	s.moveCentre()
	return true
}
