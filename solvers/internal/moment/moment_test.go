package moment

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/objective"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

func boxOf(m *expr.Model) (box []interval.Interval) {
	for _, v := range m.Variables {
		box = append(box, interval.Interval{Lo: v.Lower, Hi: v.Upper})
	}
	return box
}

func loaded(m *expr.Model) *relaxation {
	box := boxOf(m)
	p, _ := newProblem(m, box)
	if p == nil {
		return nil
	}
	r := newRelaxation(p)
	r.load(box, nil)
	return r
}

func randomPolynomial(m *expr.Model, random *rand.Rand, degree int) expr.ID {
	var terms []expr.Term
	for range 8 {
		product := m.Var(random.IntN(len(m.Variables)))
		for range random.IntN(degree) {
			product = m.Mul(product, m.Var(random.IntN(len(m.Variables))))
		}
		terms = append(terms, expr.Term{Coef: random.NormFloat64(), Node: product})
	}
	return m.Linear(0, terms...)
}

// randomProblem gives a model, and a point that is feasible.
func randomProblem(random *rand.Rand) (m *expr.Model, x []float64) {
	m = new(expr.Model)
	for range 2 + random.IntN(4) {
		lower := float64(random.IntN(5) - 3)
		if width := 1 + random.IntN(3); random.IntN(3) == 0 {
			m.Integer("", lower, lower+float64(width))
			x = append(x, lower+float64(random.IntN(width+1)))
		} else {
			m.Continuous("", lower, lower+0.7*float64(width))
			x = append(x, lower+0.7*float64(width)*min(1, max(0, 2*random.Float64()-0.5)))
		}
	}
	degree := 2 + random.IntN(4)
	m.Minimize(randomPolynomial(m, random, degree))
	for range random.IntN(6) {
		body := randomPolynomial(m, random, 1+random.IntN(degree))
		value := m.Eval(x, nil)[body]
		m.Constrain("", []float64{value, value - 1, math.Inf(-1)}[random.IntN(3)], body, value)
	}
	return m, x
}

func TestNoIterateProvesTooMuch(t *testing.T) {
	random, sharp := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range 150 {
		m, x := randomProblem(random)
		r, value := loaded(m), m.Eval(x, nil)[m.Objectives[0].Body]
		if r == nil {
			continue
		}
		if trial%2 == 0 && r.order > r.degree { // as for a problem that is too large to have its degree rounded up
			r = relaxationOfOrder(r.problem, r.degree, maxSide)
			r.load(boxOf(m), nil)
		}
		bound := r.runPeriod(t.Context())
		for range random.IntN(6) {
			bound = r.runPeriod(t.Context())
		}
		for k := range r.duals[0] { // even nonsense must give a true bound
			r.duals[0][k] += 1e-3 * random.NormFloat64()
		}
		if bound = max(bound, r.prove()); bound > value+1e-9*(1+math.Abs(value)) {
			t.Fatalf("trial %d: the bound is %v, but %v has the value %v", trial, bound, x, value)
		} else if bound > value-1e-2*(1+math.Abs(value)) {
			sharp++
		}
	}
	if sharp < 15 {
		t.Errorf("only %d bounds were sharp", sharp)
	}
}

func TestKnownBounds(t *testing.T) {
	for name, c := range map[string]struct {
		build func(m *expr.Model)
		want  float64
	}{
		// The semidefinite bound alone is −4.52 (Goemans and Williamson); the triangles give the optimum.
		"largest cut of a cycle of five": {func(m *expr.Model) {
			var cut []expr.ID
			for range 5 {
				m.Continuous("", 0, 1)
			}
			for j := range 5 {
				x, y := m.Var(j), m.Var((j+1)%5)
				cut = append(cut, m.Sub(m.Scale(2, m.Mul(x, y)), m.Add(x, y)))
			}
			m.Minimize(m.Add(cut...))
		}, -4},
		"least eigenvalue": {func(m *expr.Model) {
			x, y, z := m.Continuous("", -2, 2), m.Continuous("", -2, 2), m.Continuous("", -2, 2)
			m.Constrain("", 1, m.Add(m.Square(x), m.Square(y), m.Square(z)), 1)
			m.Minimize(m.Add(m.Mul(x, y), m.Mul(y, z)))
		}, -math.Sqrt(0.5)},
		"largest box of a given girth": {func(m *expr.Model) {
			x, y, z := m.Continuous("", 0, 3), m.Continuous("", 0, 3), m.Continuous("", 0, 3)
			m.Constrain("", math.Inf(-1), m.Add(x, y, z), 3)
			m.Minimize(m.Scale(-1, m.Mul(x, m.Mul(y, z))))
		}, -1},
		"no point": {func(m *expr.Model) {
			x, y := m.Continuous("", -9, 9), m.Continuous("", -9, 9)
			m.Constrain("", math.Inf(-1), m.Add(m.Square(x), m.Square(y)), 20)
			m.Constrain("", 20, m.Mul(x, y), math.Inf(1))
			m.Minimize(x)
		}, infinity},
	} {
		m := new(expr.Model)
		c.build(m)
		r, bound := loaded(m), -infinity
		for try := 0; try < 500 && bound < c.want-1e-3; try++ {
			bound = r.runPeriod(t.Context())
		}
		if bound > c.want || bound < c.want-1e-3 {
			t.Errorf("%s: the bound is %v, want %v", name, bound, c.want)
		}
	}
}

func TestNoLeadBeforeTheSearchHasABound(t *testing.T) {
	r := relaxator{Tools: plugin.Tools{Objective: &objective.Objective{Cutoff: 10}}, tree: &tree{floor: 8}}
	if behind, unsolved := r.leadOver(2), r.leadOver(math.Inf(-1)); behind != 3 || unsolved != 0 {
		t.Errorf("leads %v and %v, want (8 − 2)/(10 − 8) and 0", behind, unsolved)
	}
}
