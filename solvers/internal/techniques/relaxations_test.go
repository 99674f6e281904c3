package techniques_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
)

func init() {
	trials["semidefinite"] = trial{
		model: func(m *expr.Model) { // the sum of all products of 16 numbers in [−1, 1] is ((Σx)² − Σx²)/2
			var products []expr.ID
			for i := range 16 {
				m.Continuous("", -1, 1)
				for j := range i {
					products = append(products, m.Mul(m.Var(i), m.Var(j)))
				}
			}
			m.Minimize(m.Add(products...))
		},
		nodes: 20, check: provesBound(-8),
	}
	trials["minors"] = trial{
		model: func(m *expr.Model) { // Re z·conj(w) + 2·Im z·conj(w) is at least −√5 on the unit circle
			a, b, c, d := m.Continuous("", -1, 1), m.Continuous("", -1, 1), m.Continuous("", -1, 1), m.Continuous("", -1, 1)
			m.Constrain("", 1, m.Add(m.Square(a), m.Square(b)), 1)
			m.Constrain("", 0.5, m.Add(m.Square(c), m.Square(d)), 1)
			m.Minimize(dot(m, []float64{1, 1, 2, -2}, m.Mul(a, c), m.Mul(b, d), m.Mul(b, c), m.Mul(a, d)))
		},
		nodes: 1, check: provesBound(-math.Sqrt(5)),
	}
	trials["logsumexp"] = trial{
		model: func(m *expr.Model) { // the least value is the entropy of (1/2, 1/2)
			x, y := m.Continuous("", -9, 9), m.Continuous("", -9, 9)
			m.Minimize(dot(m, []float64{1, -0.5, -0.5}, m.Apply(expr.OpLog, m.Add(m.Apply(expr.OpExp, x), m.Apply(expr.OpExp, y))), x, y))
		},
		nodes: 1, check: provesBound(math.Ln2),
	}
	trials["flowers"] = trial{
		model: func(m *expr.Model) { // bcd divides abcd, which is built from ab and abc
			b := binaries(m, 4)
			bcd := m.Mul(m.Mul(b[1], b[2]), b[3])
			m.Minimize(dot(m, []float64{-1, 1, 1}, m.Mul(m.Mul(m.Mul(b[0], b[1]), b[2]), b[3]), bcd, m.Continuous("", 0, 1)))
		},
		nodes: 1, check: provesBound(0),
	}
	trials["leadingterms"] = trial{
		model: func(m *expr.Model) { // x⁴ + y⁴ − x²y² − 2xy is least at x = y = 1
			x, y := m.Continuous("", -infinity, infinity), m.Continuous("", -infinity, infinity)
			m.Minimize(dot(m, []float64{1, 1, -1, -2}, power(m, x, 4), power(m, y, 4), m.Mul(m.Square(x), m.Square(y)), m.Mul(x, y)))
		},
		company: []string{"multistart", "pseudocosts"}, nodes: 3000, check: provesBound(-1),
	}
	trials["stationary"] = trial{
		model: func(m *expr.Model) { // the six-hump camel
			x, y := m.Continuous("", -3, 3), m.Continuous("", -2, 2)
			m.Minimize(m.Add(m.Mul(m.Square(x), dot(m, []float64{4, -2.1, 1.0 / 3}, m.Const(1), m.Square(x), power(m, x, 4))),
				m.Mul(x, y), m.Mul(m.Square(y), dot(m, []float64{-4, 4}, m.Const(1), m.Square(y)))))
		},
		company: []string{"multistart"}, check: fewerNodes(0.8),
	}
	trials["inputs"] = trial{
		model: func(m *expr.Model) { // a network with two inputs and two layers
			s := &sampled{Model: m, Rand: rand.New(rand.NewPCG(1, 1))}
			layer := s.variables(2, -2, 2)
			for range 2 {
				var next []expr.ID
				for range 9 {
					u := s.variable(-infinity, infinity)
					m.Constrain("", 0, m.Sub(u, s.mix(append(layer, m.Const(1))...)), 0)
					next = append(next, m.Apply(expr.OpTanh, u))
				}
				layer = next
			}
			m.Minimize(s.mix(layer...))
		},
		company: []string{"pseudocosts"}, nodes: 2000, check: fewerNodes(0.9),
	}
	trials["projection"] = trial{
		model: func(m *expr.Model) { // the oxygen demand of Bates and Watts (1988, table A1.4), whose least sum of squares is 25.99
			height, rate := m.Continuous("", -infinity, infinity), m.Continuous("", -infinity, infinity)
			var squares []expr.ID
			for _, seen := range [][2]float64{{1, 8.3}, {2, 10.3}, {3, 19}, {4, 16}, {5, 15.6}, {7, 19.8}} {
				curve := m.Mul(height, m.Sub(m.Const(1), m.Apply(expr.OpExp, m.Scale(-seen[0], rate))))
				squares = append(squares, m.Square(m.Sub(m.Const(seen[1]), curve)))
			}
			m.Minimize(m.Add(squares...))
		},
		company: []string{"pseudocosts"}, nodes: 1000, check: provesBound(25.99),
	}
}

