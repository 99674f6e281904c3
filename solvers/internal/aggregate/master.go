package aggregate

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

// region gives the interval of each weight, by aggregation and side.
type region [][]interval.Interval

// master maximises Ψ such that each low point violates some aggregation by Ψ: the paper's LP (6)
// for one aggregation, and its disjunctive program (11) for more.
type master struct {
	ctx      context.Context
	settings *Settings
	// threshold is ε, the least Ψ that counts as cutting off.
	threshold float64
	// ceiling is what the last MILP has shown of Ψ, which more points can only lower.
	ceiling float64
	lps     []*masterLP
	work    int64
}

// proposal is a solution of the master.
type proposal struct {
	weights   weights
	violation float64
}

// solve gives weights in a region that cut off the low points, if it finds any. It starts from the
// last ones. With an effort of 0 it fails only if there are none.
func (m *master) solve(low []*point, r region, last weights, symmetric bool, effort int64) (weights, bool) {
	for len(m.lps) < len(r) {
		m.lps = append(m.lps, newMasterLP(len(r[0])))
	}
	ceiling := m.ceiling
	for _, p := range low {
		ceiling = min(ceiling, slices.Max(p.g))
	}
	if ceiling < m.threshold {
		return nil, false
	}
	goal := max(m.settings.Alpha*ceiling, m.threshold)
	best := m.reassign(low, r, last, goal)
	if len(r) > 1 && best.violation < goal {
		best = m.solveMILP(low, r, best, symmetric, ceiling, goal, effort)
	}
	return best.weights, best.violation >= m.threshold
}

// reassign is a local search over the choice of the aggregation that cuts off each point. With
// that choice made, the master is an LP for each aggregation.
func (m *master) reassign(low []*point, r region, from weights, goal float64) proposal {
	const maxMoves, maxTries = 8, 4
	owners := ownersUnder(from, low)
	best, tight := m.alternate(low, r, owners)
	for move, improved := 0, len(r) > 1; improved && move < maxMoves && best.violation < goal; move++ {
		improved, owners = false, ownersUnder(best.weights, low)
		for try := 0; try < min(len(tight), maxTries)*(len(r)-1) && !improved && m.ctx.Err() == nil; try++ {
			moved, p := slices.Clone(owners), tight[try/(len(r)-1)]
			moved[p] = (owners[p] + 1 + try%(len(r)-1)) % len(r)
			if next, nextTight := m.alternate(low, r, moved); next.violation > best.violation+m.threshold/10 {
				best, tight, improved = next, nextTight, true
			}
		}
	}
	return best
}

func ownersUnder(w weights, low []*point) []int {
	owners := make([]int, len(low))
	for n, p := range low {
		_, owners[n] = w.violation(p.g)
	}
	return owners
}

// alternate takes turns between the best weights for the owners, and the best owners for the weights.
// It also lists the points that keep Ψ down, the newest first.
func (m *master) alternate(low []*point, r region, owners []int) (best proposal, tight []int) {
	const maxRounds = 4
	for round := range maxRounds {
		w, least := make(weights, len(r)), infinity
		for k := range r {
			var own []int
			for n, owner := range owners {
				if owner == k {
					own = append(own, n)
				}
			}
			row, violation, binding := m.lps[k].solve(m.ctx, low, own, r[k], &m.work)
			if w[k] = row; violation < least {
				least, tight = violation, binding
			}
		}
		next := proposal{w, leastViolation(w, low)}
		if round == 0 || next.violation > best.violation {
			best = next
		}
		if next.violation <= least+m.threshold/10 {
			break
		}
		owners = ownersUnder(w, low)
	}
	slices.Reverse(tight)
	return best, tight
}

// masterLP is the LP of one aggregation, over its weights and then Ψ. It keeps its basis.
type masterLP struct {
	solver  simplex.Solver
	problem lp.Problem
	basis   lp.Basis
	norm    lp.Row
	states  map[*lp.Row]lp.State
}

func newMasterLP(sides int) *masterLP {
	l := &masterLP{norm: lp.Row{Lower: 1, Upper: 1}, states: map[*lp.Row]lp.State{}}
	for i := range int32(sides) {
		l.norm.Index, l.norm.Coef = append(l.norm.Index, i), append(l.norm.Coef, 1)
	}
	l.problem.Cost = append(make([]float64, sides), -1)
	l.basis.Columns = slices.Repeat([]lp.State{lp.AtLower}, sides+1)
	return l
}

// solve gives the weights that cut off the points own of low most, that amount, and the points that
// bind. The weights sum to 1, so that an amount below 0 still says how far they are from success.
func (l *masterLP) solve(ctx context.Context, low []*point, own []int, box []interval.Interval, work *int64) (row []float64, violation float64, binding []int) {
	const reach = 1e3 // beyond any entry of a row
	row = make([]float64, len(box))
	if len(own) == 0 {
		return row, infinity, nil
	}
	p := &l.problem
	p.Box, p.Rows = append(append(p.Box[:0], box...), interval.Interval{Lo: -reach, Hi: reach}), append(p.Rows[:0], &l.norm)
	for _, n := range own {
		p.Rows = append(p.Rows, low[n].row)
	}
	l.basis.Rows = l.basis.Rows[:0]
	for _, r := range p.Rows {
		l.basis.Rows = append(l.basis.Rows, l.states[r])
	}
	solution := l.solver.Solve(ctx, p, &l.basis, lp.Limits{Cutoff: infinity})
	*work += solution.Work + int64(len(own)*len(box))/200 + 1
	clear(l.states)
	if solution.Status != lp.Optimal {
		return row, -infinity, nil
	}
	for i, state := range l.basis.Rows {
		if state != lp.Basic {
			l.states[p.Rows[i]] = state
		}
		if i > 0 && solution.Duals[i] > 0 {
			binding = append(binding, own[i-1])
		}
	}
	copy(row, solution.X)
	normalize(row, 1e-9)
	return row, solution.X[len(box)], binding
}
