package heuristics

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// fixAndPropagate fixes one integer after the other, with propagation and some backtracking but without an LP.
// Its calls differ in the order and in the values (Salvagnin, Roberti and Fischetti 2025).
type fixAndPropagate struct{ plugin.Tools }

// NewFixAndPropagate returns the heuristic.
func NewFixAndPropagate(t plugin.Tools) plugin.Heuristic { return &fixAndPropagate{t} }

// Due also serves a large model whose point may be poor, once a relaxation can guide it.
func (h *fixAndPropagate) Due(n plugin.Node) bool {
	if n.Incumbent() == nil {
		return lacksIntegerPoint(&h.Tools, n)
	}
	return h.FavoursPoints(n) && len(h.NLP.Integers) > 0 && guideOf(&h.Tools, n) != nil && withinBudget(&h.Tools, n, 1)
}

func (h *fixAndPropagate) Run(n plugin.Node) {
	order, wanted := h.strategy(n)
	d := h.NLP.Scratch()
	if !h.search(n, d, order, wanted) {
		return
	}
	for j := range wanted {
		wanted[j] = d.Box[j].Clamp(wanted[j])
	}
	h.NLP.RoundAndSolve(wanted, "fix and propagate")
}

// strategy gives the integers in the order in which to fix them, and a value for each variable.
func (h *fixAndPropagate) strategy(n plugin.Node) (order []int32, wanted []float64) {
	order, wanted = slices.Clone(h.NLP.Integers), make([]float64, h.Problem.Variables)
	h.Meter.Add(h.Nonzeros / 20)
	turn, guide := h.Account.Calls, guideOf(&h.Tools, n)
	if turn >= 2 {
		h.Random.Shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] })
	}
	copy(wanted, guide)
	switch {
	case guide != nil && turn%3 != 2: // rounding up the largest first settles the most
		priority, threshold := slices.Clone(wanted), 0.01 // a greedy choice, as under a cardinality constraint
		for _, j := range order {
			priority[j] = (wanted[j] - h.NLP.Box[j].Lo) * (1 + h.Random.Float64())
			if turn%2 == 1 {
				threshold = 0.5 - 0.45*h.Random.Float64()
			}
			wanted[j] = math.Floor(wanted[j] + 1 - threshold)
		}
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(priority[b], priority[a]) })
	case turn%2 == 0:
		h.preferFewLocks(wanted)
	default:
		for _, j := range order {
			wanted[j] = h.NLP.Box[j].Clamp(0) + 1
		}
	}
	return order, wanted
}

// preferFewLocks sends each integer in the direction in which the fewest rows can become violated.
func (h *fixAndPropagate) preferFewLocks(wanted []float64) {
	const reach = 1000
	against := make([]int, len(h.Bounds)) // the locks upward less those downward
	for _, row := range h.Plan.Rows {
		for k, j := range row.Index {
			switch {
			case row.Lower > -infinity && row.Upper < infinity:
			case (row.Coef[k] > 0) == (row.Upper < infinity):
				against[j]++
			default:
				against[j]--
			}
		}
	}
	for _, j := range h.NLP.Integers {
		if wanted[j] = h.NLP.Box[j].Clamp(0); against[j] < 0 {
			wanted[j] += reach
		} else if against[j] > 0 {
			wanted[j] -= reach
		}
	}
}

// search is depth first, and reports whether it has fixed all integers.
func (h *fixAndPropagate) search(n plugin.Node, d *domain.Domain, order []int32, wanted []float64) bool {
	type decision struct {
		position, mark int
		other          interval.Interval
	}
	var open []decision
	limit := h.Meter.Work() + 2*h.Nonzeros + h.Meter.Work()/20
	for position, backtracks := 0, 100+len(order); position < len(order); {
		j := order[position]
		box := d.Box[j]
		if box.IsPoint() {
			position++
			continue
		}
		value := box.Clamp(math.Round(wanted[j]))
		other := interval.Interval{Lo: value + 1, Hi: box.Hi}
		if value == box.Hi {
			other = interval.Interval{Lo: box.Lo, Hi: value - 1}
		}
		open = append(open, decision{position, d.Mark(), other})
		for feasible := d.Try(j, interval.Point(value)); !feasible; backtracks-- {
			if len(open) == 0 || backtracks < 0 || h.Meter.Work() > limit {
				return false
			}
			last := open[len(open)-1]
			d.Undo(last.mark)
			open, position, feasible = open[:len(open)-1], last.position, d.Try(order[last.position], last.other)
		}
		if h.Meter.Work() > limit || n.Context().Err() != nil {
			return false
		}
	}
	return true
}
