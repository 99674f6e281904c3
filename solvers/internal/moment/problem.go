// Package moment bounds polynomial problems by semidefinite relaxations, in a search tree of its own.
//
// On a box that is scaled to t ∈ [−1, 1]ⁿ, each monomial becomes a variable, its moment. For a vector b of monomials and a
// polynomial g ≥ 0, the matrix g·b·bᵀ is positive semidefinite and linear in the moments (Shor 1987; Lasserre 2001).
// A first-order method solves the relaxation roughly. A bound is then proved from its multipliers, with all rounding errors.
package moment

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/polynomial"
)

// The limits on the side of a matrix, on the moments, and on the variables that occur only linearly.
const maxSide, maxMoments, maxLinear = 300, 46_000, 2000

var infinity = math.Inf(1)

// problem is to minimise a polynomial under polynomial constraints.
type problem struct {
	objective   polynomial.Polynomial
	constraints []constraint
	// nonlinear and linear list the variables. place is, by variable, the moment of its t, or 0 if it does not occur.
	nonlinear, linear []int32
	place             []int32
	// twoValued says, by variable, that only the ends of its interval matter.
	twoValued []bool
	degree    int
	// density is the share of all pairs of nonlinear variables that meet in some monomial.
	density float64
}

// constraint is body ≥ 0, or body = 0.
type constraint struct {
	body     polynomial.Polynomial
	degree   int
	equation bool
}

// newProblem reads a model in standard form within a box. It leaves out the constraints that are no polynomials, gives nil
// unless the rest is a bounded polynomial problem, and counts its work.
func newProblem(m *expr.Model, box []interval.Interval) (*problem, int64) {
	if len(m.Variables) > maxSide+maxLinear {
		return nil, 0
	}
	e := polynomial.NewExpander(&m.Graph, box)
	p := &problem{objective: e.Expand(m.Objectives[0].Body)}
	for i := 0; i < len(m.Constraints) && p.objective != nil; i++ {
		c := &m.Constraints[i]
		body := e.Expand(c.Body)
		if body != nil && c.Lower > -infinity {
			p.constraints = append(p.constraints, constraint{body.Affine(1, -c.Lower), body.Degree(), c.Lower == c.Upper})
		}
		if body != nil && c.Upper < infinity && c.Lower != c.Upper {
			p.constraints = append(p.constraints, constraint{body.Affine(-1, c.Upper), body.Degree(), false})
		}
	}
	if p.objective == nil || !p.classify(m, box) {
		p = nil
	}
	return p, int64(e.Operations) / 4
}

// classify sorts the variables, and reports whether the problem suits the method.
func (p *problem) classify(m *expr.Model, box []interval.Interval) bool {
	degrees, constrained := make([]int, len(m.Variables)), constrainedVariables(m)
	pairs := map[[2]int16]bool{}
	note := func(body polynomial.Polynomial) {
		for k := range body {
			variables := body[k].Variables()
			for i, v := range variables {
				degrees[v-1] = max(degrees[v-1], len(variables))
				if i > 0 {
					pairs[[2]int16{variables[0], v}], pairs[[2]int16{variables[i-1], v}] = true, true
				}
			}
		}
	}
	note(p.objective)
	for _, c := range p.constraints {
		note(c.body)
	}
	p.twoValued = p.concaveVariables(len(degrees))
	for j, degree := range degrees {
		switch {
		case degree > 0 && !(box[j].Mag() < num.Far):
			return false
		case degree > 1:
			p.nonlinear = append(p.nonlinear, int32(j))
		case degree == 1:
			p.linear = append(p.linear, int32(j))
		}
		p.degree = max(p.degree, degree)
		if p.twoValued[j] = p.twoValued[j] && !constrained[j]; m.Variables[j].Integer && box[j].Width() == 1 {
			p.twoValued[j] = true
		}
	}
	n := float64(len(p.nonlinear))
	p.density = float64(len(pairs)) / (n * (n + 1) / 2)
	return p.degree > 1 && len(p.linear) <= maxLinear
}

func constrainedVariables(m *expr.Model) []bool {
	constrained := make([]bool, len(m.Variables))
	for _, id := range m.Reachable(lift.Bodies(m)[:len(m.Constraints)]...) {
		if m.Op(id) == expr.OpVar {
			constrained[m.VarIndex(id)] = true
		}
	}
	return constrained
}

// concaveVariables marks those in which the objective is plainly concave. Where no constraint holds such a variable, it can be
// moved to an end of its interval at no loss: the second-order optimality condition of a box-constrained problem.
func (p *problem) concaveVariables(n int) []bool {
	concave := slices.Repeat([]bool{true}, n)
	for k := range p.objective {
		variables := p.objective[k].Variables()
		for i := 1; i < len(variables); i++ {
			if variables[i] == variables[i-1] && (len(variables) > 2 || p.objective[k].Coef.Hi > 0) {
				concave[variables[i]-1] = false
			}
		}
	}
	return concave
}
