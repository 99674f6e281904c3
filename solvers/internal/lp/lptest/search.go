package lptest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Call is what one call of Solve is given.
type Call struct {
	Problem lp.Problem
	Basis   lp.Basis
	Limits  lp.Limits
}

// Replay makes the calls, each from its own basis, and shows each solution to visit.
func Replay(solver lp.Solver, calls []Call, basis *lp.Basis, visit func(*Call, lp.Solution)) {
	for k := range calls {
		call := &calls[k]
		CopyBasis(basis, &call.Basis)
		visit(call, solver.Solve(context.Background(), &call.Problem, basis, call.Limits))
	}
}

// search is a small spatial branch-and-bound. Its columns are the variables, a product of two
// neighbours for each, and an unbounded epigraph of the square of each.
type search struct {
	Call
	solver    lp.Solver
	random    *rand.Rand
	variables int
	firstCut  int
	calls     []Call
	budget    int
}

// Search gives count calls that a tree search makes on a random quadratic program, with bound
// tightening, rows that follow the box, rounds of tangents, strong branching and backtracking.
// The problems have three columns and about six rows for each variable.
func Search(solver lp.Solver, seed uint64, variables, count int) []Call {
	s := &search{solver: solver, random: rand.New(rand.NewPCG(seed, 1)), variables: variables, budget: count}
	s.formulate()
	root := s.snapshot()
	for len(s.calls) < count {
		s.restore(root)
		s.tighten()
		s.explore(8)
	}
	return s.calls[:count]
}

func (s *search) formulate() {
	n, p := s.variables, &s.Problem
	p.Cost, p.Box, p.Rows = make([]float64, 3*n), make([]interval.Interval, 3*n), make([]*lp.Row, 4*n)
	for j := range n {
		p.Cost[j], p.Cost[n+j], p.Cost[2*n+j] = s.random.NormFloat64(), 3*s.random.NormFloat64(), s.random.Float64()
		p.Box[j] = interval.Interval{Lo: -0.1 - s.random.Float64(), Hi: 0.1 + s.random.Float64()}
		p.Box[n+j], p.Box[2*n+j] = interval.Entire(), interval.Interval{Hi: inf}
	}
	for j := range n {
		s.relaxProduct(j)
		row := &lp.Row{Lower: -inf, Upper: s.random.Float64() / 4}
		for range 4 {
			if k := int32((j+s.random.IntN(12))%n + n*s.random.IntN(2)); !slices.Contains(row.Index, k) {
				row.Index, row.Coef = append(row.Index, k), append(row.Coef, 2*s.random.Float64()-1)
			}
		}
		p.Rows = append(p.Rows, row)
	}
	s.firstCut, s.Basis, s.Limits = len(p.Rows), lp.SlackBasis(p), NoLimits
}

// relaxProduct writes the four rows of McCormick (1976) for the product of variable j and the next.
func (s *search) relaxProduct(j int) {
	k := (j + 1) % s.variables
	x, y := s.Problem.Box[j], s.Problem.Box[k]
	for c, corner := range [4][2]float64{{x.Lo, y.Lo}, {x.Hi, y.Hi}, {x.Lo, y.Hi}, {x.Hi, y.Lo}} {
		side := corner[0] * corner[1]
		row := &lp.Row{Index: []int32{int32(j), int32(k), int32(s.variables + j)}, Coef: []float64{corner[1], corner[0], -1}, Lower: -inf, Upper: side}
		if c >= 2 {
			row.Lower, row.Upper = side, inf
		}
		s.Problem.Rows[4*j+c] = row
	}
}

func (s *search) snapshot() Call {
	c := Call{Problem: lp.Problem{Cost: s.Problem.Cost, Box: slices.Clone(s.Problem.Box), Rows: slices.Clone(s.Problem.Rows)}, Limits: s.Limits}
	CopyBasis(&c.Basis, &s.Basis)
	return c
}

func (s *search) restore(c Call) {
	s.Call = c
	s.Call = s.snapshot()
}

func (s *search) solve() lp.Solution {
	s.calls = append(s.calls, s.snapshot())
	return s.solver.Solve(context.Background(), &s.Problem, &s.Basis, s.Limits)
}

func (s *search) tighten() {
	cost := s.Problem.Cost
	for range 5 {
		s.Problem.Cost = make([]float64, len(cost))
		s.Problem.Cost[s.random.IntN(s.variables)] = s.random.NormFloat64()
		s.solve()
	}
	s.Problem.Cost = cost
}

func (s *search) explore(depth int) {
	solution := s.solve()
	if solution.Status == lp.Optimal && s.renewTangents(solution.X) {
		solution = s.solve()
	}
	if solution.Status != lp.Optimal || depth == 0 || len(s.calls) >= s.budget {
		return
	}
	node, x := s.snapshot(), slices.Clone(solution.X)
	for trial := range 4 {
		j := s.random.IntN(s.variables)
		s.Limits.Iterations = 20
		s.branch(j, x[j], trial%2 == 0)
		s.solve()
		s.restore(node)
	}
	j := s.random.IntN(s.variables)
	for _, up := range []bool{false, true} {
		s.restore(node)
		s.branch(j, x[j], up)
		s.relaxProduct(j)
		s.relaxProduct((j + s.variables - 1) % s.variables)
		s.explore(depth - 1)
	}
}

func (s *search) branch(j int, at float64, up bool) {
	b := &s.Problem.Box[j]
	if at = (at + b.Mid()) / 2; up {
		b.Lo = at
	} else {
		b.Hi = at
	}
}

// renewTangents drops some slack tangents and adds the violated ones. It tells whether there were any.
func (s *search) renewTangents(x []float64) bool {
	p, b := &s.Problem, &s.Basis
	for i := len(p.Rows) - 1; i >= s.firstCut; i-- {
		if b.Rows[i] == lp.Basic && s.random.IntN(4) == 0 {
			p.Rows, b.Rows = slices.Delete(p.Rows, i, i+1), slices.Delete(b.Rows, i, i+1)
		}
	}
	before := len(p.Rows)
	for j, at := range x[:s.variables] {
		if epigraph := 2*s.variables + j; math.Abs(at) > math.Sqrt(max(x[epigraph], 0))+0.02 {
			row := &lp.Row{Index: []int32{int32(j), int32(epigraph)}, Coef: []float64{2 * at, -1}, Lower: -inf, Upper: at * at}
			p.Rows, b.Rows = append(p.Rows, row), append(b.Rows, lp.Basic)
		}
	}
	return len(p.Rows) > before
}
