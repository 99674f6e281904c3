package branchprice

import (
	"context"
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/internal/model/families"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

func testOptions(gap float64, params ...string) solvers.Options {
	o := solvers.DefaultOptions()
	o.Threads, o.RelativeGap, o.Params = 1, gap, map[string]string{}
	for k := 0; k < len(params); k += 2 {
		o.Params["bnp."+params[k]] = params[k+1]
	}
	return o
}

// byTree solves a model with the engine alone.
func byTree(ctx context.Context, m *expr.Model, o solvers.Options) solvers.Result {
	monitor, ctx, cancel := tree.Start(ctx, m, o)
	defer cancel()
	result, _ := treesearch.Run(ctx, m, o, monitor) // no debug solution, so no error
	return result
}

// byBlocks searches one of a model's partitions for at most so much work. The search is nil if there is none.
func byBlocks(ctx context.Context, m *expr.Model, candidate int, o solvers.Options, work int64) (*Search, solvers.Result, error) {
	monitor, ctx, cancel := tree.Start(ctx, m, o)
	defer cancel()
	st, err := Find(ctx, m, o, false)
	if err != nil || len(st.Candidates) == 0 {
		return nil, solvers.Result{}, err
	}
	s := st.New(candidate%len(st.Candidates), o, monitor)
	leads := false
	err = s.Run(ctx, func() {
		if leads = leads || s.Lead(nil); s.Work() > work {
			cancel()
		}
	})
	return s, monitor.Result(s.Stop()), err
}

func drawModel(t *rapid.T) *expr.Model {
	seed, size := rapid.Uint64Range(0, 1e6).Draw(t, "seed"), rapid.IntRange(3, 5).Draw(t, "size")
	switch rapid.IntRange(0, 8).Draw(t, "family") {
	case 0:
		return families.Expansion(2, size-1, seed)
	case 1:
		return families.Lots(size+1, 1, rapid.Bool().Draw(t, "ramps"), seed)
	case 2:
		return families.Tank(size, seed)
	case 3:
		return families.Depots(size, rapid.IntRange(3, 6).Draw(t, "depots"), seed)
	case 4:
		return [](func(int) *expr.Model){families.Pools, families.Dispatch, families.Quadratics}[seed%3](size + int(seed/3%3))
	}
	risk := families.Risk(rapid.IntRange(0, int(families.Risks)-1).Draw(t, "risk"))
	binary := rapid.Bool().Draw(t, "binary")
	return families.Workshop(size, 1+int(seed%2)*(5-size)/2, binary, risk, seed)
}

// The tree's optimum is the debug solution, so that a step that loses it is named.
func TestEveryTechniqueAgreesWithTheTree(t *testing.T) {
	solved, all := 0, 0
	testenv.Property(t, func(t *rapid.T) {
		m := drawModel(t)
		reference := testOptions(1e-6)
		reference.NodeLimit = 3000
		want := byTree(t.Context(), m, reference)
		o := testOptions(1e-5, "pricing", rapid.SampledFrom(pricingParam.Choices).Draw(t, "pricing"))
		for _, param := range Params()[1:] {
			o.Params[param.Name] = fmt.Sprint(min(rapid.IntRange(0, 3).Draw(t, param.Name), 1))
		}
		if o.Threads = rapid.IntRange(1, 2).Draw(t, "threads"); want.Status == solvers.Optimal {
			o.DebugSolution = want.X
		}
		s, got, err := byBlocks(t.Context(), m, rapid.IntRange(0, 3).Draw(t, "candidate"), o, 80_000)
		if err != nil {
			t.Fatal(err)
		}
		if noise := 1e-5 * (1 + math.Abs(want.Bound)); s != nil && (got.Bound > want.Objective+noise || got.Objective < want.Bound-noise) {
			t.Fatalf("%v: between %v and %v, but by the tree between %v and %v", s.Partition, got.Bound, got.Objective, want.Bound, want.Objective)
		}
		if all++; got.Status == solvers.Optimal {
			solved++
		}
	})
	if t.Logf("%d of %d solved", solved, all); 3*solved < all {
		t.Errorf("only %d of %d models are solved", solved, all)
	}
}