func provesBound(want float64) check {
	return func(with, without run) error {
		return failUnless(near(with.Bound, want) && !near(without.Bound, want), "the bound is %v, want %v; without the technique %v", with.Bound, want, without.Bound)
	}
}

func power(m *expr.Model, x expr.ID, p float64) expr.ID { return m.ApplyParam(expr.OpPow, p, x) }

// sampled is a random model in the making, with points that stay feasible.
type sampled struct {
	*expr.Model
	*rand.Rand
	points [][]float64
}

// variable has the given bounds, and its points lie within reach of 0.
func (s *sampled) variable(lower, upper float64) expr.ID {
	const reach = 3
	from, to := max(lower, -reach), min(upper, reach)
	for k := range s.points {
		s.points[k] = append(s.points[k], from+(to-from)*s.Float64())
	}
	return s.Continuous("", lower, upper)
}

func (s *sampled) variables(n int, lower, upper float64) (x []expr.ID) {
	for range n {
		x = append(x, s.variable(lower, upper))
	}
	return x
}

// defined is a variable that has the values of an expression.
func (s *sampled) defined(lower, upper float64, value expr.ID) expr.ID {
	for k, x := range s.points {
		s.points[k] = append(x, s.Eval(x, nil)[value])
	}
	return s.Continuous("", lower, upper)
}

func (s *sampled) mix(parts ...expr.ID) expr.ID {
	coefs := make([]float64, len(parts))
	for k := range coefs {
		coefs[k] = s.NormFloat64()
	}
	return dot(s.Model, coefs, parts...)
}

func (s *sampled) pick(x []expr.ID) expr.ID { return x[s.IntN(len(x))] }

// limit bounds a body from above by its value at one of the points, and drops those beyond that.
func (s *sampled) limit(body expr.ID) {
	values := make([]float64, len(s.points))
	for k, x := range s.points {
		values[k] = s.Eval(x, nil)[body]
	}
	side := slices.Sorted(slices.Values(values))[len(values)*3/4]
	s.points = slices.DeleteFunc(s.points, func(x []float64) bool { return s.Eval(x, nil)[body] > side })
	s.Constrain("", -infinity, body, side)
}

func (s *sampled) polynomial(x []expr.ID, terms, degree int) expr.ID {
	var monomials []expr.ID
	for range terms {
		product := s.pick(x)
		for range s.IntN(degree) {
			product = s.Mul(product, s.pick(x))
		}
		monomials = append(monomials, product)
	}
	return s.mix(monomials...)
}

// network joins five phasors at random, given the parts of their products.
func (s *sampled) network(squares []expr.ID, product func(i, j int) (re, im expr.ID)) {
	var flows []expr.ID
	for i := range squares {
		s.limit(squares[i])
		for j := range i {
			if j == i-1 || s.IntN(3) == 0 {
				re, im := product(i, j)
				flows = append(flows, s.mix(re, im, squares[i]))
				s.limit(s.mix(re, im, squares[j]))
			}
		}
	}
	s.Minimize(s.mix(flows...))
}

