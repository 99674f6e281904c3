package branchprice

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/families"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

const ampleWork = 5_000_000

// solve searches a model's first partition to the end.
func solve(t *testing.T, m *expr.Model, o solvers.Options) (*Search, solvers.Result) {
	t.Helper()
	s, result, err := byBlocks(t.Context(), m, 0, o, ampleWork)
	if modeltest.Must(t, err); s == nil || result.Status != solvers.Optimal {
		t.Fatalf("%s: %s between %v and %v", m.Name, result.Status, result.Bound, result.Objective)
	}
	return s, result
}

// atRoot has priced a model's root once, without multipliers and without splitting a cell.
func atRoot(t *testing.T, m *expr.Model, o solvers.Options) *Search {
	t.Helper()
	monitor, ctx, cancel := tree.Start(t.Context(), m, o)
	t.Cleanup(cancel)
	st, err := Find(ctx, m, o, false)
	modeltest.Must(t, err)
	s := st.New(0, o, monitor)
	if s.prepare(ctx, func() {}); !s.compile() {
		t.Fatal("infeasible")
	}
	if s.plant(); !s.begin(s.open.pop()) || !s.priceAt(s.centre) {
		t.Fatal("the root is closed")
	}
	s.level = s.dual
	return s
}

// centres puts two centres among points on a line, by least squares. The optimum comes from trying each place to cut the line.
func centres(count int) (_ *expr.Model, optimum float64) {
	m := &expr.Model{Name: "centres"}
	left, right := m.Continuous("", 0, 10), m.Continuous("", 0, 10)
	m.Constrain("", 0, m.Sub(right, left), infinity)
	var (
		points []float64
		costs  []expr.ID
	)
	for k := range count {
		points = append(points, math.Mod(3.7*float64(k*k+1), 10))
		distance, side, at := m.Continuous("", 0, 100), m.Integer("", 0, 1), m.Const(points[k])
		m.Constrain("", -infinity, m.Sub(m.Sub(m.Square(m.Sub(left, at)), distance), m.Scale(100, side)), 0)
		m.Constrain("", -infinity, m.Add(m.Sub(m.Square(m.Sub(right, at)), distance), m.Scale(100, side)), 100)
		costs = append(costs, distance)
	}
	m.Minimize(m.Add(costs...))
	scatter := func(group []float64) float64 {
		var sum, squares float64
		for _, x := range group {
			sum, squares = sum+x, squares+x*x
		}
		return squares - sum*sum/float64(len(group))
	}
	slices.Sort(points)
	optimum = infinity
	for cut := 1; cut < count; cut++ {
		optimum = min(optimum, scatter(points[:cut])+scatter(points[cut:]))
	}
	return m, optimum
}

// valleys is Σ (x − c)² + x·(y − 1)², with the second term multiplied out, so that no LP sees that it is not negative.
func valleys(scenarios int) (_ *expr.Model, optimum float64) {
	m := &expr.Model{Name: "valleys"}
	x := m.Continuous("x", 1, 3)
	var costs []expr.ID
	for s := range scenarios {
		y, c := m.Continuous("", -1, 2+float64(s)/8), 1.5+float64(s%2)
		costs = append(costs, m.Mul(x, m.Square(y)), m.Scale(-2, m.Mul(x, y)), x, m.Square(m.Sub(x, m.Const(c))))
	}
	m.Minimize(m.Add(costs...))
	return m, float64(scenarios) / 4
}

func requireOptimum(t *testing.T, result solvers.Result, optimum float64) {
	t.Helper()
	if noise := 1e-6 * (1 + math.Abs(optimum)); result.Bound > optimum+noise || result.Objective < optimum-100*noise {
		t.Errorf("between %v and %v, want %v", result.Bound, result.Objective, optimum)
	}
}

func TestKnownOptima(t *testing.T) {
	for _, family := range []func(int) (*expr.Model, float64){centres, valleys} {
		for _, pricing := range pricingParam.Choices {
			m, optimum := family(12)
			s, result := solve(t, m, testOptions(1e-3, "pricing", pricing))
			if requireOptimum(t, result, optimum); pricing != "auto" && s.global != (pricing == "global") {
				t.Errorf("%s is not priced by %s", m.Name, pricing)
			}
		}
	}
}

