package cuts

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/lp/lptest"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

// milp has its integer columns first.
type milp struct {
	lp.Problem
	integers     int
	implications []domain.Implication
	products     []Product
}

func (m *milp) separator() *Separator {
	integer := make([]bool, len(m.Box))
	for j := range m.integers {
		integer[j] = true
	}
	table := domain.NewImplicationTable(integer, m.Box, m.Rows, m.implications)
	return New([]Family{ImpliedBounds, Cliques, OddCycles, MIR, ZeroHalf, Gomory}, integer, table, m.products)
}

func randomMILP(seed uint64, continuous int) *milp {
	random := rand.New(rand.NewPCG(seed, 1))
	unit := []float64{1, 1, 0.1, 1.0 / 3, 1e3 / 7}[random.IntN(5)]
	draw := func(reach int) float64 { return float64(random.IntN(2*reach+1) - reach) }
	m := &milp{integers: 4 + random.IntN(4)}
	var center []float64
	for j := range m.integers + continuous {
		box := interval.Interval{Lo: 0, Hi: 1}
		if j >= m.integers {
			box = []interval.Interval{{Hi: 7 * unit}, {Lo: -unit, Hi: 3}, {Hi: infinity}, {Lo: -infinity, Hi: 2}, interval.Entire()}[random.IntN(5)]
		} else if j < 2 && random.IntN(2) == 0 {
			box = interval.Interval{Lo: -1, Hi: 2}
		}
		m.Box, m.Cost, center = append(m.Box, box), append(m.Cost, draw(9)), append(center, box.Clamp(random.Float64()))
	}
	for range 2 + random.IntN(5) {
		r := &lp.Row{Lower: -infinity}
		reach, pool := 1+8*random.IntN(2), m.integers+continuous*min(1, random.IntN(3))
		for _, j := range random.Perm(pool)[:2+random.IntN(pool-1)] {
			if c := draw(reach); c != 0 {
				r.Index, r.Coef = append(r.Index, int32(j)), append(r.Coef, c*unit)
			}
		}
		r.Upper = unit * math.Ceil(r.Activity(center)/unit)
		if random.IntN(3) == 0 {
			r.Lower = r.Upper - unit*float64(random.IntN(4))
		}
		m.Rows = append(m.Rows, r)
	}
	for j := m.integers; j < len(m.Box); j++ {
		y := int32(2 + random.IntN(m.integers-2))
		if random.IntN(2) == 0 {
			m.Rows = append(m.Rows, &lp.Row{Index: []int32{int32(j), y}, Coef: []float64{3 * unit, -20 * unit}, Lower: -infinity})
		} else {
			m.implications = append(m.implications, domain.Implication{Switch: y, Column: int32(j), If: [2]interval.Interval{{Hi: unit}, {Lo: 0.3, Hi: 5}}})
		}
	}
	for range random.IntN(4) {
		pair := random.Perm(m.integers - 2)
		implied := domain.Implication{Switch: int32(2 + pair[0]), Column: int32(2 + pair[1]), If: [2]interval.Interval{{Hi: 1}, {Hi: 1}}}
		implied.If[random.IntN(2)] = interval.Point(float64(random.IntN(2)))
		m.implications = append(m.implications, implied)
	}
	return m
}

// allCandidates runs rounds of separation, and gives the cuts that selection refused too.
func (m *milp) allCandidates(rounds int) (all []lp.Row) {
	s, problem := m.separator(), m.Problem
	problem.Rows = slices.Clone(m.Rows)
	var solver simplex.Solver
	for range rounds {
		basis := lp.SlackBasis(&problem)
		optimum := solver.Solve(context.Background(), &problem, &basis, lptest.NoLimits)
		if optimum.Status != lp.Optimal {
			break
		}
		rows := s.Separate(Context{&problem, len(m.Rows), optimum.X, optimum.Duals, &solver, 1000, true}).Cuts
		for k := range rows {
			problem.Rows = append(problem.Rows, &rows[k].Row)
		}
		for _, c := range s.candidates {
			all = append(all, c.Row)
		}
	}
	return all
}

// eachAssignment visits the box of each choice of the integers, narrowed by the implications.
func (m *milp) eachAssignment(box []interval.Interval, j int, visit func([]interval.Interval)) {
	if j < m.integers {
		for v := m.Box[j].Lo; v <= m.Box[j].Hi; v++ {
			box[j] = interval.Point(v)
			m.eachAssignment(box, j+1, visit)
		}
		return
	}
	narrowed := slices.Clone(box)
	for _, implied := range m.implications {
		narrowed[implied.Column] = narrowed[implied.Column].Intersect(implied.If[int(box[implied.Switch].Lo)])
	}
	if !slices.ContainsFunc(narrowed, interval.Interval.IsEmpty) {
		visit(narrowed)
	}
}

