package techniques_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
)

// agrees solves a model with the debug solution x, and compares with the optimum, which is +Inf if there is no point.
func agrees(t *testing.T, seed uint64, m *expr.Model, x []float64, want float64, without ...string) effort.Table {
	t.Helper()
	p, err := engine.Compile(t.Context(), m, engine.Config{FeasibilityTolerance: 1e-6, DebugSolution: x, Without: without})
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	s, q := p.NewSolver(), engine.NewQuery(solvers.Options{AbsoluteGap: 1e-6})
	q.BestBound = seed%2 == 0
	o, err := s.Solve(t.Context(), q)
	if err != nil || o.Status == solvers.Limit || o.Bound > want+1e-8 || o.Objective > want+1e-5 || o.Objective < want-1e-4 {
		t.Fatalf("seed %d: the optimum is %v: %+v, %v", seed, want, o, err)
	}
	return s.Statistics()
}

// leavingTheTree names the techniques that would settle a small model before the tree has work to do.
func leavingTheTree() (names []string) {
	for _, line := range techniques.List {
		if line.Heuristic != nil || line.Relaxator != nil || slices.Contains([]string{"cuts", "strong", "obbt"}, line.Name) {
			names = append(names, line.Name)
		}
	}
	return names
}

// enumerate tries all points of a model of integers from 0 on.
func enumerate(m *expr.Model) (best []float64, least float64) {
	checker, x := expr.NewChecker(m), make([]float64, len(m.Variables))
	for least = infinity; ; {
		if value, ok := checker.Feasible(x, 1e-9); ok && value < least {
			best, least = slices.Clone(x), value
		}
		j := 0
		for ; j < len(x) && x[j] >= min(m.Variables[j].Upper, 3); j++ {
			x[j] = 0
		}
		if j == len(x) {
			return best, least
		}
		x[j]++
	}
}

// Items go to identical machines, or colours to the corners of a regular graph. The first has an orbitope, and the second rotations too.
func TestSymmetricModelsAgreeWithEnumeration(t *testing.T) {
	var fixings int64
	for seed := range uint64(60) {
		random, m := rand.New(rand.NewPCG(seed, 1)), new(expr.Model)
		if seed%3 > 0 {
			machines(random, m)
		} else {
			circulant(random, m)
		}
		x, want := enumerate(m)
		fixings += agrees(t, seed, m, x, want, leavingTheTree()...).Of("orbital").Bounds
	}
	if fixings < 200 {
		t.Errorf("only %d bounds came from symmetry", fixings)
	}
}

func machines(random *rand.Rand, m *expr.Model) {
	const count = 3
	items, copies := 4, 1.0
	if random.IntN(2) == 0 {
		items, copies = 3, 2
	}
	loads := make([][]expr.ID, count)
	for range items {
		weight, on := 1+9*random.Float64(), []expr.ID{}
		for k := range loads {
			on = append(on, m.Integer("", 0, copies))
			loads[k] = append(loads[k], m.Scale(weight, on[k]))
		}
		m.Constrain("", copies, m.Add(on...), copies+float64(random.IntN(2)))
	}
	var costs []expr.ID
	for _, load := range loads {
		costs = append(costs, m.Apply(expr.OpExp, m.Scale(0.2, m.Add(load...))))
	}
	m.Minimize(m.Add(costs...))
}

func circulant(random *rand.Rand, m *expr.Model) {
	b := binaries(m, 11+random.IntN(3))
	for range 2 {
		p, q := 1+random.IntN(3), 4+random.IntN(5)
		for k := range b {
			m.Constrain("", 1, m.Add(b[k], b[(k+p)%len(b)], b[(k+q)%len(b)]), infinity)
		}
	}
	m.Minimize(m.Add(b...))
}

// Sparse models with few distinct coefficients are full of cliques, and of dominated and parallel columns.
func TestColumnPresolveAgreesWithEnumeration(t *testing.T) {
	smaller := 0
	for seed := range uint64(600) {
		m := sparseModel(rand.New(rand.NewPCG(seed, 1)))
		x, want := enumerate(m)
		agrees(t, seed, m, x, want, "elimination")
		if x == nil {
			continue
		}
		size := func(without ...string) int {
			p, _ := engine.Compile(t.Context(), m, engine.Config{Without: without})
			variables, _, constraints := p.Size()
			return variables + constraints
		}
		if size() < size("columns") {
			smaller++
		}
	}
	if smaller < 100 {
		t.Errorf("only %d models became smaller", smaller)
	}
}