func (s *sampled) posynomial(x []expr.ID, terms int) expr.ID {
	var monomials []expr.ID
	for range terms {
		monomials = append(monomials, s.Div(s.Mul(power(s.Model, s.pick(x), s.NormFloat64()), power(s.Model, s.pick(x), -s.Float64())), s.pick(x)))
	}
	return s.Add(monomials...)
}

// families make random models. Each name starts with the technique that it is for, if that is in the list.
var families = map[string]func(s *sampled){
	"semidefinite": func(s *sampled) {
		x := s.variables(7, -1, 2)
		s.limit(s.polynomial(x[:4], 8, 2))
		s.Minimize(s.polynomial(x, 250, 4))
	},
	"minors rectangular": func(s *sampled) {
		a, b, squares := s.variables(5, -1, 1), append(s.variables(4, -1, 1), s.Const(0)), []expr.ID{}
		for i := range a {
			squares = append(squares, s.Add(s.Square(a[i]), s.Square(b[i])))
		}
		s.network(squares, func(i, j int) (re, im expr.ID) {
			return s.Add(s.Mul(a[i], a[j]), s.Mul(b[i], b[j])), s.Sub(s.Mul(b[i], a[j]), s.Mul(a[i], b[j]))
		})
	},
	"minors polar": func(s *sampled) {
		v, phase, squares := s.variables(5, 0.5, 1), append(s.variables(4, -2, 2), s.Const(0)), []expr.ID{}
		for i := range v {
			squares = append(squares, s.Square(v[i]))
		}
		s.network(squares, func(i, j int) (re, im expr.ID) {
			angle := s.Add(s.Scale(float64(2*s.IntN(2)-1), s.Sub(phase[i], phase[j])), s.Const(float64(s.IntN(8)/7)))
			return s.Mul(s.Mul(v[i], v[j]), s.Apply(expr.OpCos, angle)), s.Mul(s.Mul(v[i], s.Apply(expr.OpSin, angle)), v[j])
		})
	},
	"logsumexp": func(s *sampled) {
		x := s.variables(3, -3, 3)
		sum := dot(s.Model, []float64{2, 0.3, s.Float64()}, s.Apply(expr.OpExp, s.mix(x...)), s.Apply(expr.OpExp, s.mix(x...)), s.Const(1))
		s.limit(s.Add(s.Apply(expr.OpLog, sum), s.mix(x...)))
		s.Minimize(s.mix(x...))
	},
	"perspectives": func(s *sampled) {
		sign := float64(2*s.IntN(2) - 1)
		u, t := s.variable(-1, 1), s.variable(min(0, 3*sign), max(0, 3*sign))
		s.limit(s.Add(s.Scale(sign, s.Mul(t, s.Apply(expr.OpExp, s.mix(s.Div(u, t))))), s.mix(u, t)))
		s.Minimize(s.mix(u, t))
	},
	"stationary": smooth,
	"flowers": func(s *sampled) {
		x := s.variables(6, 0, 1)
		var monomials []expr.ID
		for range 25 {
			k := s.Perm(6)
			monomials = append(monomials, s.Mul(s.Mul(x[k[0]], x[k[1]]), []expr.ID{x[k[2]], s.Mul(x[k[2]], x[k[3]])}[s.IntN(2)]))
		}
		for _, point := range s.points { // the cuts are tight at corners
			for j := range point[:5] {
				point[j] = math.Round(point[j])
			}
		}
		s.Minimize(s.mix(monomials...))
	},
	"leadingterms": func(s *sampled) {
		x := append(s.variables(2, -infinity, infinity), s.variable(0, infinity), s.variable(-1, 2))
		body := dot(s.Model, []float64{2, 1, 1, s.NormFloat64(), 1}, power(s.Model, x[0], 4), power(s.Model, x[1], 6), power(s.Model, x[2], 5),
			s.Mul(s.Square(x[0]), power(s.Model, x[1], 3)), s.polynomial(x, 8, 3))
		s.limit(body)
		s.Minimize(s.Add(body, s.mix(x...)))
	},
	"projection": func(s *sampled) {
		x, p := s.variables(2, -infinity, infinity), s.variables(2, -infinity, infinity)
		shape, degree, squares := s.IntN(4), float64(2*s.IntN(2)), []expr.ID{}
		for i := range 7 {
			t := s.Const(0.5 * float64(i+1))
			curve := []expr.ID{
				s.Apply(expr.OpExp, s.Mul(t, p[0])), s.Div(t, s.Add(t, p[0])), s.Apply(expr.OpTanh, s.Mul(t, p[0])), s.Div(s.Add(t, p[1]), s.Add(s.Square(t), s.Square(p[0]))),
			}[shape]
			residual := s.Add(s.Mul(x[0], curve), s.Mul(x[1], power(s.Model, t, degree)), s.Const(s.NormFloat64()))
			if shape == 2 {
				named := s.defined(-infinity, infinity, residual)
				s.Constrain("", 0, s.Sub(s.Scale(2, residual), s.Scale(2, named)), 0)
				residual = named
			}
			squares = append(squares, s.Scale(1+s.Float64(), s.Square(residual)))
		}
		s.Minimize(s.Add(squares...))
	},
	"geometric programs": func(s *sampled) {
		x := s.variables(4, 0.1, 3)
		s.limit(s.posynomial(x, 3))
		s.limit(s.mix(s.posynomial(x, 1)))
		s.Minimize(s.posynomial(x, 3))
	},
	"exponentials": func(s *sampled) {
		x, y := s.variables(3, -2, 2), s.variables(3, 0.1, 3)
		exp := func() expr.ID { return s.Apply(expr.OpExp, s.mix(x...)) }
		s.limit(s.mix(exp(), s.Const(1)))
		s.limit(s.Scale(-1, s.Mul(s.Mul(power(s.Model, y[0], 0.3), power(s.Model, y[1], 2)), y[2])))
		s.Minimize(s.mix(s.Mul(exp(), exp()), s.Div(exp(), s.Mul(y[0], y[1])), y[2]))
	},
	"products of affine forms": func(s *sampled) {
		x := s.variables(3, -infinity, infinity)
		u, v := s.mix(x[0], x[1], x[2], s.Const(1)), s.mix(x[0], x[1], s.Const(1))
		s.Minimize(s.Add(s.Mul(u, s.Add(u, v)), s.Mul(v, s.Scale(2, v)), s.Square(x[0]), s.mix(x...)))
	},
	"semicontinuous variables": func(s *sampled) {
		x := s.variables(4, 0, 1)
		var terms []expr.ID
		for i := range x {
			for _, point := range s.points {
				point[i] *= float64(s.IntN(2))
			}
			on := s.defined(0, 1, s.Apply(expr.OpCeil, x[i]))
			s.Variables[s.VarIndex(on)].Integer = true
			s.Constrain("", -infinity, s.Sub(x[i], on), 0)
			terms = append(terms, dot(s.Model, []float64{2, s.Float64(), -2, s.Float64()}, s.Square(x[i]), s.Mul(x[i], x[(i+1)%4]), x[i], on))
		}
		s.Minimize(s.Add(terms...))
	},
	"rectifiers": func(s *sampled) {
		layer := s.variables(2, -1, 1)
		for range 2 {
			var next []expr.ID
			for range 3 {
				u := s.mix(append(layer, s.Const(1))...)
				z := s.defined(0, infinity, s.Apply(expr.OpMax, u, s.Const(0)))
				slack := s.defined(0, infinity, s.Sub(z, u))
				s.Constrain("", 0, dot(s.Model, []float64{1, -1, 1}, u, z, slack), 0)
				s.Constrain("", -infinity, s.Mul(z, slack), 0)
				next = append(next, z)
			}
			layer = next
		}
		s.Minimize(s.mix(layer...))
	},
}

