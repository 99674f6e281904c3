package clp_test

import (
	"testing"

	"github.com/sunder-solver/sunder/solvers/internal/clp"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/lp/lptest"
)

func TestContract(t *testing.T) {
	lptest.Contract(t, func() lp.Solver { return new(clp.Solver) }, 1e-7)
}

func TestCarefulContract(t *testing.T) {
	lptest.Contract(t, func() lp.Solver { return &clp.Solver{Careful: true} }, 1e-7)
}