// sparseModel has binaries and integers. Those without an upper bound have a row that keeps them below 4.
func sparseModel(random *rand.Rand) *expr.Model {
	m := new(expr.Model)
	x := binaries(m, 5)
	for range 3 {
		x = append(x, m.Integer("", 0, []float64{2, 3, infinity}[random.IntN(3)]))
	}
	m.Constrain("", -infinity, m.Add(x[5:]...), 3)
	draw := func(density int) expr.ID {
		coefs := make([]float64, len(x))
		for j := range coefs {
			if random.IntN(density) == 0 {
				coefs[j] = []float64{1, 1, 1, -1, 2}[random.IntN(5)]
			}
		}
		if random.IntN(2) == 0 {
			coefs[6] = coefs[5]
		}
		return dot(m, coefs, x...)
	}
	for range random.IntN(6) {
		i, j := random.IntN(5), random.IntN(5)
		if m.Constrain("", -infinity, m.Add(x[i], x[j]), 1); random.IntN(4) == 0 {
			m.Constrain("", 0, m.Sub(x[random.IntN(5)], x[j]), infinity)
		}
	}
	for range 1 + random.IntN(3) {
		body, side := draw(2), float64(1+random.IntN(3))
		sides := [][2]float64{{side, infinity}, {-infinity, side}, {side, side}}[random.IntN(3)]
		if m.Constrain("", sides[0], body, sides[1]); random.IntN(3) == 0 {
			m.Constrain("", -infinity, m.Add(body, m.Mul(x[0], x[7]), draw(4)), side+2)
		}
	}
	m.Minimize(m.Scale(float64(1-2*random.IntN(2)), draw(1)))
	return m
}

// Jobs with release times share one machine, and their weighted completion times are minimised.
// The optimum is that of the best order, with each job as early as it can be.
func TestSchedulesAgreeWithEnumeration(t *testing.T) {
	const jobs, horizon = 5, 70
	var used effort.Table
	for seed := range uint64(40) {
		random, m := rand.New(rand.NewPCG(seed, 1)), new(expr.Model)
		var starts []expr.ID
		var lengths, weights []float64
		for range jobs {
			starts = append(starts, m.Continuous("", 10*random.Float64(), horizon))
			lengths, weights = append(lengths, 1+9*random.Float64()), append(weights, float64(random.IntN(4)))
		}
		for _, pair := range combin.Combinations(jobs, 2) {
			i, j, first := pair[0], pair[1], m.Scale(2*horizon, m.Integer("", 0, 1))
			m.Constrain("", lengths[i]-2*horizon, m.Sub(m.Sub(starts[j], starts[i]), first), infinity)
			m.Constrain("", lengths[j], m.Add(m.Sub(starts[i], starts[j]), first), infinity)
		}
		m.Minimize(dot(m, weights, starts...))
		x, want := bestOrder(m, lengths)
		used = used.Plus(agrees(t, seed, m, x, want, leavingTheTree()...))
	}
	for _, name := range []string{"differences", "conflicts", "disjunctive", "lazyrows", "indicators"} {
		if c := used.Of(name); c.Calls == 0 {
			t.Errorf("%s has not run:\n%v", name, used)
		}
	}
}

func bestOrder(m *expr.Model, lengths []float64) (best []float64, least float64) {
	least = infinity
	for _, order := range combin.Permutations(len(lengths), len(lengths)) {
		x, now := make([]float64, len(lengths)), 0.0
		for _, job := range order {
			x[job] = max(now, m.Variables[job].Lower)
			now = x[job] + lengths[job]
		}
		for _, pair := range combin.Combinations(len(lengths), 2) {
			x = append(x, map[bool]float64{true: 1}[x[pair[0]] < x[pair[1]]])
		}
		if value, ok := expr.NewChecker(m).Feasible(x, 1e-9); ok && value < least {
			best, least = x, value
		}
	}
	return best, least
}
