//go:build !cgo || !unix

package clp

import (
	"context"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

// Solver is an lp.Solver that stands in for CLP. The zero value is ready for use.
type Solver struct {
	// Careful makes each solve start afresh, for a second opinion.
	Careful bool

	simplex simplex.Solver
}

// Solve runs the simplex method. A careful solve inherits neither basis nor factors, and so none of their errors.
func (s *Solver) Solve(ctx context.Context, p *lp.Problem, basis *lp.Basis, limits lp.Limits) lp.Solution {
	if s.Careful {
		slack := lp.SlackBasis(p)
		copy(basis.Columns, slack.Columns)
		copy(basis.Rows, slack.Rows)
		s.simplex = simplex.Solver{}
	}
	return s.simplex.Solve(ctx, p, basis, limits)
}
