package structure_test

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/internal/base/testenv"
)

type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

func expectScenarios(t fataler, m *expr.Model, first, scenarios int) *structure.TwoStage {
	t.Helper()
	two, err := structure.Scenarios(m)
	if err != nil {
		t.Fatalf("%v", err)
	}
	if len(two.Variables) != first || len(two.Scenarios) != scenarios {
		t.Fatalf("%d first-stage variables and %d scenarios, want %d and %d", len(two.Variables), len(two.Scenarios), first, scenarios)
	}
	return two
}

func TestDeterministicEquivalents(t *testing.T) {
	for _, family := range []struct {
		name      string
		first     int
		scenarios []int
	}{
		{"chp", 1, []int{4, 8, 16, 64, 256, 1024}},
		{"fit", 2, []int{8, 16, 64, 256}},
		{"pool", 5, []int{8, 16, 64, 256}},
	} {
		for _, count := range family.scenarios {
			name := fmt.Sprintf("%s_%04d", family.name, count)
			t.Run(name, func(t *testing.T) {
				m := read(t, "twostage", name)
				plain := expectScenarios(t, m, family.first, count)
				mixed := expectScenarios(t, shuffled(m, uint64(count)), family.first, count)
				if plain.Shapes != 1 || mixed.Shapes != 1 {
					t.Errorf("%d shapes, and %d after shuffling", plain.Shapes, mixed.Shapes)
				}
			})
		}
	}
}

func TestExamplesOfThePaper(t *testing.T) {
	expectScenarios(t, read(t, "papers", "muse_example1"), 1, 2)
	expectScenarios(t, read(t, "papers", "muse_example2"), 1, 2)
}

// style is a way of writing a two-stage model.
type style struct {
	first int
	// sizes are the scenarios' numbers of variables.
	sizes []int
	// copies is "", "star" or "chain"; objective is "", "equality", "inequality" or "factor".
	copies, objective string
	maximize          bool
}

func (s style) build() *expr.Model {
	m := &expr.Model{}
	x := unitBox(m, s.first)
	m.Constrain("", -inf, m.Add(x...), float64(s.first)-0.1)
	var costs []expr.ID
	last := x
	for k, size := range s.sizes {
		mine := x
		if s.copies != "" {
			mine = unitBox(m, s.first)
			for j := range mine {
				m.Constrain("", 0, m.Sub(mine[j], last[j]), 0)
			}
		}
		if s.copies == "chain" {
			last = mine
		}
		y := unitBox(m, size)
		for j := range mine {
			m.Constrain("", -inf, m.Add(m.Mul(mine[j], y[j%size]), y[(j+1)%size]), 1.5)
		}
		for a := range y {
			for b := range a {
				m.Constrain("", -inf, m.Mul(y[a], y[b]), 0.9)
			}
		}
		cost := m.Add(m.Square(m.Linear(float64(k+2), expr.Term{Coef: 2, Node: y[0]})), y[size-1])
		costs = append(costs, m.Scale(1/float64(k+2), cost))
	}
	m.Objectives = []expr.Objective{{Body: s.wrap(m, x[0], m.Div(m.Add(costs...), m.Const(3))), Maximize: s.maximize}}
	return m
}

func (s style) wrap(m *expr.Model, x, recourse expr.ID) expr.ID {
	if s.objective == "factor" {
		recourse = m.Div(recourse, m.Add(x, m.Const(1)))
	}
	total := m.Add(m.Apply(expr.OpExp, x), recourse, m.Const(5))
	if s.objective == "" || s.objective == "factor" {
		return total
	}
	t, lower, upper := m.Continuous("t", -1e6, inf), 0.0, 0.0
	if s.objective == "inequality" && s.maximize {
		upper = inf
	} else if s.objective == "inequality" {
		lower = -inf
	}
	m.Constrain("", lower, m.Sub(total, m.Scale(2, t)), upper)
	return t
}

