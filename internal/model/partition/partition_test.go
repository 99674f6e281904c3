package partition

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/families"
)

// shuffled is the same model with its variables and constraints in another order.
func shuffled(m *expr.Model) *expr.Model {
	random, other := rand.New(rand.NewPCG(1, 2)), new(expr.Model)
	images := make([]expr.ID, len(m.Variables))
	for _, j := range random.Perm(len(images)) {
		images[j] = other.AddVariable(m.Variables[j])
	}
	copyOf := func(id expr.ID) expr.ID {
		return other.Import(&m.Graph, []expr.ID{id}, func(j int) expr.ID { return images[j] })[0]
	}
	for _, i := range random.Perm(len(m.Constraints)) {
		c := m.Constraints[i]
		other.Constrain(c.Name, c.Lower, copyOf(c.Body), c.Upper)
	}
	other.Minimize(copyOf(m.Objectives[0].Body))
	return other
}

// copied has a copy of one variable in each scenario, tied to that of the scenario before.
func copied(scenarios int) *expr.Model {
	m := new(expr.Model)
	var costs []expr.ID
	for s := range scenarios {
		x, y, z := m.Continuous("", 1, 2), m.Continuous("", 0, 3), m.Continuous("", 0, 3)
		if m.Constrain("", float64(s), m.Add(m.Mul(x, y), m.Mul(y, z)), math.Inf(1)); s > 0 {
			m.Constrain("", 0, m.Sub(x, m.Var(3*s-3)), 0)
		}
		costs = append(costs, m.Square(z))
	}
	m.Minimize(m.Add(costs...))
	return m
}

func TestFindsWhatTheFamiliesAreBuiltFrom(t *testing.T) {
	type counts struct {
		kind                    Kind
		blocks, variables, rows int
	}
	for name, c := range map[string]struct {
		model *expr.Model
		want  counts
	}{
		"mean":               {families.Workshop(40, 2, false, families.Mean, 1), counts{Scenarios, 40, 2, 0}},
		"expectation row":    {families.Workshop(40, 2, false, families.Capped, 1), counts{Scenarios, 40, 2, 1}},
		"chance row":         {families.Workshop(40, 2, true, families.Chance, 1), counts{Scenarios, 40, 2, 1}},
		"value at risk":      {families.Workshop(40, 2, false, families.Tail, 1), counts{Scenarios, 40, 3, 0}},
		"worst case":         {families.Workshop(40, 2, false, families.WorstCase, 1), counts{Scenarios, 40, 3, 0}},
		"large first stage":  {families.Depots(80, 60, 1), counts{Scenarios, 80, 60, 0}},
		"large scenarios":    {families.Workshop(30, 40, false, families.Mean, 1), counts{Scenarios, 30, 40, 0}},
		"copies":             {copied(30), counts{Scenarios, 30, 1, 0}},
		"three stages":       {families.Expansion(6, 20, 1), counts{Tree, 120, 13, 0}},
		"stocks":             {families.Lots(30, 2, false, 1), counts{Chain, 30, 29, 0}},
		"stocks and ramps":   {families.Lots(30, 2, true, 1), counts{Chain, 30, 29, 58}},
		"one resource":       {families.Pools(30), counts{Blocks, 30, 0, 1}},
		"dense with budgets": {families.Quadratics(30), counts{Blocks, 30, 0, 2}},
	} {
		for _, m := range []*expr.Model{c.model, shuffled(c.model)} {
			found := Find(m)
			if !slices.ContainsFunc(found, func(p *Partition) bool { return counts{p.Kind, p.Blocks, p.LinkingVariables, p.LinkingRows} == c.want }) {
				t.Errorf("%s: want %v among %v", name, c.want, found)
			}
		}
	}
}

func TestADenseModelHasNoPartition(t *testing.T) {
	m := new(expr.Model)
	var x []expr.ID
	for range 30 {
		x = append(x, m.Continuous("", 0, 1))
	}
	if m.Minimize(m.Square(m.Add(x...))); Find(m) != nil || Repeated(m) != nil || Find(new(expr.Model)) != nil {
		t.Errorf("found %v", Find(m))
	}
}

func TestAChainIsInOrderAndCanBeCoarsened(t *testing.T) {
	p := Find(shuffled(families.Lots(12, 2, true, 1)))[0]
	for _, want := range []int{12, 6, 3} {
		byVariables, byRows := p.links()
		for _, blocks := range slices.Concat(byVariables, byRows) {
			if p.Blocks != want || len(blocks) != 2 || blocks[1] != blocks[0]+1 {
				t.Fatalf("%v has a link of the blocks %v", p, blocks)
			}
		}
		p = p.Coarser()
	}
	if p != nil {
		t.Errorf("%v is too short", p)
	}
}

