package heuristics

import (
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// cover is a set of columns which, once fixed, leave no nonconvex term but products with binaries.
type cover struct {
	problem *lift.Problem
	fixed   []bool
	// price is what fixing a column costs in freedom, for each term that it covers.
	price []float64
}

// covers gives a technique its covers.
type covers struct {
	*plugin.Tools
	// terms is empty unless some are products: without one, a cover leaves nothing of the nonlinear part to choose.
	terms func() []*lift.Term
	last  []bool
}

func newCovers(t *plugin.Tools) *covers {
	return &covers{Tools: t, terms: sync.OnceValue(func() []*lift.Term {
		if t.Convex() {
			return nil
		}
		terms := nonconvexTerms(t)
		if !slices.ContainsFunc(terms, func(t *lift.Term) bool { return t.Binary != nil }) {
			return nil
		}
		return terms
	})}
}

func (c *covers) exist() bool { return len(c.terms()) > 0 }

// next gives the fixed columns of the cheapest cover or, on request, of one that differs most from the last.
func (c *covers) next(other bool) []bool {
	if !other {
		c.last = nil
	}
	c.last = findCover(c.Problem, c.terms(), c.last, c.Random)
	c.Meter.Add(c.Nonzeros / 5)
	return c.last
}

// nonconvexTerms lists the terms that a cover must cover.
func nonconvexTerms(t *plugin.Tools) (terms []*lift.Term) {
	isBinary := func(j int32) bool { return t.Problem.Integer[j] && t.Bounds[j].Width() <= 1 }
	for _, side := range t.Plan.Sides {
		term := &t.Problem.Terms[side.Term]
		if operands := term.Operands(); !isBinary(operands[0]) && !isBinary(operands[len(operands)-1]) && !convex.HasTangents(term, side.Side, t.Bounds) {
			terms = append(terms, term)
		}
	}
	return terms
}

// findCover is greedy, and prefers the variables in many terms, and shares from 0 to 1: with those fixed, flows can still adapt.
// It avoids those of another cover, which may be nil.
// It gives the fixed columns.
func findCover(p *lift.Problem, terms []*lift.Term, avoid []bool, random *rand.Rand) []bool {
	const aversion, shareDiscount = 1e6, 0.1
	c := cover{p, make([]bool, len(p.Box)), make([]float64, len(p.Box))}
	uses := make([]float64, len(p.Box))
	for _, t := range terms {
		for _, j := range t.Operands() {
			uses[j]++
		}
	}
	whole := make([]float64, len(p.Box)) // the price of a column for all its terms
	for j := range int32(len(p.Box)) {
		if int(j) < p.Variables {
			if whole[j] = 1 + 0.1*random.Float64(); avoid != nil && avoid[j] {
				whole[j] = aversion
			} else if p.Box[j].Lo >= 0 && p.Box[j].Hi <= 1 {
				whole[j] *= shareDiscount
			}
		}
		for _, operand := range p.Operands(j) {
			whole[j] += whole[operand]
		}
		c.price[j] = whole[j] / max(uses[j], 1)
	}
	for _, t := range terms {
		if t.Op != expr.OpMul {
			c.fix(t.Operands()[len(t.Operands())-1]) // of a quotient or a power, the divisor or the exponent
		}
	}
	for _, t := range terms {
		if a, b := t.Args[0], t.Args[1]; t.Op == expr.OpMul && !c.fixed[a] && !c.fixed[b] {
			c.fixCheaper(a, b)
		}
	}
	return c.fixed
}

func (c *cover) fixCheaper(a, b int32) {
	if c.price[b] < c.price[a] {
		a = b
	}
	c.fix(a)
}

// fix fixes a column by all the variables under it.
func (c *cover) fix(column int32) {
	for stack := []int32{column}; len(stack) > 0; {
		j := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !c.fixed[j] {
			c.fixed[j], stack = true, append(stack, c.problem.Operands(j)...)
		}
	}
}
