package heuristics

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// tabu is a tabu search (Glover 1989) for a polynomial objective in binaries, under constraints that are linear in them.
// A move flips one binary, and then whichever others repair the constraints. In an assignment that makes an exchange.
type tabu struct {
	plugin.Tools
	*linearSystem
	table    *flipTable
	binaries []int32
	// unsuitable says that the model is of another kind.
	unsuitable bool

	// A binary may flip again from the iteration in freeFrom on.
	freeFrom  []int64
	iteration int64
	// stalled counts the iterations since the best point has changed.
	stalled int
	chain   []int32
	// best is the best point since the last restart. known is the table's value at the incumbent.
	best             []float64
	bestValue, known float64
	cutoff           float64
}

// NewTabu returns the heuristic.
func NewTabu(t plugin.Tools) plugin.Heuristic { return &tabu{Tools: t} }

// Due gives a small model half of the share: its tree is likely to end.
func (h *tabu) Due(n plugin.Node) bool {
	urgency := 0.5
	if h.IsLarge() {
		urgency = 1
	}
	return !h.unsuitable && len(h.NLP.Integers) > 0 && n.Incumbent() != nil && hasOwnGoal(n) && isWarm(&h.Tools, n) && withinBudget(&h.Tools, n, urgency)
}

func (h *tabu) Run(n plugin.Node) {
	if h.Account.Calls == 0 || h.cutoff != h.Objective.Cutoff {
		if h.unsuitable = !h.startFrom(n.Incumbent()); h.unsuitable {
			return
		}
	}
	var found []float64
	h.steps = 0
	for limit := stepsPerWork * (2*h.Nonzeros + h.Meter.Work()/15); h.steps < limit && n.Context().Err() == nil; {
		if h.step(); h.table.value < h.known-1e-9*(1+math.Abs(h.known)) {
			found, h.known = append(found[:0], h.x...), h.table.value
			h.steps += int64(len(found)) / 8
		}
	}
	if h.Meter.Add(h.steps / stepsPerWork); found != nil && n.Offer(found, "tabu search") && len(h.binaries) < len(found) {
		h.NLP.RoundAndSolve(found, "tabu search")
		return // and start again with the new values of the other variables
	}
	h.cutoff = h.Objective.Cutoff
}

func (h *tabu) isBinary(j int) bool {
	return h.Problem.Integer[j] && h.Bounds[j].Lo == 0 && h.Bounds[j].Hi == 1
}

func (h *tabu) startFrom(x []float64) bool {
	if (h.table == nil || len(h.binaries) < len(x)) && !h.build(x) {
		return false
	}
	for _, j := range h.binaries {
		if h.x[j] != x[j] {
			h.flip(j)
		}
	}
	h.moveTo(x)
	h.best, h.bestValue, h.known, h.stalled = append(h.best[:0], x...), h.table.value, h.table.value, 0
	return true
}

// build states the model in its binaries, all at 0, with the other variables as in x.
func (h *tabu) build(x []float64) bool {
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
	h.freeFrom = make([]int64, len(x))
	return true
}

func (h *tabu) flip(j int32) {
	h.table.flip(j, 1-2*h.x[j])
	h.set(j, 1-h.x[j])
	h.steps += int64(len(h.table.uses[j])) / 2
}

// step makes the best move that is not tabu, or a few random ones from the best point if that has long been the same.
func (h *tabu) step() {
	const patience = 4 // iterations for each binary
	count := len(h.binaries)
	h.iteration++
	if h.stalled++; h.stalled > 100+patience*count {
		h.shake()
	} else if j := h.chooseMove(); j >= 0 {
		h.move(j)
	}
	if h.table.value < h.bestValue-1e-9*(1+math.Abs(h.bestValue)) {
		h.best, h.bestValue, h.stalled = append(h.best[:0], h.x...), h.table.value, 0
		h.steps += int64(count) / 8
	}
}

func (h *tabu) shake() {
	for _, j := range h.binaries {
		if h.x[j] != h.best[j] {
			h.flip(j)
		}
	}
	for range 2 + h.Random.IntN(1+min(len(h.binaries)/3, 50)) {
		h.move(h.binaries[h.Random.IntN(len(h.binaries))])
	}
	h.bestValue = infinity
}

func (h *tabu) move(j int32) {
	if !h.flipAndRepair(j) {
		h.undo()
		return
	}
	for _, flipped := range h.chain {
		h.freeFrom[flipped] = h.iteration + 2 + int64(h.Random.IntN(min(10, 1+len(h.binaries)/4))+min(len(h.binaries)/100, 20))
	}
}

// chooseMove gives −1 if there is none. Moves with repairs are dear to rate, so the first that gains is taken.
func (h *tabu) chooseMove() int32 {
	const sample = 1000
	best, bestValue, now, from := int32(-1), infinity, h.table.value, h.Random.IntN(len(h.binaries))
	for k := range min(sample, len(h.binaries)) {
		j := h.binaries[(from+k)%len(h.binaries)]
		value, repairs := now+(1-2*h.x[j])*h.table.slope[j], h.newlyViolated(j) > 0
		if repairs {
			if value = infinity; h.freeFrom[j] <= h.iteration {
				value = h.rate(j)
			}
		}
		if value < bestValue && (h.freeFrom[j] <= h.iteration || value < h.bestValue-1e-9*(1+math.Abs(value))) {
			if best, bestValue = j, value; repairs && value < now {
				break
			}
		}
	}
	return best
}

// rate is the objective after a move with its repairs.
func (h *tabu) rate(j int32) float64 {
	defer h.undo()
	if h.flipAndRepair(j) {
		return h.table.value
	}
	return infinity
}

// newlyViolated is the change that a flip makes in the number of violated rows.
func (h *tabu) newlyViolated(j int32) (change int) {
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
func (h *tabu) flipAndRepair(j int32) bool {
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
func (h *tabu) chooseRepair(i int32) int32 {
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

func (h *tabu) undo() {
	for _, j := range slices.Backward(h.chain) {
		h.flip(j)
	}
}
