package bnb

import (
	"context"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// requirePointFrom solves until a heuristic has found a point, and fails if a few hundred nodes go by without.
func requirePointFrom(t *testing.T, source string, m *expr.Model, without ...string) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, log := logged(ctx, t, method{}, m, func(o *solvers.Options) {
		o.NodeLimit, o.Params = 300, map[string]string{}
		for _, name := range without {
			o.Params["bnb."+name] = "0"
		}
		o.Progress = func(p solvers.Progress) {
			if p.Source == source {
				cancel()
			}
		}
	})
	if ctx.Err() == nil {
		t.Errorf("no point is from %s\n%s", source, log)
	}
}

func TestFreeingAPartOfTheCoverImprovesALargePoolingModel(t *testing.T) {
	m, _ := haverly(400)
	requirePointFrom(t, "uncovered", m, "firstsolve", "localsolve", "rounding", "multistart", "basinhopping", "slpdiving", "alternating", "undercover", "semidefinite")
}
