package musebb

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/template"
)

func mustDetect(t *testing.T, m *expr.Model) *structure.TwoStage {
	t.Helper()
	stages, err := structure.Scenarios(m)
	if err != nil {
		t.Fatal(err)
	}
	return stages
}

func TestMultipliersSumToZeroExactly(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(-1e9, 1e9), 2, 200).Draw(t, "values")
		p := &projectedSearch{states: make([]scenarioState, len(values))}
		for k := range p.states {
			p.states[k].multiplier = []float64{0}
		}
		p.setMultipliers(0, values)
		sum := new(big.Rat)
		for k, sc := range p.states {
			sum.Add(sum, new(big.Rat).SetFloat64(sc.multiplier[0]))
			if math.Abs(sc.multiplier[0]-p.states[0].multiplier[0]-(values[k]-values[0])) > 0.1 {
				t.Fatalf("multiplier %d is %g", k, sc.multiplier[0])
			}
		}
		if sum.Sign() != 0 {
			t.Fatalf("the sum is %v", sum)
		}
	})
}

// A template at a member's data has that member's objective and feasibility.
func TestTemplateIsEachMember(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		next := drawShape(t, 1)
		weighted := func() recourse {
			add, weight := next(), tenths(t, 11, 20)
			return func(m *expr.Model) expr.ID { return m.Scale(weight, add(m)) }
		}
		var members []recourse
		for range template.MinMembers {
			members = append(members, weighted())
		}
		_, stages := compose(func(m *expr.Model) { m.Continuous("x", -1, 1) }, members...)
		if stages.Shapes > 1 {
			return
		}
		var (
			models []*expr.Model
			shared *expr.Model
		)
		for _, sc := range stages.Scenarios {
			models = append(models, sc.Model)
		}
		_, boxes := template.Share(models, 100, func(m *expr.Model) *engine.Program {
			shared = cmp.Or(shared, m) // the template is compiled first
			return compileScenario(t.Context(), stages.First, shared, engine.Config{Reusable: true, Light: true})
		})
		for i, data := range boxes {
			m, x := models[i], middle(data)
			for j, v := range m.Variables {
				x[j] = v.Lower + float64(rapid.IntRange(0, 1).Draw(t, "step"))
			}
			want, wantFeasible := expr.NewChecker(m).Feasible(x[:len(m.Variables)], 0)
			if got, feasible := expr.NewChecker(shared).Feasible(x, 0); math.Abs(got-want) > 1e-12 || feasible != wantFeasible {
				t.Fatalf("member %d: %g, %t, want %g, %t", i, got, feasible, want, wantFeasible)
			}
		}
	})
}

// The paper's Figure 2: a bisection with one fathomed side is free, and the others compete by score.
func TestFilteredMultisection(t *testing.T) {
	bisected := func(down, up float64) family {
		side := func(bound, lo, hi float64) subproblem {
			return subproblem{part: part{box{{Lo: 0, Hi: 1}, {Lo: lo, Hi: hi}}, bound}}
		}
		return family{members: []subproblem{side(down, 0, 1), side(up, 1, 2)}, hull: box{{Lo: 0, Hi: 1}, {Lo: 0, Hi: 2}}, width: 1}
	}
	p := &paperSearch{
		search: &search{root: box{{Lo: 0, Hi: 2}}}, rho: 1,
		first: box{{Lo: 0, Hi: 1}}, precision: 1, bounds: []float64{1, 5, 2, 1},
		families: []family{bisected(1, 1), bisected(infinity, 5), bisected(2, 4), bisected(1, 4)},
	}
	for _, c := range []struct {
		eta  float64
		kmax int
		want []int
	}{{1, 4, []int{2}}, {0.5, 4, []int{2, 3}}, {0.1, 4, []int{2, 3, 0}}, {0.1, 2, []int{2, 3}}} {
		if p.eta, p.kmax = c.eta, c.kmax; !slices.Equal(p.filteredMultisection().doubling, c.want) {
			t.Errorf("eta %g, kmax %d: got %v, want %v", c.eta, c.kmax, p.filteredMultisection().doubling, c.want)
		}
	}
	p.eta, p.families[2].width = 1, 0.25
	if got := p.filteredMultisection().doubling; !slices.Equal(got, []int{3}) {
		t.Errorf("got %v, though scenario 2 is narrower than the first stage", got)
	}
	for index, want := range []float64{9, 11, 12, 14} {
		n := p.orthantNode(&paperNode{}, multisection{[]int{2, 3}}, index)
		lo := float64(index & 1)
		if n.bound != want || n.parts[2].box[1] != (interval.Interval{Lo: lo, Hi: lo + 1}) || n.parts[0].box[1].Width() != 2 {
			t.Errorf("orthant %d has the bound %g, want %g, and the box %v", index, n.bound, want, n.parts[2].box)
		}
	}
}

// A complete binary tree of depth 12 has 4096 leaves, but never that many open nodes.
func TestFrontierStaysWithinItsBudget(t *testing.T) {
	const depth, budget = 12, 20
	f, leaves := frontier[int]{budget: budget}, 0
	var open []int
	for f.push(0, 0, 1); f.len() > 0; {
		if len(open) > 0 && f.bound() != float64(slices.Min(open)) || f.len() > budget+depth+1 {
			t.Fatalf("the bound is %g with the open nodes %v", f.bound(), open)
		}
		level := f.pop()
		if at := slices.Index(open, level); at >= 0 {
			open = slices.Delete(open, at, at+1)
		}
		if level == depth {
			leaves++
			continue
		}
		for range 2 {
			f.push(level+1, float64(level+1), 1)
			open = append(open, level+1)
		}
	}
	if leaves != 1<<depth {
		t.Errorf("%d leaves", leaves)
	}
}

func TestScenarioBoundAllocatesNothing(t *testing.T) {
	model, _ := wells(8)
	s, cancel := startSearch(model, mustDetect(t, model), testOptions())
	defer cancel()
	s.compile(0)
	p := newProjectedSearch(s)
	p.begin(&projectedNode{first: s.root, bound: -infinity, inherited: freeze(p.states)})
	p.updateBound()
	bound := func() {
		for k := range p.states {
			p.states[k].samples = p.states[k].samples[:0]
			p.boundScenario(0, k, 0)
		}
	}
	bound()
	before := s.scenarios[0].relaxations
	if allocations := testing.AllocsPerRun(20, bound); allocations > 0 || s.scenarios[0].relaxations == before {
		t.Errorf("%g allocations in %d relaxations", allocations, s.scenarios[0].relaxations-before)
	}
}
