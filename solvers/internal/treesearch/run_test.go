package treesearch

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

func solveModel(t *testing.T, m *expr.Model, nodes int64) solvers.Result {
	t.Helper()
	options := solvers.DefaultOptions()
	options.Threads, options.NodeLimit = 1, nodes
	monitor, ctx, cancel := tree.Start(t.Context(), m, options)
	defer cancel()
	r, err := Run(ctx, m, options, monitor)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// addJobShop adds the three jobs on three machines of OR-Tools' guide, whose shortest schedule takes 11. It gives the makespan.
func addJobShop(m *expr.Model) expr.ID {
	type task struct {
		start    expr.ID
		duration float64
	}
	const horizon = 21
	makespan, onMachine := m.Continuous("", 0, horizon), map[int][]task{}
	for _, job := range [][][2]int{{{0, 3}, {1, 2}, {2, 2}}, {{0, 2}, {2, 1}, {1, 4}}, {{1, 4}, {2, 3}}} {
		next := makespan
		for _, step := range slices.Backward(job) {
			own := task{m.Continuous("", 0, horizon), float64(step[1])}
			m.Constrain("", own.duration, m.Sub(next, own.start), infinity)
			for _, other := range onMachine[step[0]] {
				first := m.Scale(2*horizon, m.Integer("", 0, 1))
				m.Constrain("", own.duration-2*horizon, m.Sub(m.Sub(other.start, own.start), first), infinity)
				m.Constrain("", other.duration, m.Add(m.Sub(own.start, other.start), first), infinity)
			}
			next, onMachine[step[0]] = own.start, append(onMachine[step[0]], own)
		}
	}
	return makespan
}

func TestBoundIsTheBestProved(t *testing.T) {
	for _, shops := range []int{1, 12} {
		m, makespans := new(expr.Model), []expr.ID{}
		for range shops {
			makespans = append(makespans, addJobShop(m))
		}
		m.Minimize(m.Add(makespans...))
		r, want := solveModel(t, m, 0), 11*float64(shops)
		if r.Status != solvers.Optimal || math.Abs(r.Objective-want) > 1e-7 || r.Bound > want || r.Bound < want-1e-7 {
			t.Errorf("%d shops: %s, with the objective %v and the bound %v", shops, r.Status, r.Objective, r.Bound)
		}
		if apart := r.Stats["techniques"].(effort.Table).Of("components").Calls > 0; apart != (shops > 1) {
			t.Errorf("%d shops: solved apart: %v", shops, apart)
		}
	}
}

// Four gears are to give a ratio. Rounding fixes two factors at values whose product is not the one asked for.
func TestGearTrainIsClosed(t *testing.T) {
	m, want := new(expr.Model), infinity
	ratio, miss := m.Continuous("", 0, 20), m.Continuous("", 0, infinity)
	a, b, c, d := m.Integer("", 12, 30), m.Integer("", 12, 30), m.Integer("", 12, 30), m.Integer("", 12, 30)
	m.Constrain("", 0, m.Sub(m.Mul(d, m.Mul(ratio, c)), m.Mul(a, b)), 0)
	m.Constrain("", -infinity, m.Sub(m.Scale(1e5, ratio), miss), 82070)
	m.Constrain("", 82070, m.Add(m.Scale(1e5, ratio), miss), infinity)
	m.Minimize(m.Add(a, b, c, d, miss))
	for code := range 19 * 19 * 19 * 19 {
		teeth := func(place int) float64 { return float64(12 + code/int(math.Pow(19, float64(place)))%19) }
		want = min(want, teeth(0)+teeth(1)+teeth(2)+teeth(3)+math.Abs(1e5*teeth(0)*teeth(1)/(teeth(2)*teeth(3))-82070))
	}
	if r := solveModel(t, m, 0); r.Status != solvers.Optimal || math.Abs(r.Objective-want) > 1e-2 {
		t.Errorf("%s (%s) at %v, want %v", r.Status, r.Stop, r.Objective, want)
	}
}

func TestFlatFunctionOfAHugeRange(t *testing.T) {
	for _, integer := range []bool{true, false} {
		m := new(expr.Model)
		x := m.AddVariable(expr.Variable{Lower: 1, Upper: 3e9, Integer: integer})
		m.Minimize(m.Scale(9e7, m.ApplyParam(expr.OpPow, -0.6, x)))
		if r, want := solveModel(t, m, 2000), 9e7*math.Pow(3e9, -0.6); r.Status != solvers.Optimal || math.Abs(r.Objective/want-1) > 2e-4 {
			t.Errorf("integer %v: %s at %v after %d nodes, want %v", integer, r.Status, r.Objective, r.Nodes, want)
		}
	}
}

// The squares keep the bound at 0, but the sine has no end of minima.
func TestOpenRunNamesUnboundedVariables(t *testing.T) {
	m := new(expr.Model)
	x := m.Continuous("frequency", -infinity, infinity)
	wave := func(rate, level float64) expr.ID {
		return m.Square(m.Linear(-level, expr.Term{Coef: 1, Node: m.Apply(expr.OpSin, m.Scale(rate, x))}))
	}
	m.Minimize(m.Add(wave(1, 0.9), wave(math.Sqrt2, -1.1), m.Mul(m.Continuous("bounded", 0, 1), wave(math.E, 0))))
	r := solveModel(t, m, 20)
	if r.Status != solvers.Limit || math.IsInf(r.Bound, 0) || !strings.HasSuffix(r.Message, "need bounds: frequency") {
		t.Errorf("%s with the bound %v: %q", r.Status, r.Bound, r.Message)
	}
}

// marketSplit is that of Cornuéjols and Dawande, whose gap closes only at the end. Its optimum is found along a Gray code.
func marketSplit() (m *expr.Model, optimum float64) {
	const rows, items = 4, 20
	m, random := new(expr.Model), rand.New(rand.NewPCG(1, 1))
	var weights [items][rows]float64
	var misses [rows]float64
	var costs []expr.ID
	for range items {
		m.Integer("", 0, 1)
	}
	for i := range rows {
		over, under := m.Continuous("", 0, infinity), m.Continuous("", 0, infinity)
		terms := []expr.Term{{Coef: 1, Node: under}, {Coef: -1, Node: over}}
		for j := range items {
			weights[j][i] = float64(random.IntN(100))
			terms, misses[i] = append(terms, expr.Term{Coef: weights[j][i], Node: m.Var(j)}), misses[i]-weights[j][i]/2
		}
		m.Constrain("", -misses[i], m.Linear(0, terms...), -misses[i])
		costs = append(costs, over, under)
	}
	m.Minimize(m.Add(costs...))
	optimum = infinity
	for step, chosen := uint(1), uint(0); step < 1<<items; step++ {
		j := bits.TrailingZeros(step)
		chosen ^= 1 << j
		floats.AddScaled(misses[:], float64(chosen>>j&1)*2-1, weights[j][:])
		optimum = min(optimum, floats.Norm(misses[:], 1))
	}
	return m, optimum
}

func TestLargeTreeStartsAgain(t *testing.T) {
	m, want := marketSplit()
	for threads := 1; threads <= 3; threads += 2 {
		options := solvers.DefaultOptions()
		options.Threads = threads
		monitor, ctx, cancel := tree.Start(t.Context(), m, options)
		r, err := Run(ctx, m, options, monitor)
		if cancel(); err != nil || r.Status != solvers.Optimal || math.Abs(r.Objective-want) > 1e-4 {
			t.Fatalf("%d threads: %s at %v, want %v (%v)", threads, r.Status, r.Objective, want, err)
		}
		if threads == 1 && r.Stats["techniques"].(effort.Table).Of("treerestarts").Calls == 0 {
			t.Errorf("no restart in %d nodes", r.Nodes)
		}
	}
}
