package aggregate

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

// solveMILP improves on a proposal by the paper's big-M formulation (12), until Ψ reaches the goal.
func (m *master) solveMILP(low []*point, r region, best proposal, symmetric bool, ceiling, goal float64, effort int64) proposal {
	milp := newBigM(low, r, ceiling)
	if symmetric {
		milp.breakSymmetry(m.settings.Symmetry)
	}
	program, _ := engine.Compile(m.ctx, &milp.Model, engine.Config{FeasibilityTolerance: 1e-7}) // no debug solution, so no error
	q := engine.NewQuery(solvers.Options{RelativeGap: 1e-3, AbsoluteGap: m.threshold / 10})
	q.Cutoff, q.ObjectiveTarget, q.WorkLimit, q.Light = -max(best.violation, m.threshold), -goal, effort, true
	outcome, _ := program.NewSolver().Solve(m.ctx, q)
	m.work += outcome.Work + int64(len(low)*len(r)*len(r[0]))
	if outcome.X != nil { // the LPs clean its weights
		if found, _ := m.alternate(low, r, milp.owners(outcome.X, low)); found.violation > best.violation {
			best = found
		}
	}
	m.ceiling = min(ceiling, -outcome.Bound)
	if best.violation < goal && effort > 0 { // or every later master would chase the same goal
		m.ceiling = min(m.ceiling, best.violation)
	}
	return best
}

// bigM is the master as a model. Its variables are Ψ, the binaries by point and aggregation, and the weights.
type bigM struct {
	expr.Model
	// weights holds the variables, by aggregation, of the sides that some point violates.
	weights [][]expr.ID
}

func newBigM(low []*point, r region, ceiling float64) *bigM {
	m := &bigM{weights: make([][]expr.ID, len(r))}
	violation := m.Continuous("", 0, ceiling)
	m.Maximize(violation)
	cuts := make([][]expr.ID, len(low))
	for n := range low {
		for range r {
			cuts[n] = append(cuts[n], m.Integer("", 0, 1))
		}
		m.Constrain("", 1, m.Add(cuts[n]...), 1)
	}
	sides := usefulSides(low, r)
	for k, box := range r {
		for _, i := range sides {
			m.weights[k] = append(m.weights[k], m.Continuous("", box[i].Lo, box[i].Hi))
		}
		m.Constrain("", -infinity, m.Add(m.weights[k]...), 1)
		for n, p := range low {
			// Σ λ·g ≥ Ψ − M·(1 − cuts). M needs the least Σ λ·g beside the ceiling on Ψ.
			terms, least, inBox := []expr.Term{{Coef: -1, Node: violation}}, 0.0, interval.Interval{}
			for place, i := range sides {
				if box[i].Hi > 0 {
					terms = append(terms, expr.Term{Coef: p.g[i], Node: m.weights[k][place]})
					least, inBox = min(least, p.g[i]), inBox.Add(box[i].Scale(p.g[i]))
				}
			}
			big := max(ceiling-max(least, inBox.Lo), 0)
			m.Constrain("", -big, m.Linear(0, append(terms, expr.Term{Coef: -big, Node: cuts[n][k]})...), infinity)
		}
	}
	return m
}

// usefulSides lists the sides that must have a weight, or that may and that some point violates.
func usefulSides(low []*point, r region) (sides []int) {
	for i := range r[0] {
		violated := slices.ContainsFunc(low, func(p *point) bool { return p.g[i] > 0 })
		if slices.ContainsFunc(r, func(box []interval.Interval) bool { return box[i].Lo > 0 || box[i].Hi > 0 && violated }) {
			sides = append(sides, i)
		}
	}
	return sides
}

func (m *bigM) breakSymmetry(symmetry Symmetry) {
	w := m.weights
	for k := 1; k < len(w) && len(w[k]) > 0; k++ {
		switch symmetry {
		case ByFirst:
			m.Constrain("", 0, m.Sub(w[k-1][0], w[k][0]), infinity)
		case ByDiagonal:
			for j := range min(k, len(w[k])) {
				m.Constrain("", 0, m.Sub(w[j][j], w[k][j]), infinity)
			}
		}
	}
}

// owners reads off a solution which aggregation cuts off each point.
func (m *bigM) owners(x []float64, low []*point) []int {
	owners, k := make([]int, len(low)), len(m.weights)
	for n := range low {
		cuts := x[1+n*k:][:k]
		owners[n] = slices.Index(cuts, slices.Max(cuts))
	}
	return owners
}
