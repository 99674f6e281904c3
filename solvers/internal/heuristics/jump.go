package heuristics

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// feasibilityJump moves one variable at a time to the value that violates the linear constraints least, and raises the weights
// of the constraints that stay violated (Luteberget and Sartor 2023). A local solve then sees to the nonlinear constraints.
type feasibilityJump struct {
	plugin.Tools
	*linearSystem
	// weight is by row, and unit the size of a violation that counts as much again as the fact of it.
	weight, unit []float64
	// movedAt has each variable's last move. It must not be undone at once.
	movedAt     []int64
	moves       int64
	breakpoints []breakpoint
}

// breakpoint is a value of a variable at which the slope of the weighted violation rises.
type breakpoint struct{ at, rise float64 }

// NewFeasibilityJump returns the heuristic.
func NewFeasibilityJump(t plugin.Tools) plugin.Heuristic { return &feasibilityJump{Tools: t} }

func (h *feasibilityJump) Due(n plugin.Node) bool { return lacksIntegerPoint(&h.Tools, n) }

// Run goes on from where the last call ran out of work, or else starts afresh.
func (h *feasibilityJump) Run(n plugin.Node) {
	if h.linearSystem == nil {
		h.prepare()
	}
	if h.steps = 0; len(h.violated) == 0 {
		h.restart()
	}
	limit := stepsPerWork * (2*h.Nonzeros + h.Meter.Work()/20)
	for len(h.violated) > 0 && h.steps < limit && (h.moves%256 != 0 || n.Context().Err() == nil) {
		h.move()
	}
	if h.Meter.Add(h.steps / stepsPerWork); len(h.violated) == 0 {
		n.Offer(h.x, "feasibility jump")
		h.NLP.RoundAndSolve(h.x, "feasibility jump")
	}
}

func (h *feasibilityJump) prepare() {
	var rows []*lp.Row
	p := h.Problem
	for i := p.FirstConstraint; i < len(p.Rows); i++ {
		if row := &p.Rows[i]; len(row.Index) > 0 && int(slices.Max(row.Index)) < p.Variables {
			least := infinity
			for _, coef := range row.Coef {
				least = min(least, math.Abs(coef))
			}
			rows, h.unit = append(rows, row), append(h.unit, math.Sqrt(least*max(slices.Max(row.Coef), -slices.Min(row.Coef))))
		}
	}
	h.linearSystem, h.weight, h.movedAt = newLinearSystem(rows, p.Variables), make([]float64, len(rows)), make([]int64, p.Variables)
}

// restart begins nearest to zero or, after the first time, with some integers at random.
func (h *feasibilityJump) restart() {
	const randomShare = 0.1
	for j := range h.x {
		box := h.NLP.Box[j]
		if h.x[j] = box.Clamp(0); h.Account.Calls > 0 && h.Problem.Integer[j] && h.Random.Float64() < randomShare {
			h.x[j] = box.Clamp(h.x[j] + 1)
		}
	}
	for i := range h.weight {
		h.weight[i] = 1
	}
	h.moveTo(h.x)
}

// move makes the best jump among some variables of a violated row. If none gains, that row gets more weight.
func (h *feasibilityJump) move() {
	const sample, tenure = 25, 4
	h.moves++
	i := h.violated[h.Random.IntN(len(h.violated))]
	index := h.rows[i].Index
	best, bestValue, bestGain := int32(-1), 0.0, 0.0
	for k := range min(sample, len(index)) {
		j := index[k]
		if len(index) > sample {
			j = index[h.Random.IntN(len(index))]
		}
		if h.steps += 4; h.movedAt[j] > 0 && h.moves-h.movedAt[j] < tenure {
			continue
		}
		value := h.jumpValue(j)
		if gain := h.gain(j, value) * (1 + 0.01*h.Random.Float64()); gain > bestGain {
			best, bestValue, bestGain = j, value, gain
		}
	}
	if best < 0 {
		h.weight[i]++
		return
	}
	h.set(best, bestValue)
	h.movedAt[best] = h.moves
}

// jumpValue minimises the weighted sum of the violations, which is convex and piecewise linear in variable j. An integer has to move.
func (h *feasibilityJump) jumpValue(j int32) float64 {
	box, now, integer := h.NLP.Box[j], h.x[j], h.Problem.Integer[j]
	if integer && box.Width() <= 1 {
		return box.Lo + box.Hi - now
	}
	points, slope := h.breakpoints[:0], 0.0
	for _, e := range h.columns[j] {
		row, rise := h.rows[e.row], h.weight[e.row]*math.Abs(e.coef)/h.unit[e.row]
		a, b := now+(row.Lower-h.activity[e.row])/e.coef, now+(row.Upper-h.activity[e.row])/e.coef
		from, to := min(a, b), max(a, b)
		if integer {
			from, to = math.Ceil(from-num.Integrality), math.Floor(to+num.Integrality)
		}
		if from > -infinity {
			points, slope = append(points, breakpoint{from, rise}), slope-rise
		}
		if to < infinity {
			points = append(points, breakpoint{to, rise})
		}
	}
	slices.SortFunc(points, func(a, b breakpoint) int { return cmp.Compare(a.at, b.at) })
	h.breakpoints, h.steps = points, h.steps+6*int64(len(points))
	value := -infinity
	for _, p := range points {
		if slope > 1e-9*p.rise || slope >= -1e-9*p.rise && p.at > now { // on a flat piece, the point nearest to now
			break
		}
		value, slope = p.at, slope+p.rise
	}
	if slope < 1e-9 {
		value = max(value, now)
	}
	if value = box.Clamp(value); math.Abs(value) > num.Far {
		return now
	}
	return value
}

func (h *feasibilityJump) gain(j int32, value float64) (gain float64) {
	penalty := func(i int32, activity float64) float64 {
		excess := h.excess(i, activity) / h.unit[i]
		if excess == 0 {
			return 0
		}
		return 1 + math.Sqrt(excess)
	}
	for _, e := range h.columns[j] {
		activity := h.activity[e.row]
		gain += h.weight[e.row] * (penalty(e.row, activity) - penalty(e.row, activity+e.coef*(value-h.x[j])))
	}
	h.steps += 2 * int64(len(h.columns[j]))
	return gain
}