func TestEveryStyleIsFoundAndEquivalent(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		s := style{
			first:     rapid.IntRange(1, 3).Draw(t, "first"),
			sizes:     rapid.SliceOfN(rapid.IntRange(2, 6), 3, 9).Draw(t, "sizes"),
			copies:    rapid.SampledFrom([]string{"", "star", "chain"}).Draw(t, "copies"),
			objective: rapid.SampledFrom([]string{"", "equality", "inequality", "factor"}).Draw(t, "objective"),
			maximize:  rapid.Bool().Draw(t, "maximize"),
		}
		m := shuffled(s.build(), rapid.Uint64().Draw(t, "seed"))
		two := expectScenarios(t, m, s.first, len(s.sizes))
		for range 5 {
			checkTwoStage(t, m, two, func(n int) []float64 {
				return rapid.SliceOfN(rapid.SampledFrom([]float64{0.25, 0, 0.5, 0.75, 0.125, 1}), n, n).Draw(t, "x")
			})
		}
	})
}

func checkTwoStage(t *rapid.T, m *expr.Model, two *structure.TwoStage, draw func(n int) []float64) {
	first := draw(len(two.Variables))
	total, feasible := judge(two.First, first)
	var own [][]float64
	for _, s := range two.Scenarios {
		y := draw(len(s.Variables) - len(first))
		share, ok := judge(s.Model, append(first[:len(first):len(first)], y...))
		own, total, feasible = append(own, y), total+share, feasible && ok
	}
	if want, ok := judge(m, two.Point(first, own)); ok != feasible || ok && !near(total, m.Sense()*want) {
		t.Fatalf("the scenarios give %v, %v; the original %v, %v", total, feasible, m.Sense()*want, ok)
	}
}

func TestAnyStatedFirstStageIsEquivalent(t *testing.T) {
	found := 0
	testenv.Property(t, func(t *rapid.T) {
		m := randomModel(t)
		label(m, "stage", expr.OnVariables, map[int]float64{0: 1})
		if two, err := structure.Scenarios(m); err == nil {
			found++
			for range 30 {
				checkTwoStage(t, m, two, func(n int) []float64 { return gridPoint(t, n) })
			}
		}
	})
	if found == 0 {
		t.Error("no model had scenarios")
	}
}

func TestShapesIgnoreDataAndOrder(t *testing.T) {
	for seed := range uint64(10) {
		m := shuffled(style{first: 2, sizes: []int{3, 2, 3, 2, 3}}.build(), seed)
		if two := expectScenarios(t, m, 2, 5); two.Shapes != 2 {
			t.Errorf("%d shapes, want 2", two.Shapes)
		}
	}
}

func TestCopiesPassOnBoundsAndIntegrality(t *testing.T) {
	m := style{first: 1, sizes: []int{2, 2, 2}, copies: "chain"}.build()
	m.Variables[1].Upper, m.Variables[4].Integer = 0.5, true
	if v := expectScenarios(t, m, 1, 3).First.Variables[0]; v.Upper != 0.5 || !v.Integer {
		t.Errorf("first stage %+v", v)
	}
}

func TestNoScenarios(t *testing.T) {
	linked := func(n int, neighbours func(j int) []int) *expr.Model {
		m := &expr.Model{}
		x := unitBox(m, n)
		for j := range x {
			for _, k := range neighbours(j) {
				m.Constrain("", -inf, m.Mul(x[j], x[min(k, n-1)]), 1)
			}
		}
		return m
	}
	// The bound on the objective variable may bind, so its row links all scenarios.
	capped := style{first: 1, sizes: []int{2, 2, 2, 2}, objective: "equality"}.build()
	capped.Variables[len(capped.Variables)-1].Lower = 5.8
	wrongWay := style{first: 1, sizes: []int{2, 2, 2, 2}, objective: "inequality"}.build()
	wrongWay.Objectives[0].Maximize = true
	for name, m := range map[string]*expr.Model{
		"separable": linked(20, func(j int) []int { return []int{j} }),
		"chain":     linked(21, func(j int) []int { return []int{j + 1} }),
		"ring":      linked(20, func(j int) []int { return []int{(j + 1) % 20} }),
		"torus":     linked(36, func(j int) []int { return []int{(j + 1) % 36, (j + 6) % 36} }),
		"plants":    plants(6), "capped": capped, "wrong way": wrongWay,
	} {
		if _, err := structure.Scenarios(m); !errors.Is(err, structure.ErrNoScenarios) {
			t.Errorf("%s: error %v", name, err)
		}
	}
}

func TestFewOfMINLPLibHaveScenarios(t *testing.T) {
	lines, found := table(t, "quick.txt"), 0
	for _, line := range lines {
		m := read(t, "minlplib", line[0])
		if two, err := structure.Scenarios(m); err == nil {
			found++
			t.Logf("%s: %d variables, %d in the first stage, %d scenarios of %d shapes",
				line[0], len(m.Variables), len(two.Variables), len(two.Scenarios), two.Shapes)
		}
	}
	t.Logf("%d of %d have scenarios", found, len(lines))
	if 10*found > len(lines) {
		t.Error("more than a tenth have scenarios")
	}
}