func smooth(s *sampled) {
	x := s.variables(3, 0.2, 1.5)
	s.limit(s.mix(s.Mul(x[0], s.Apply(expr.OpLog, x[0])), s.Square(x[0])))
	s.Minimize(s.Add(s.Scale(3, s.Square(s.mix(x[0], x[1], s.Const(1)))), s.Scale(3, s.Square(s.Sub(x[2], s.Const(0.8)))),
		s.mix(s.Div(x[0], s.Add(x[1], x[2])), s.Mul(x[1], s.Apply(expr.OpSin, s.mix(x...))), s.Apply(expr.OpExp, s.Mul(x[1], x[2])))))
}

func solveWith(t *testing.T, m *expr.Model, nodes int64, names ...string) (*engine.Program, *engine.Solver, engine.Outcome) {
	t.Helper()
	config := engine.Config{FeasibilityTolerance: 1e-6}
	for _, line := range techniques.List {
		if line.Name != "widest" && line.Name != "pseudocosts" && !slices.Contains(names, line.Name) {
			config.Without = append(config.Without, line.Name)
		}
	}
	p, err := engine.Compile(t.Context(), m, config)
	if err != nil || p.Infeasible() {
		t.Fatalf("the model is lost in compiling (%v)", err)
	}
	s, q := p.NewSolver(), engine.NewQuery(solvers.DefaultOptions())
	q.NodeLimit = nodes
	outcome, err := s.Solve(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	return p, s, outcome
}

// checkRoot wants every point of interest in the root's box and LP, with its own value.
func checkRoot(t *testing.T, s *sampled, name string) {
	t.Helper()
	p, solver, outcome := solveWith(t, s.Model, 1, name, "probing", "perspectivecuts")
	tools := solver.Tools()
	for _, point := range s.points {
		x, value := p.Lift(point), s.Eval(point, nil)[s.Objectives[0].Body]
		if lifted := tools.Objective.Value(x); math.Abs(lifted-value) > 1e-9*(1+math.Abs(value)) {
			t.Fatalf("%v has the value %v, and lifted %v", point, value, lifted)
		}
		if value >= tools.Objective.Cutoff {
			continue
		}
		for j, box := range solver.RootBox() {
			if math.Abs(box.Clamp(x[j])-x[j]) > 1e-9*(1+math.Abs(x[j])) || outcome.Bound > value+1e-9 {
				t.Fatalf("column %d of %v is %v, outside %v, or the bound %v is above %v", j, point, x[j], box, outcome.Bound, value)
			}
		}
		for i, row := range tools.LP.LP.Rows {
			if row.Violation(x) > 1e-8*(1+math.Abs(row.Activity(x))) {
				t.Fatalf("%v violates %s by %v", point, tools.LP.Describe(i), row.Violation(x))
			}
		}
	}
}

func TestRelaxationsCutOffNoPoint(t *testing.T) {
	const seeds = 12
	for family, build := range families {
		t.Run(family, func(t *testing.T) {
			name, _, _ := strings.Cut(family, " ")
			var effect int64
			for seed := range uint64(seeds) {
				s := &sampled{new(expr.Model), rand.New(rand.NewPCG(seed, 1)), make([][]float64, 300)}
				build(s)
				checkRoot(t, s, name)
				_, solver, with := solveWith(t, s.Model, 150, name)
				_, _, without := solveWith(t, s.Model, 30, "multistart", "localsolve")
				if with.Bound > without.Objective+1e-4*(1+math.Abs(without.Objective)) {
					t.Fatalf("seed %d: the bound is %v, but a point has the value %v", seed, with.Bound, without.Objective)
				}
				counts := solver.Statistics().Of(name)
				effect += counts.Cuts + counts.Bounds + counts.Pruned + counts.Points
			}
			if effect == 0 && slices.ContainsFunc(techniques.List, func(l techniques.Line) bool { return l.Name == name }) {
				t.Error("the technique has done nothing")
			}
		})
	}
}

// The rewritings have no line in the list. Each lets the root prove a bound that it otherwise would not.
func TestRewritingsGiveTheRootItsBound(t *testing.T) {
	for name, c := range map[string]struct {
		build func(*expr.Model)
		want  float64
	}{
		"geometric program": {func(m *expr.Model) { // the box of volume 8 with the least surface is a cube
			x, y, z := m.Continuous("", 0.1, 50), m.Continuous("", 0.1, 50), m.Continuous("", 0.1, 50)
			m.Constrain("", 8, m.Mul(m.Mul(x, y), z), infinity)
			m.Minimize(m.Add(m.Mul(x, y), m.Mul(y, z), m.Mul(x, z)))
		}, 12},
		"singular form in free variables": {func(m *expr.Model) { // u² − 0.6·u, for u = x + 3y
			x, y := m.Continuous("", -infinity, infinity), m.Continuous("", -infinity, infinity)
			m.Minimize(dot(m, []float64{1, 6, 9, -0.6, -1.8}, m.Square(x), m.Mul(x, y), m.Square(y), x, y))
		}, -0.09},
		"diagonal": {func(m *expr.Model) { // Σx² + (Σx)² is 2 for one asset, and 1.25 for all four in equal parts
			b, x, terms := binaries(m, 4), []expr.ID{}, []expr.ID{}
			for i := range b {
				x = append(x, m.Continuous("", 0, 1))
				m.Constrain("", -infinity, m.Sub(x[i], b[i]), 0)
				for j := range x {
					terms = append(terms, m.Scale(2, m.Mul(x[i], x[j])))
				}
			}
			m.Constrain("", 1, m.Add(x...), 1)
			m.Constrain("", -infinity, m.Add(b...), 1)
			m.Minimize(m.Add(terms...))
		}, 2},
		"logistic function": {func(m *expr.Model) { // it is convex for negative x, and has the slope 3/16 at −log 3
			x := m.Continuous("", -9, 0)
			m.Minimize(m.Sub(m.Div(m.Const(16), m.Add(m.Const(1), m.Apply(expr.OpExp, m.Scale(-1, x)))), m.Scale(3, x)))
		}, 4 + 3*math.Log(3)},
		"rectifier": {func(m *expr.Model) { // max(x, 0) is at most 2
			x, z, slack := m.Continuous("", -1, 2), m.Continuous("", 0, infinity), m.Continuous("", 0, infinity)
			m.Constrain("", 0, dot(m, []float64{1, -1, 1}, x, z, slack), 0)
			m.Constrain("", -infinity, m.Mul(z, slack), 0)
			m.Minimize(m.Scale(-1, z))
		}, -2},
	} {
		if _, _, outcome := solveWith(t, model(c.build), 1, "probing", "perspectivecuts"); math.Abs(outcome.RootBound-c.want) > 1e-2*math.Abs(c.want) {
			t.Errorf("%s: the root's bound is %v, want %v", name, outcome.RootBound, c.want)
		}
	}
}

// Branching at a kink leaves two boxes, on each of which the objective is monotone.
func TestAnOptimumAtAKinkIsKept(t *testing.T) {
	m := model(func(m *expr.Model) {
		x, y := m.Continuous("", -1, 2), m.Continuous("", -1, 2)
		m.Minimize(m.Add(m.Mul(m.Apply(expr.OpAbs, x), m.Add(m.Const(3), m.Apply(expr.OpSin, m.Add(x, y)))), m.Mul(y, m.Sub(y, m.Apply(expr.OpCos, x)))))
	})
	if _, _, outcome := solveWith(t, m, 5000, "stationary"); outcome.Status != solvers.Optimal || !near(outcome.Objective, -0.25) {
		t.Errorf("%s at %v, want -0.25", outcome.Status, outcome.Objective)
	}
}
