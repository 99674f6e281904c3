package engine

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

func solveLarge(t *testing.T, m *expr.Model, change func(*Query), without ...string) (*Solver, Outcome) {
	t.Helper()
	p, err := Compile(t.Context(), m, Config{FeasibilityTolerance: 1e-6, Without: without})
	if err != nil || !p.IsLarge() {
		t.Fatalf("the error is %v, or the model is not large", err)
	}
	s, q := p.NewSolver(), NewQuery(solvers.DefaultOptions())
	change(&q)
	o, err := s.Solve(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	return s, o
}

// productCycles has the largest sum on even cycles whose neighbours' products are at most 1/4. That is 5/8 for each variable.
func productCycles(cycles, length int) *expr.Model {
	m := new(expr.Model)
	var x []expr.ID
	for range cycles * length {
		x = append(x, m.Continuous("", 0, 1))
	}
	for k := range x {
		m.Constrain("", -infinity, m.Mul(x[k], x[k/length*length+(k+1)%length]), 0.25)
	}
	m.Minimize(m.Scale(-1, m.Add(x...)))
	return m
}

func TestALargeModelHasAPointBeforeItsFirstPivot(t *testing.T) {
	var solver *Solver
	pivots := int64(-1)
	solveLarge(t, productCycles(1, 2000), func(q *Query) {
		q.NodeLimit, q.Tasks = 1, []Task{func(s *Solver, _ Moment) bool { solver = s; return false }}
		q.Found = func([]float64, float64) {
			if pivots < 0 {
				pivots = solver.tools.Meter.Pivots
			}
		}
	})
	if pivots != 0 {
		t.Errorf("the first point came after %d pivots", pivots)
	}
}

func TestComponentsOfALargeModelHaveNoJointLP(t *testing.T) {
	s, o := solveLarge(t, productCycles(20, 100), func(q *Query) {
		q.Tasks = []Task{func(s *Solver, at Moment) bool {
			if at == InRootLP && s.restarts == 0 {
				t.Error("the joint root is being solved")
			}
			return false
		}}
	}, "symmetry")
	if o.Status != solvers.Optimal || math.Abs(o.Objective+1250) > 0.13 || o.Bound > -1250+1e-6 || s.Statistics().Of("components").Calls < 20 {
		t.Errorf("got %s at %v with the bound %v\n%v", o.Status, o.Objective, o.Bound, s.Statistics())
	}
}

// facilities has customers whose cost at each open site is a square, written as a rotated cone.
func facilities(sites, customers int) *expr.Model {
	m := new(expr.Model)
	var open, costs []expr.ID
	for i := range sites {
		open = append(open, m.Integer("", 0, 1))
		costs = append(costs, m.Scale(float64(customers)*(1+float64(i)/100), open[i]))
	}
	for range customers {
		var shares []expr.ID
		for _, b := range open {
			x, y := m.Continuous("", 0, 1), m.Continuous("", 0, infinity)
			m.Constrain("", -infinity, m.Sub(x, b), 0)
			m.Constrain("", -infinity, m.Sub(m.Square(x), m.Mul(y, b)), 0)
			shares, costs = append(shares, x), append(costs, m.Scale(6.25, y))
		}
		m.Constrain("", 1, m.Add(shares...), 1)
	}
	m.Minimize(m.Add(costs...))
	return m
}

func TestTheFirstLPStartsFromTheConvexRelaxation(t *testing.T) {
	// With s sites open, a customer costs 6.25/s. The third site is the marginal one, at the price 1.02.
	const customers = 200
	s := math.Sqrt(6.25 / 1.02)
	want, first := customers*(6.25/s+1+1.01+1.02*(s-2)), 0.0
	solveLarge(t, facilities(4, customers), func(q *Query) {
		q.NodeLimit, q.Tasks = 2, []Task{func(s *Solver, at Moment) bool {
			if at == DuringRoot && first == 0 {
				first = s.root.bound
			}
			return false
		}}
	}, "symmetry")
	if math.Abs(first-want) > 1e-8*want { // rounds of tangents alone stall before that
		t.Errorf("the first LPs give %v, want %v", first, want)
	}
}

func TestAStartOfZerosGetsNoLocalSolveInALargeModel(t *testing.T) {
	m := facilities(4, 200)
	for _, open := range []float64{0, 1} {
		start := make([]float64, len(m.Variables))
		start[1] = open
		s, _ := solveLarge(t, m, func(q *Query) { q.Starts, q.ObjectiveTarget, q.NodeLimit = [][]float64{start}, infinity, 1 })
		if points := s.Statistics().Of("start").Points; float64(points) != open {
			t.Errorf("with %v sites open, the start gives %d points", open, points)
		}
	}
}

func TestProbingReachesEveryBinary(t *testing.T) {
	const n = 5000 // on one long row, which makes each full probe dear
	m := new(expr.Model)
	var switches, squares []expr.ID
	for k := range n {
		b, x := m.Integer("", 0, 1), m.Continuous("", 0, 4)
		m.Constrain("", -infinity, m.Sub(x, m.Scale(4, b)), 0)
		switches, squares = append(switches, m.Scale(1+float64(k)/n, b)), append(squares, m.Square(x), m.Scale(-2, x))
	}
	m.Constrain("", n/4, m.Add(switches...), n/2)
	m.Minimize(m.Add(squares...))
	p, _ := Compile(t.Context(), m, Config{FeasibilityTolerance: 1e-6, Light: true})
	strengthened := 0
	for _, side := range p.Plan.Sides {
		strengthened += min(1, len(side.Stronger))
	}
	if strengthened != n {
		t.Errorf("%d of %d squares have perspective cuts", strengthened, n)
	}
}