func TestEachKindIsSolvedWhereTheRootLeavesAGap(t *testing.T) {
	models := []*expr.Model{families.Expansion(4, 10, 1), families.Tank(40, 1), families.Workshop(20, 3, true, families.Mean, 1)}
	for risk := range families.Risks {
		models = append(models, families.Workshop(20, 2, false, risk, 1))
	}
	for _, m := range models {
		o := testOptions(2e-2)
		s, result := solve(t, m, o)
		o.NodeLimit = 1
		if alone := byTree(t.Context(), m, o); alone.Status == solvers.Optimal || alone.Bound > result.Objective || alone.Objective < result.Bound {
			t.Errorf("%v: between %v and %v; the tree has %+v", s.Partition, result.Bound, result.Objective, alone)
		}
	}
}

func TestWorkIsLinearInTheScenarios(t *testing.T) {
	few, _ := solve(t, families.Workshop(25, 2, false, families.Capped, 1), testOptions(1e-2))
	if many, _ := solve(t, families.Workshop(125, 2, false, families.Capped, 1), testOptions(1e-2)); many.Work() > 8*few.Work() {
		t.Errorf("five times the scenarios take the work from %d to %d", few.Work(), many.Work())
	}
}

func TestOneShapeIsCompiledOnce(t *testing.T) {
	m, _ := valleys(40)
	if s := atRoot(t, m, testOptions(1e-2)); s.programs > 3 {
		t.Errorf("%d programs for %d blocks", s.programs, len(s.blocks))
	}
}

// At the optimum x = 2 of the valleys, the derivative of a scenario that has its own square is 2·(2 − c).
func TestLocalDualsAreTheDerivativesOfTheBlocks(t *testing.T) {
	m := new(expr.Model)
	x := m.Continuous("x", 1, 3)
	var costs []expr.ID
	for s := range 6 {
		y := m.Continuous("", 0, 9)
		m.Constrain("", 0, m.Sub(m.Pow(y, m.Const(3)), m.Square(m.Sub(x, m.Const(1.5+float64(s%2))))), infinity)
		costs = append(costs, m.Pow(y, m.Const(3)))
	}
	m.Minimize(m.Add(costs...))
	s := atRoot(t, m, testOptions(1e-2))
	s.relaxLocally()
	for k, multiplier := range s.primal.duals.Copies {
		if want := 1 - 2*float64(k%2); math.Abs(multiplier[0]-want) > 1e-3 {
			t.Errorf("block %d has the multiplier %v, want %v", k, multiplier, want)
		}
	}
}

// Each block knows only that its cost is at least |z − c|. Alone each can have 0, but their sum is at least 2.
func TestProbingAddsTheBlocksUpSliceBySlice(t *testing.T) {
	m, _ := valleys(4)
	s := atRoot(t, m, testOptions(0))
	for k, b := range s.blocks {
		c := 1.5 + float64(k%2)
		b.cells = []*cell{
			{constant: c, axes: []axis{{-1, interval.Interval{Lo: 1, Hi: c}}}}, {constant: -c, axes: []axis{{1, interval.Interval{Lo: c, Hi: 3}}}},
		}
	}
	s.centre, s.bound = s.master.Blank(), -infinity
	s.master.Cost[0], s.form.Offset = 0, 0
	if !s.probe() || math.Abs(s.dual) > 1e-9 || s.bound > 2 || s.bound < 0.5 {
		t.Errorf("from %v to %v", s.dual, s.bound)
	}
}

func TestAligningFindsTheMultipliersOfLinearBlocks(t *testing.T) {
	m, _ := valleys(4)
	s := atRoot(t, m, testOptions(0))
	for k, b := range s.blocks {
		b.cells, b.columns = []*cell{{axes: []axis{{slope: []float64{1, -1, 1, -1, 0}[k], reach: s.box[0]}}}}, nil
	}
	s.bound, s.level, s.master.Cost[0] = -infinity, -infinity, 0
	s.evaluate(s.master.Blank())
	if before := s.dual; !s.align() || s.dual < before+3.9 { // two blocks each at −3 and at 1, and then all at one end
		t.Errorf("from %v to %v", before, s.dual)
	}
}