func TestSuffixesAreFollowed(t *testing.T) {
	// Each scenario of this model has four variables after the one of the first stage.
	labels := func(label func(scenario int) int) map[int]float64 {
		values := map[int]float64{}
		for j := 1; j <= 24; j++ {
			values[j] = float64(label((j - 1) / 4))
		}
		return values
	}
	pairs := expr.Suffix{Name: BlockSuffix, Values: labels(func(s int) int { return 1 + s/2 })}
	for want, suffixes := range map[string][]expr.Suffix{
		"6 1 1": {{Name: StageSuffix, Values: map[int]float64{0: 1}}},
		"3 1 1": {pairs},
		"5 1 1": {{Name: BlockSuffix, Values: map[int]float64{2: 7, 6: 7}}, {Name: StageSuffix, Values: labels(func(int) int { return 2 })}},
		"3 2 1": {pairs, {Name: StageSuffix, Values: map[int]float64{0: 1, 1: 2, 2: 3}}},
	} {
		m := families.Workshop(6, 1, false, families.Capped, 1)
		m.Suffixes = suffixes
		if found := Find(m); len(found) != 1 || !found[0].Stated || fmt.Sprint(found[0].Blocks, found[0].LinkingVariables, found[0].LinkingRows) != want {
			t.Errorf("want the blocks, variables and rows %s, got %v", want, found)
		}
	}
}

func TestStatedBlocksThatShareATermGetCopies(t *testing.T) {
	m := new(expr.Model)
	a, b, c, d := m.Continuous("", 0, 1), m.Continuous("", 0, 1), m.Continuous("", 0, 1), m.Continuous("", 0, 1)
	m.Minimize(m.Add(m.Mul(a, b), m.Mul(b, c), m.Mul(c, d)))
	m.Suffixes = []expr.Suffix{{Name: BlockSuffix, Values: map[int]float64{0: 1, 1: 1, 2: 2, 3: 2}}}
	if p := Find(m)[0]; !slices.Equal(p.Owner, []int{0, 0, Linking, 1}) {
		t.Errorf("owners %v", p.Owner)
	}
}

// At any point, the parts of a form add up to the model's objective, and miss their constraints if and only if it does.
func TestAFormIsItsModel(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, m := range []*expr.Model{
		families.Workshop(6, 2, false, families.Capped, 1), families.Workshop(6, 3, true, families.Tail, 1),
		families.Expansion(3, 4, 1), families.Lots(8, 2, true, 1), families.Tank(8, 1), families.Quadratics(6),
	} {
		for _, p := range Find(m) {
			x := make([]float64, len(m.Variables))
			for j, v := range m.Variables {
				x[j] = math.Round(max(v.Lower, -5) + random.Float64()*(min(v.Upper, 5)-max(v.Lower, -5)))
				x[j] = min(max(x[j], v.Lower), v.Upper)
			}
			f := p.Restate()
			value, missed := expr.NewChecker(m).Check(x)
			gotValue, gotMissed := judge(f, f.Lift(x))
			var wantMissed float64
			for _, v := range missed {
				wantMissed += v.Amount
			}
			if math.Abs(gotValue-value) > 1e-9 || math.Abs(gotMissed-wantMissed) > 1e-9 {
				t.Errorf("%s as %v: the value %v and the violation %v, want %v and %v", m.Name, p, gotValue, gotMissed, value, wantMissed)
			}
		}
	}
}

// judge gives the objective and the sum of violations, from the form's parts alone.
func judge(f *Form, x []float64) (value, missed float64) {
	value = f.Offset
	for l, j := range f.Master {
		value += f.Cost[l] * x[j]
	}
	for _, row := range f.Rows {
		activity := row.Constant
		for l, j := range row.Index {
			activity += row.Coef[l] * x[f.Master[j]]
		}
		missed += max(row.Lower-activity, activity-row.Upper, 0)
	}
	for _, b := range f.Blocks {
		var own []float64
		for _, j := range b.Variables {
			own = append(own, x[j])
		}
		part, violations := expr.NewChecker(b.Model).Check(own)
		value += part
		for _, v := range violations {
			if v.Index < len(b.Constraints) {
				missed += v.Amount
			}
		}
	}
	return value, missed
}

func BenchmarkFind(b *testing.B) {
	for _, scenarios := range []int{100, 1000, 10_000} {
		m := families.Workshop(scenarios, 3, false, families.Capped, 1)
		b.Run(fmt.Sprint(scenarios), func(b *testing.B) {
			for b.Loop() {
				Find(m)
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*scenarios), "µs/scenario")
		})
	}
}