func TestSuffixesStateTheScenarios(t *testing.T) {
	build := func(stage, block map[int]float64) *expr.Model {
		m := style{first: 1, sizes: []int{2, 2, 2, 2}, objective: "equality"}.build()
		label(m, "stage", expr.OnVariables, stage)
		label(m, "block", expr.OnVariables, block)
		return m
	}
	expectScenarios(t, build(map[int]float64{0: 1, 1: 1, 2: 1}, nil), 3, 3)
	expectScenarios(t, build(map[int]float64{0: 1}, map[int]float64{1: 1, 3: 1, 5: 2, 7: 2}), 1, 2)
	expectScenarios(t, build(map[int]float64{5: 2, 6: 2, 7: 2, 8: 2}, nil), 5, 2)
	for want, m := range map[string]*expr.Model{
		"does not fall apart":            build(map[int]float64{1: 1}, nil),
		"blocks 1 (with _svar[2]) and 2": build(map[int]float64{0: 1}, map[int]float64{1: 1, 2: 2}),
	} {
		if _, err := structure.Scenarios(m); !errors.Is(err, structure.ErrNoScenarios) || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestCompose(t *testing.T) {
	part := func(n int) *expr.Model {
		m := &expr.Model{}
		m.Minimize(m.Add(unitBox(m, n)...))
		return m
	}
	two := structure.Compose(part(1), part(3), part(1), part(3))
	got := two.Point([]float64{1}, [][]float64{{2, 3}, {}, {4, 5}})
	if want := []float64{1, 2, 3, 4, 5}; !reflect.DeepEqual(got, want) || two.Shapes != 2 {
		t.Errorf("point %v with %d shapes, want %v with 2", got, two.Shapes, want)
	}
}

// BenchmarkGrowth shows the time for each scenario, which stays level if the growth is linear.
func BenchmarkGrowth(b *testing.B) {
	for _, count := range []int{100, 1000, 10_000} {
		s := style{first: 2, objective: "equality", copies: "chain"}
		for range count {
			s.sizes = append(s.sizes, 4)
		}
		m := s.build()
		for name, detect := range map[string]func(){
			"scenarios": func() { expectScenarios(b, m, 2, count) },
			"blocks":    func() { structure.Separate(plants(count), structure.Coarse) },
		} {
			b.Run(fmt.Sprint(name, count), func(b *testing.B) {
				for b.Loop() {
					detect()
				}
				b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*count), "µs/part")
			})
		}
	}
}

// With few scenarios, the pooling network's own variables are in more rows than its design variables.
func TestFewScenariosHaveNoTellingDegrees(t *testing.T) {
	const first = 5
	two := expectScenarios(t, read(t, "twostage", "pool_0008"), first, 8)
	for count := 2; count < 8; count++ {
		m := two.First.Clone()
		for _, s := range two.Scenarios[:count] {
			offset := len(m.Variables) - first
			m.Variables = append(m.Variables, s.Model.Variables[first:]...)
			for _, c := range s.Model.Constraints {
				body := m.Import(&s.Model.Graph, []expr.ID{c.Body}, func(j int) expr.ID {
					return m.Var(j + offset*min(j/first, 1))
				})
				m.Constrain("", c.Lower, body[0], c.Upper)
			}
		}
		for seed := range uint64(5) {
			expectScenarios(t, shuffled(m, seed), first, count)
		}
	}
}

func TestLargeModelsMayHaveLargeFirstStages(t *testing.T) {
	const first, scenarios = 70, 80
	m := new(expr.Model)
	var design, cost []expr.ID
	for range first {
		design = append(design, m.Continuous("", 0, 1))
	}
	for range scenarios {
		var recourse []expr.ID
		for _, x := range design {
			y := m.Continuous("", 0, 1)
			m.Constrain("", 0, m.Mul(x, y), 0.5)
			recourse = append(recourse, y)
		}
		m.Constrain("", 1, m.Add(recourse...), 2)
		cost = append(cost, recourse[0])
	}
	m.Minimize(m.Add(cost...))
	expectScenarios(t, m, first, scenarios)
}