func TestNoCutRemovesAFeasiblePoint(t *testing.T) {
	checked := 0
	testenv.Property(t, func(t *rapid.T) {
		m := randomMILP(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(0, 4).Draw(t, "continuous"))
		cuts := m.allCandidates(4)
		var solver simplex.Solver
		basis := lp.SlackBasis(&m.Problem)
		m.eachAssignment(slices.Clone(m.Box), 0, func(box []interval.Interval) {
			for _, cut := range cuts {
				worst := lp.Problem{Cost: make([]float64, len(box)), Box: box, Rows: m.Rows}
				for k, j := range cut.Index {
					worst.Cost[j] = -cut.Coef[k]
				}
				s := solver.Solve(context.Background(), &worst, &basis, lptest.NoLimits)
				if s.Status == lp.Infeasible {
					return
				}
				if checked++; s.Status == lp.Optimal && cut.Violation(s.X) > 1e-7 {
					t.Fatalf("%v removes %v", cut, s.X)
				}
			}
		})
	})
	if checked < 1000 {
		t.Errorf("only %d checks", checked)
	}
}

func exact(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// holdsExactly checks a row in rational arithmetic.
func holdsExactly(r *lp.Row, x []*big.Rat) bool {
	sum := new(big.Rat)
	for k, j := range r.Index {
		sum.Add(sum, new(big.Rat).Mul(exact(r.Coef[k]), x[j]))
	}
	return within(sum, interval.Interval{Lo: r.Lower, Hi: r.Upper})
}

func within(v *big.Rat, box interval.Interval) bool {
	return (box.Lo == -infinity || v.Cmp(exact(box.Lo)) >= 0) && (box.Hi == infinity || v.Cmp(exact(box.Hi)) <= 0)
}

// lastColumnValues are those at which a bound or row is tight, with the other columns at x, and two far ones.
func (m *milp) lastColumnValues(x []*big.Rat, box interval.Interval) []*big.Rat {
	values := []*big.Rat{exact(max(box.Lo, -1e30)), exact(min(box.Hi, 1e30))}
	for _, r := range m.Rows {
		last := slices.Index(r.Index, int32(m.integers))
		for _, side := range []float64{r.Lower, r.Upper} {
			if last < 0 || math.IsInf(side, 0) {
				continue
			}
			v := exact(side)
			for k, j := range r.Index {
				if k != last {
					v.Sub(v, new(big.Rat).Mul(exact(r.Coef[k]), x[j]))
				}
			}
			values = append(values, v.Quo(v, exact(r.Coef[last])))
		}
	}
	return values
}

func TestCutsHoldInExactArithmetic(t *testing.T) {
	checked := 0
	testenv.Property(t, func(t *rapid.T) {
		m := randomMILP(rapid.Uint64().Draw(t, "seed"), 1)
		cuts := m.allCandidates(4)
		if len(cuts) == 0 {
			return
		}
		m.eachAssignment(slices.Clone(m.Box), 0, func(box []interval.Interval) {
			x := make([]*big.Rat, len(box))
			for j := range m.integers {
				x[j] = exact(box[j].Lo)
			}
			for _, x[m.integers] = range m.lastColumnValues(x, box[m.integers]) {
				if !within(x[m.integers], box[m.integers]) || slices.ContainsFunc(m.Rows, func(r *lp.Row) bool { return !holdsExactly(r, x) }) {
					continue
				}
				for _, cut := range cuts {
					if checked++; !holdsExactly(&cut, x) {
						t.Fatalf("%v removes %v", cut, x)
					}
				}
			}
		})
	})
	if checked < 1000 {
		t.Errorf("only %d checks", checked)
	}
}

func TestCyclesHoldForAllProducts(t *testing.T) {
	checked := 0
	testenv.Property(t, func(t *rapid.T) {
		const vertices = 6
		m := &milp{Problem: lp.Problem{Box: boxes(vertices, 1), Cost: make([]float64, vertices)}}
		for u := range int32(vertices) {
			for v := range u {
				if weight := float64(rapid.IntRange(-2, 3).Draw(t, "weight")); weight != 0 {
					w := m.addProduct(u, v)
					m.Cost[u], m.Cost[v], m.Cost[w] = m.Cost[u]-weight, m.Cost[v]-weight, 2*weight
				}
			}
		}
		x := make([]float64, len(m.Box))
		for _, cut := range m.allCandidates(3) {
			for subset := range 1 << vertices {
				for j := range vertices {
					x[j] = float64(subset >> j & 1)
				}
				for _, p := range m.products {
					x[p.Result] = x[p.Factors[0]] * x[p.Factors[1]]
				}
				if checked++; cut.Violation(x) > 1e-12 {
					t.Fatalf("%v removes %v", cut, x)
				}
			}
		}
	})
	if checked < 1000 {
		t.Errorf("only %d checks", checked)
	}
}