func TestStrongBranchingLearnsPseudocosts(t *testing.T) {
	m, optimum := centres(16)
	for strong, want := range map[string]bool{"0": false, "1": true} {
		s, result := solve(t, m, testOptions(1e-3, "strong", strong))
		if requireOptimum(t, result, optimum); (s.pseudocosts[0].count+s.pseudocosts[1].count > float64(s.nodes)) != want {
			t.Errorf("strong=%s: %v from %d nodes", strong, s.pseudocosts, s.nodes)
		}
	}
}

// Without the tree, Benders's method must come to the least of all designs.
func TestBendersAloneClosesABinaryFirstStage(t *testing.T) {
	m, o := families.Depots(6, 4, 3), testOptions(1e-3)
	s := atRoot(t, m, o)
	d := s.newBenders(&node{box: slices.Clone(s.box), bound: s.bound, inherited: s.saveState()})
	s.open.push(&node{bound: -infinity, inherited: d.root.inherited})
	for range 100 {
		if !d.done {
			d.iterate(s)
		}
	}
	want := byTree(t.Context(), m, testOptions(1e-6))
	if _, value := s.monitor.Incumbent(); d.bound < s.monitor.Cutoff() || d.bound > want.Objective || value > want.Objective+2e-3*want.Objective {
		t.Errorf("between %v and %v, want %v", d.bound, value, want.Objective)
	}
}

func TestEachHeuristicImprovesAPoorPoint(t *testing.T) {
	for name, m := range map[string]*expr.Model{
		"blocks": families.Lots(12, 2, true, 1), "windows": families.Lots(12, 2, true, 1), "diving": families.Workshop(12, 2, false, families.Capped, 1),
		"proposals": families.Depots(12, 6, 1), "first stage": families.Depots(12, 6, 1),
	} {
		s := atRoot(t, m, testOptions(1e-3))
		idle := make([]float64, len(s.form.Model.Variables)) // buys all, and so is feasible
		s.complete(make([]float64, len(s.box)), idle, 0, "idle")
		for range 6 {
			s.bundleStep()
		}
		before := s.primal.value
		h := heuristics[slices.IndexFunc(heuristics, func(h heuristic) bool { return h.name == name })]
		if h.run(s, &account{name: name}); !(s.primal.value < before-0.01*math.Abs(s.primal.value)) {
			t.Errorf("%s: from %v to %v", name, before, s.primal.value)
		}
	}
}

func TestAFreeThresholdGetsBoundsFromThePoint(t *testing.T) {
	s, _ := solve(t, families.Workshop(12, 2, false, families.Tail, 1), testOptions(1e-2))
	if len(s.vast) != 1 || !s.root[s.vast[0]].IsBounded() {
		t.Errorf("the variables %v of %v", s.vast, s.root)
	}
}

func TestASearchIsSavedAndResumed(t *testing.T) {
	m, optimum := centres(24)
	state := &checkpoint.State{Bound: -infinity}
	for run, limit := range []int64{40_000, 5000, ampleWork} {
		var log strings.Builder
		o, session := testOptions(1e-3), checkpoint.NewSession(state)
		o.Services, o.Log = o.Services.WithCheckpoint(m, session), func(line string) { log.WriteString(line) }
		s, result, err := byBlocks(t.Context(), m, 0, o, limit)
		modeltest.Must(t, err)
		if requireOptimum(t, result, optimum); (run > 0) != strings.Contains(log.String(), "open nodes resumed") || (run == 2) != (result.Status == solvers.Optimal) {
			t.Fatalf("run %d: %s after %d nodes; %s", run, result.Status, s.nodes, &log)
		}
		file := t.TempDir() + "/saved"
		modeltest.Must(t, (&checkpoint.State{Bound: result.Bound, X: result.X, Tree: session.Tree()}).Write(file))
		state, err = checkpoint.Read(file)
		modeltest.Must(t, err)
	}
}
