package heuristics

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// flipSearch is what the local searches share that minimise a polynomial in binaries, under constraints that are linear in them.
// A move flips one binary, and then whichever others repair the constraints. In an assignment that makes an exchange.
type flipSearch struct {
	plugin.Tools
	*linearSystem
	table    *flipTable
	binaries []int32
	// unsuitable says that the model is of another kind.
	unsuitable bool
	// chain lists the flips of the latest move.
	chain []int32
	// found is nil, or a point that is better than the incumbent. record is the table's value at the better of the two.
	found  []float64
	record float64
}

// isDue gives a small model half of the share: its tree is likely to end.
func (h *flipSearch) isDue(n plugin.Node) bool {
	urgency := 0.5
	if h.IsLarge() {
		urgency = 1
	}
	return !h.unsuitable && len(h.NLP.Integers) > 0 && n.Incumbent() != nil && n.Goal().IsFullSearch() && isWarm(&h.Tools, n) && withinBudget(&h.Tools, n, urgency)
}

// startFrom moves to the incumbent, and reports whether the model is suitable.
func (h *flipSearch) startFrom(x []float64) bool {
	if h.unsuitable = (h.table == nil || len(h.binaries) < len(x)) && !h.build(x); h.unsuitable {
		return false
	}
	h.flipTo(x)
	h.moveTo(x)
	h.record = h.table.value
	return true
}

func (h *flipSearch) flipTo(x []float64) {
	for _, j := range h.binaries {
		if h.x[j] != x[j] {
			h.flip(j)
		}
	}
}

func isBelow(value, other float64) bool { return value < other-1e-9*(1+math.Abs(value)) }

// keepIfBest notes the present point if it is the best so far.
func (h *flipSearch) keepIfBest() {
	if isBelow(h.table.value, h.record) {
		h.found, h.record = append(h.found[:0], h.x...), h.table.value
		h.steps += int64(len(h.x)) / 8
	}
}

// finish books the work of a call, and offers its best point. It reports whether the other variables may have changed with that.
func (h *flipSearch) finish(n plugin.Node, source string) (outdated bool) {
	found := h.found
	h.Meter.Add(h.steps / stepsPerWork)
	h.found, h.steps = nil, 0
	if outdated = found != nil && n.Offer(found, source) && len(h.binaries) < len(found); outdated {
		h.NLP.RoundAndSolve(found, source)
	}
	return outdated
}

func (h *flipSearch) isBinary(j int) bool {
	return h.Problem.Integer[j] && h.Bounds[j].Lo == 0 && h.Bounds[j].Hi == 1
}

// build states the model in its binaries, all at 0, with the other variables as in x.
func (h *flipSearch) build(x []float64) bool {
	const monomialsPerNonzero = 20
	m, nonlinear := h.Reduction.Model, func(t monomial) bool { return len(t.variables) > 1 }
	if len(h.Problem.Terms) == 0 {
		return false
	}
	e, ok := expand(m, h.isBinary, x, monomialsPerNonzero*int(h.Nonzeros))
	if h.Meter.Add(h.Nonzeros / 2); !ok || !slices.ContainsFunc(e.of(m.Objectives[0].Body), nonlinear) {
		return false
	}
	var rows []*lp.Row
	for _, c := range m.Constraints {
		row := &lp.Row{Lower: c.Lower, Upper: c.Upper}
		for _, term := range e.polynomials[c.Body] {
			switch len(term.variables) {
			case 0:
				row.Lower, row.Upper = row.Lower-term.coef, row.Upper-term.coef
			case 1:
				row.Index, row.Coef = append(row.Index, term.variables[0]), append(row.Coef, term.coef)
			default:
				return false
			}
		}
		if len(row.Index) > 0 {
			rows = append(rows, row)
		}
	}
	h.linearSystem, h.table = newLinearSystem(rows, len(x)), newFlipTable(e.of(m.Objectives[0].Body), len(x))
	h.binaries = slices.DeleteFunc(slices.Clone(h.NLP.Integers), func(j int32) bool { return !h.isBinary(int(j)) })
	return true
}

func (h *flipSearch) flip(j int32) {
	h.table.flip(j, 1-2*h.x[j])
	h.set(j, 1-h.x[j])
	h.steps += int64(len(h.table.uses[j])) / 2
}

// newlyViolated is the change that a flip makes in the number of violated rows.
func (h *flipSearch) newlyViolated(j int32) (change int) {
	for _, e := range h.columns[j] {
		if h.excess(e.row, h.activity[e.row]+(1-2*h.x[j])*e.coef) > 0 {
			change++
		}
		if h.place[e.row] != 0 {
			change--
		}
	}
	h.steps += 1 + int64(len(h.columns[j]))
	return change
}

// flipAndRepair lists what it flips in the chain, and reports whether no row is violated in the end.
func (h *flipSearch) flipAndRepair(j int32) bool {
	const maxChain = 24
	for h.chain = h.chain[:0]; j >= 0 && len(h.chain) < maxChain; j = h.chooseRepair(h.violated[0]) {
		h.flip(j)
		if h.chain = append(h.chain, j); len(h.violated) == 0 {
			return true
		}
	}
	return false
}

// chooseRepair gives the binary that brings a row nearer to its side, violates the fewest others and costs least, or −1.
func (h *flipSearch) chooseRepair(i int32) int32 {
	row, best, fewest, cheapest := h.rows[i], int32(-1), math.MaxInt, infinity
	for k, j := range row.Index {
		change := 1 - 2*h.x[j]
		if (change*row.Coef[k] > 0) != (h.activity[i] < row.Lower) || slices.Contains(h.chain, j) {
			continue
		}
		if count, cost := h.newlyViolated(j), change*h.table.slope[j]; count < fewest || count == fewest && cost < cheapest {
			best, fewest, cheapest = j, count, cost
		}
	}
	h.steps += int64(len(row.Index))
	return best
}

func (h *flipSearch) undo() {
	for _, j := range slices.Backward(h.chain) {
		h.flip(j)
	}
}
