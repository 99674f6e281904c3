package bnb

import (
	"context"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/families"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

// eager asks for help at the first stall, which keeps the tests short.
var eager = automatic{}

// logged solves with one thread, unless adjust says otherwise, and gives the log too.
func logged(ctx context.Context, t *testing.T, solver solvers.Solver, m *expr.Model, adjust func(*solvers.Options)) (solvers.Result, string) {
	t.Helper()
	var log strings.Builder
	o := solvers.DefaultOptions()
	o.Threads, o.NodeLimit, o.Log = 1, 3000, func(line string) { log.WriteString(line + "\n") }
	if adjust != nil {
		adjust(&o)
	}
	r, err := solver.Solve(ctx, m, o)
	modeltest.Must(t, err)
	return r, log.String()
}

func requireSolved(t *testing.T, r solvers.Result, optimum float64) {
	t.Helper()
	if noise := 1e-4 * math.Abs(optimum); r.Status != solvers.Optimal || r.Bound > optimum+noise/10 || r.Objective < optimum-noise {
		t.Fatalf("want %v, got %s at %v with the bound %v; %v", optimum, r.Status, r.Objective, r.Bound, r.Stats)
	}
}

// requireAhead checks that the tree alone is not done after as much work as a solve has taken.
func requireAhead(t *testing.T, m *expr.Model, aided solvers.Result) {
	t.Helper()
	options := solvers.DefaultOptions()
	program, err := engine.Compile(t.Context(), m, engine.ConfigOf(options).Leaving("semidefinite"))
	modeltest.Must(t, err)
	q := engine.NewQuery(options)
	q.WorkLimit = aided.Stats["work"].(int64)
	if alone, _ := program.NewSolver().Solve(t.Context(), q); alone.Stop != solvers.IterationLimit {
		t.Errorf("alone it takes the work %d; with help: %v", alone.Work, aided.Stats)
	}
}

// haverly has plants with Haverly's first pooling problem, whose minimum is −400 at 100 units of
// the sweet crude, each at its own scale of prices. They share just enough of that crude.
func haverly(plants int) (_ *expr.Model, optimum float64) {
	m := new(expr.Model)
	var costs, sweetUse []expr.ID
	for k := range plants {
		sour, sweet, sulphur := m.Continuous("", 0, 300), m.Continuous("", 0, 300), m.Continuous("", 1, 3)
		cost := m.Add(m.Scale(6, sour), m.Scale(16, sweet))
		var outflows []expr.ID
		for _, product := range []struct{ price, demand, limit float64 }{{9, 100, 2.5}, {15, 200, 1.5}} {
			pooled, direct := m.Continuous("", 0, 300), m.Continuous("", 0, 300)
			sold := m.Add(pooled, direct)
			m.Constrain("", -inf, sold, product.demand)
			m.Constrain("", -inf, m.Add(m.Mul(sulphur, pooled), m.Scale(2, direct), m.Scale(-product.limit, sold)), 0)
			cost, outflows = m.Add(cost, m.Scale(10, direct), m.Scale(-product.price, sold)), append(outflows, pooled)
		}
		m.Constrain("", 0, m.Sub(m.Add(sour, sweet), m.Add(outflows...)), 0)
		m.Constrain("", 0, m.Sub(m.Add(m.Scale(3, sour), sweet), m.Add(m.Mul(sulphur, outflows[0]), m.Mul(sulphur, outflows[1]))), 0)
		scale := 1 + float64(k)/64
		costs, sweetUse, optimum = append(costs, m.Scale(scale, cost)), append(sweetUse, sweet), optimum-400*scale
	}
	m.Constrain("", -inf, m.Add(sweetUse...), 100*float64(plants))
	m.Minimize(m.Add(costs...))
	return m, optimum
}

// saddles minimises 1 + the larger of p + q and p − q, for a convex quadratic p and an indefinite q
// that are 0 at the origin. Neither is convex, but their mean is, and shows that the minimum is 1.
func saddles(size int) *expr.Model {
	m, random := new(expr.Model), rand.New(rand.NewPCG(1, 2))
	var x []expr.ID
	for range size {
		x = append(x, m.Continuous("", -1, 2))
	}
	var sides [2][]expr.Term
	for i := range x {
		slope := random.NormFloat64()
		sides[0], sides[1] = append(sides[0], expr.Term{Coef: slope, Node: x[i]}), append(sides[1], expr.Term{Coef: -slope, Node: x[i]})
		for j := range i + 1 { // p is Σ x² + (Σ x)²
			q, product := 2*random.NormFloat64(), m.Mul(x[i], x[j])
			sides[0], sides[1] = append(sides[0], expr.Term{Coef: 2 + q, Node: product}), append(sides[1], expr.Term{Coef: 2 - q, Node: product})
		}
	}
	larger := m.Continuous("", -1e3, 1e3)
	for _, terms := range sides {
		m.Constrain("", 0, m.Sub(larger, m.Linear(1, terms...)), math.Inf(1))
	}
	m.Minimize(larger)
	return m
}

func TestBlocksCloseAStalledTree(t *testing.T) {
	m, optimum := haverly(30)
	r, log := logged(t.Context(), t, eager, m, nil)
	if requireSolved(t, r, optimum); !strings.Contains(log, "branch-and-price gets a trial on 30 blocks") || r.Stats["blocks"] != 30 {
		t.Errorf("%v\n%s", r.Stats, log)
	}
	requireAhead(t, m, r)
	if again, _ := logged(t.Context(), t, eager, m, nil); !reflect.DeepEqual(r, again) {
		t.Errorf("%+v, and then %+v", r, again)
	}
	r, _ = logged(t.Context(), t, eager, m, func(o *solvers.Options) { o.Threads = 2 })
	requireSolved(t, r, optimum)
}

func chosen(t *testing.T, m *expr.Model, adjust func(*solvers.Options)) (solvers.Result, string) {
	t.Helper()
	solver, reason := volunteer(t.Context(), m)
	r, log := logged(t.Context(), t, solver, m, adjust)
	return r, reason + "\n" + log
}

func roughly(o *solvers.Options) { o.RelativeGap = 1e-2 }

func TestManyScenariosHaveTheFirstTurn(t *testing.T) {
	m := families.Workshop(60, 2, false, families.Capped, 1)
	r, log := chosen(t, m, roughly)
	if r.Status != solvers.Optimal || !strings.Contains(log, "60 scenarios") || !strings.Contains(log, "has the first turn") || r.Stats["linking_constraints"] != 1 {
		t.Errorf("%s, %v\n%s", r.Status, r.Stats, log)
	}
	if again, _ := chosen(t, m, roughly); !reflect.DeepEqual(r, again) {
		t.Errorf("%+v, and then %+v", r, again)
	}
	if r, _ = chosen(t, m, func(o *solvers.Options) { o.RelativeGap, o.NodeLimit = 0, 2 }); r.Stop != solvers.NodeLimit || r.Nodes != 2 {
		t.Errorf("%s after %d nodes", r.Stop, r.Nodes)
	}
}

// The blocks may end within the gap, and yet short of the bound at which the tree would.
func TestTheTreeEndsWhenTheBlocksHaveClosedTheGap(t *testing.T) {
	m, optimum := haverly(4)
	o := solvers.DefaultOptions()
	monitor, ctx, cancel := tree.Start(t.Context(), m, o)
	defer cancel()
	exact, _ := logged(t.Context(), t, method{}, m, nil)
	monitor.Offer(exact.X, "start")
	monitor.Advance(ctx, exact.Objective+0.995*o.RelativeGap*optimum, 0, 0)
	s := &aidedSearch{ctx: ctx, model: m, options: o, monitor: monitor}
	if s.findBlocks(ctx, false); s.aid(ctx, treesearch.Standing{Threads: new(sync.Mutex)}) {
		t.Error("the tree goes on")
	}
	modeltest.Must(t, s.stopAides())
}

func TestLongerBlocksTakeOverAChain(t *testing.T) {
	r, log := chosen(t, families.Lots(50, 2, false, 1), roughly)
	if blocks, _ := r.Stats["blocks"].(int); r.Status != solvers.Optimal || blocks == 0 || blocks > 25 {
		t.Errorf("%s, %v\n%s", r.Status, r.Stats, log)
	}
}

// Convex blocks have nothing that one LP has not.
func TestTheTreeTakesOverFromBlocksThatDoNotPay(t *testing.T) {
	m := new(expr.Model)
	x := m.Continuous("", -5, 5)
	var costs []expr.ID
	for s := range 40 {
		y := m.Continuous("", float64(s%2), 9)
		costs = append(costs, m.Square(m.Sub(x, y)), m.Square(y))
	}
	m.Minimize(m.Add(costs...))
	r, log := chosen(t, m, nil)
	// y is 1 in half of the scenarios and x/2 in the others, so the sum is 20·((x − 1)² + 1 + x²/2).
	if requireSolved(t, r, 80.0/3); !strings.Contains(log, "has the first turn") || !strings.Contains(log, "presolved") {
		t.Error(log)
	}
}

func TestStatedBlocksHaveTheFirstTurn(t *testing.T) {
	m, optimum := haverly(4)
	labels := map[int]float64{}
	for j := range m.Variables {
		labels[j] = float64(1 + j/14)
	}
	m.Suffixes = []expr.Suffix{{Name: "block", Values: labels}}
	r, log := chosen(t, m, nil)
	if requireSolved(t, r, optimum); !strings.Contains(log, "the suffixes state 2 blocks") || r.Stats["blocks"] != 2 {
		t.Errorf("%v\n%s", r.Stats, log)
	}
}

// Each scenario needs x·y ≥ 2, which x = 2 and y = 1 just give. Rounded data may ask for a little more.
func TestBlocksCallAModelInfeasibleOnlyBeyondTheTolerance(t *testing.T) {
	for excess, want := range map[float64]solvers.Status{2e-7: solvers.Optimal, 1e-2: solvers.Infeasible} {
		m := new(expr.Model)
		x := m.Continuous("", 0, 3)
		var ys []expr.ID
		for range 30 {
			ys = append(ys, m.Continuous("", 0, 3))
			m.Constrain("", 2+excess, m.Mul(x, ys[len(ys)-1]), inf)
			m.Constrain("", -inf, m.Add(x, m.Scale(2, ys[len(ys)-1])), 4)
		}
		m.Minimize(m.Add(ys...))
		if r, log := chosen(t, m, roughly); r.Status != want || !strings.Contains(log, "has the first turn") {
			t.Errorf("%g too much: %s\n%s", excess, r.Status, log)
		}
	}
}

func TestTheLeadingSearchIsSavedAndResumed(t *testing.T) {
	m, state := families.Dispatch(100), &checkpoint.State{Bound: math.Inf(-1)}
	for run, limit := range []int64{4, 4} {
		session := checkpoint.NewSession(state)
		r, log := chosen(t, m, func(o *solvers.Options) {
			o.RelativeGap, o.NodeLimit, o.Services = 1e-7, limit, o.Services.WithCheckpoint(m, session)
		})
		if r.Stop != solvers.NodeLimit || r.Bound < state.Bound || (run > 0) != strings.Contains(log, "open nodes resumed") {
			t.Fatalf("run %d: %s with the bound %v\n%s", run, r.Stop, r.Bound, log)
		}
		file := filepath.Join(t.TempDir(), "saved")
		modeltest.Must(t, (&checkpoint.State{Bound: r.Bound, X: r.X, Tree: session.Tree()}).Write(file))
		var err error
		state, err = checkpoint.Read(file)
		modeltest.Must(t, err)
	}
}

func TestSurrogatesCloseAStalledTree(t *testing.T) {
	m, off := saddles(12), map[string]string{"bnb.semidefinite": "0"} // that bound would close the root
	r, log := logged(t.Context(), t, eager, m, func(o *solvers.Options) { o.Params = off })
	if requireSolved(t, r, 1); strings.Count(log, "surrogate bounds join in") != 1 || r.Stats["surrogate_turns_paid"] == 0 {
		t.Errorf("%v\n%s", r.Stats, log)
	}
	requireAhead(t, m, r)
	r, _ = logged(t.Context(), t, eager, m, func(o *solvers.Options) { o.Threads, o.NodeLimit, o.Params = 2, 20_000, off })
	requireSolved(t, r, 1)
}

func TestATreeThatGetsOnIsLeftAlone(t *testing.T) {
	for _, m := range []*expr.Model{families.Pools(10), specimen.Scattering(6)} {
		solver, _ := volunteer(t.Context(), m)
		plain, _ := logged(t.Context(), t, method{}, m, nil)
		if r, log := logged(t.Context(), t, solver, m, nil); !reflect.DeepEqual(r, plain) || strings.Contains(log, "stalls") {
			t.Errorf("%+v, but alone %+v\n%s", r, plain, log)
		}
	}
}

// The first release could start its tree again with block cuts, and saved them with its nodes.
func TestAStoredTreeKeepsItsBlockCuts(t *testing.T) {
	m := families.Dispatch(40)
	state, err := checkpoint.Read(filepath.Join("testdata", "block-cuts.checkpoint-1"))
	modeltest.Must(t, err)
	r, log := logged(t.Context(), t, eager, m, func(o *solvers.Options) { o.Services = o.Services.WithCheckpoint(m, checkpoint.NewSession(state)) })
	if r.Status != solvers.Optimal || r.Stats["block_cuts"] == nil || r.Bound < state.Bound {
		t.Errorf("%s with the bound %v, %v\n%s", r.Status, r.Bound, r.Stats, log)
	}
}

func TestStoredNodesOfBranchAndPriceOpen(t *testing.T) {
	m := families.Dispatch(100)
	state, err := checkpoint.Read(filepath.Join("testdata", "blocks.checkpoint-1"))
	modeltest.Must(t, err)
	r, log := chosen(t, m, func(o *solvers.Options) {
		o.RelativeGap, o.NodeLimit, o.Services = 1e-7, 2, o.Services.WithCheckpoint(m, checkpoint.NewSession(state))
	})
	if r.Bound < state.Bound || !strings.Contains(log, "open nodes") || strings.Contains(log, "malformed") {
		t.Errorf("the bound %v, from %v\n%s", r.Bound, state.Bound, log)
	}
}
