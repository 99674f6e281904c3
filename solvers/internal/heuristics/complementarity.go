package heuristics

import (
	"math"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// complementarity serves equilibrium models. Their constraints x·y = 0 leave no interior, so it solves with
// x·y ≤ t for ever smaller t (Scholtes 2001), and at last with the smaller factor of each product at zero.
type complementarity struct {
	plugin.Tools
	// pairs lists the constraints that make a product, or a sum of products, vanish.
	pairs []int
	setUp sync.Once
}

// NewComplementarity returns the heuristic.
func NewComplementarity(t plugin.Tools) plugin.Heuristic { return &complementarity{Tools: t} }

func (h *complementarity) Due(n plugin.Node) bool {
	if h.Convex() || !isOpen(&h.Tools, n) || !isLong(&h.Tools, n) && (n.Incumbent() != nil || !isWarm(&h.Tools, n)) {
		return false
	}
	h.setUp.Do(h.findPairs)
	return len(h.pairs) > 0 && len(h.pairs) >= len(h.NLP.Integers) && h.NLP.AffordsWholeSolve() && withinBudget(&h.Tools, n, 1)
}

func (h *complementarity) findPairs() {
	for i, c := range h.Reduction.Model.Constraints {
		if len(vanishingProducts(h.Reduction.Model, c)) > 0 {
			h.pairs = append(h.pairs, i)
		}
	}
}

// vanishingProducts gives the products of a constraint that has nothing else, with one sign, and zero as a side.
func vanishingProducts(m *expr.Model, c expr.Constraint) []expr.ID {
	products, coefs, constant := []expr.ID{c.Body}, []float64{1}, 0.0
	if m.Op(c.Body) == expr.OpSum {
		products, coefs, constant = m.Args(c.Body), m.Coefs(c.Body), m.Param(c.Body)
	}
	if c.Lower != constant && c.Upper != constant || slices.Min(coefs) < 0 && slices.Max(coefs) > 0 ||
		slices.ContainsFunc(products, func(id expr.ID) bool { return m.Op(id) != expr.OpMul }) {
		return nil
	}
	return products
}

func (h *complementarity) Run(n plugin.Node) {
	const shrinking, last, source = 0.03, 1e-7, "complementarity"
	m, x := h.Reduction.Model, make([]float64, h.Problem.Variables)
	for j := range x {
		x[j] = randomIn(h.Random, h.NLP.Box[j], int(h.Account.Calls))
	}
	if guide := guideOf(&h.Tools, n); guide != nil && h.Account.Calls%2 == 1 {
		copy(x, guide)
	}
	lower, upper := make([]float64, len(m.Constraints)), make([]float64, len(m.Constraints))
	for i, c := range m.Constraints {
		lower[i], upper[i] = c.Lower, c.Upper
	}
	for t, first := math.Pow(10, float64(h.Account.Calls%3)), true; t > last; t, first = t*shrinking, false {
		for _, i := range h.pairs {
			lower[i], upper[i] = m.Constraints[i].Lower-t, m.Constraints[i].Upper+t
		}
		r := h.NLP.Request(h.NLP.Box, x)
		r.RowLower, r.RowUpper, r.Warm = lower, upper, !first && t < 0.01
		end := h.NLP.Local.Solve(n.Context(), r)
		if h.Meter.Add(end.Work); end.Status != local.Converged && end.Violation > t {
			break
		}
		copy(x, end.X)
	}
	if len(h.NLP.Integers) > 0 {
		h.NLP.RoundAndSolve(x, source)
		return
	}
	h.solveWithZeros(x, source)
}

// solveWithZeros fixes the smaller factor of each product at zero, where that is a variable.
func (h *complementarity) solveWithZeros(x []float64, source string) {
	const small = 1e-2
	m, box := h.Reduction.Model, slices.Clone(h.NLP.Box)
	values := m.Eval(x, nil)
	for _, i := range h.pairs {
		for _, product := range vanishingProducts(m, m.Constraints[i]) {
			factor, other := m.Args(product)[0], m.Args(product)[1]
			if math.Abs(values[other]) < math.Abs(values[factor]) {
				factor = other
			}
			if j := m.VarIndex(factor); m.Op(factor) == expr.OpVar && math.Abs(x[j]) < small && box[j].Contains(0) {
				box[j].Lo, box[j].Hi = 0, 0
			}
		}
	}
	for _, within := range [][]interval.Interval{box, h.NLP.Box} {
		r := h.NLP.Request(within, x)
		if r.Warm = true; h.NLP.Run(r, source).Violation <= h.Tolerance() {
			break
		}
	}
}
