package certify

import (
	"errors"
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// reach is the longest relative step.
	reach = 1e-3
	// stepCost is the cost of a step of one margin, where giving up a margin costs 1.
	stepCost = 1e-5
	// A margin of which more than this share must be given up is not to be had.
	lost = 0.9
)

// restricted is the linearization at a point, with every inequality and bound restricted by a
// margin. The margins are elastic, and the linear program keeps as much of them as it can.
// Those that it cannot keep belong to the inequalities without an interior: pairs, rows that
// fixed integers have closed, and every other combination that forces equality.
//
// Rows and columns are scaled so that the margin is 1.
type restricted struct {
	*attempt
	margin  float64
	problem lp.Problem
	// base is the point, moved inside its restricted bounds. The steps start there.
	base  []float64
	moves [][]move // by variable
	gives []give
	// constraints are those of the rows.
	constraints []int
}

// move is a column that changes a variable in one direction. If it uses up the margin of a bound, bound is that bound.
type move struct {
	column int32
	sign   float64
	bound  float64
}

// give is a column that uses up the margin of one side of a constraint.
type give struct {
	column     int32
	constraint int
	side       float64
}

// stepInside takes one step of a local solve of the restricted problem. It fixes the variables,
// and sets targets for the constraints, that have no room.
func (a *attempt) stepInside(margin float64) error {
	a.functions.Evaluate(points(a.x))
	r := restricted{attempt: a, margin: margin, base: make([]float64, len(a.x)), moves: make([][]move, len(a.x))}
	r.addMoves()
	for i := range a.Sides {
		if err := r.addRow(i); err != nil {
			return err
		}
	}
	basis := lp.SlackBasis(&r.problem)
	step := make([]float64, len(basis.Columns))
	if len(basis.Rows) > 0 {
		limits := lp.Limits{Cutoff: math.Inf(1), Iterations: 1000 + 20*len(basis.Rows)}
		solution := a.simplex.Solve(a.ctx, &r.problem, &basis, limits)
		if solution.Status != lp.Optimal {
			return r.explain(solution)
		}
		step = solution.X
	}
	r.take(step)
	return nil
}

// explain names the constraint that weighs most in the Farkas ray.
func (r *restricted) explain(solution lp.Solution) error {
	if solution.Status != lp.Infeasible {
		return errors.New("the linear program of the restricted problem could not be solved")
	}
	worst := 0
	for k, weight := range solution.Duals {
		if math.Abs(weight) > math.Abs(solution.Duals[worst]) {
			worst = k
		}
	}
	return fmt.Errorf("no interior: near the point, constraint %s contradicts other constraints or bounds", r.model.ConstraintName(r.constraints[worst]))
}

func (r *restricted) addColumn(cost, length float64) int32 {
	r.problem.Cost, r.problem.Box = append(r.problem.Cost, cost), append(r.problem.Box, span{Hi: length})
	return int32(len(r.problem.Cost) - 1)
}

// addMoves prices the steps so that short ones, and among them those that harm the objective least, come first.
func (r *restricted) addMoves() {
	slope := make([]float64, len(r.x))
	if len(r.model.Objectives) > 0 {
		entries, _ := r.gradient(len(r.roots) - 1)
		for _, e := range entries {
			slope[e.index] = r.model.Sense() * e.value
		}
	}
	for j, edge := range r.Box {
		if r.base[j] = r.x[j]; r.fixed[j] {
			continue
		}
		unit := r.margin * r.scale[j]
		keep := min(unit, edge.Width()/4)
		inner := span{Lo: edge.Lo + keep, Hi: edge.Hi - keep}
		r.base[j] = inner.Clamp(r.x[j])
		for _, way := range []struct{ sign, room, bound float64 }{{1, inner.Hi - r.base[j], edge.Hi}, {-1, r.base[j] - inner.Lo, edge.Lo}} {
			if way.room > 0 {
				column := r.addColumn(stepCost*(1.01+way.sign*slope[j]), min(way.room/unit, reach/r.margin))
				r.moves[j] = append(r.moves[j], move{column, way.sign, math.NaN()})
			}
			if way.room < reach*r.scale[j] {
				r.moves[j] = append(r.moves[j], move{r.addColumn(1, keep/unit), way.sign, way.bound})
			}
		}
	}
}

func (r *restricted) addRow(i int) error {
	sides, value := r.Sides[i], r.functions.Range(i)
	if r.target[i] = math.NaN(); sides.IsPoint() {
		r.target[i] = sides.Lo
	}
	if !r.functions.Defined(i) {
		return r.undefined(i)
	}
	entries, size := r.gradient(i)
	if size == 0 {
		if miss := max(sides.Lo-value.Hi, value.Lo-sides.Hi); miss > 0 && !r.movable(i) {
			return fmt.Errorf("no interior: constraint %s is missed by %.1e, and none of its variables can move", r.model.ConstraintName(i), miss)
		}
		return nil
	}
	unit := r.margin * size
	var shift, weight, noise float64 // shift is the change on the way to the base
	for _, e := range entries {
		shift += e.value * (r.base[e.index] - r.x[e.index]) / (r.margin * r.scale[e.index])
		weight += math.Abs(e.value)
		noise += math.Abs(e.value*r.x[e.index]) / r.scale[e.index] * 0x1p-51 / r.margin
	}
	row := &lp.Row{Lower: (sides.Lo-value.Mid())/unit - shift, Upper: (sides.Hi-value.Mid())/unit - shift}
	near := weight * reach / r.margin
	if row.Lower < -near && row.Upper > near {
		return nil
	}
	for _, e := range entries {
		for _, m := range r.moves[e.index] {
			row.Index, row.Coef = append(row.Index, m.column), append(row.Coef, m.sign*e.value)
		}
	}
	// Dependent rows agree only up to rounding, and to the error of linearizing away from their solution.
	noise += 1e-4 + value.Width()/unit + 1e-6*max(row.Lower, -row.Upper, 0)
	keep := min(1+20*noise, sides.Width()/unit/4)
	r.addSide(i, row, &row.Lower, 1, sides.Lo, keep, noise, near)
	r.addSide(i, row, &row.Upper, -1, sides.Hi, keep, noise, near)
	r.problem.Rows, r.constraints = append(r.problem.Rows, row), append(r.constraints, i)
	return nil
}

// addSide moves one limit of a row inward by keep, and adds the column that gives that up again.
func (r *restricted) addSide(i int, row *lp.Row, limit *float64, inward, side, keep, noise, near float64) {
	switch {
	case inward**limit < -near:
		*limit = -inward * math.Inf(1)
	case keep == 0:
		*limit -= inward * noise
	default:
		*limit += inward * (keep - noise)
		column := r.addColumn(1, keep)
		row.Index, row.Coef = append(row.Index, column), append(row.Coef, inward)
		r.gives = append(r.gives, give{column, i, side})
	}
}

func (r *restricted) take(step []float64) {
	isLost := func(column int32) bool { return step[column] > lost*r.problem.Box[column].Hi }
	for j, moves := range r.moves {
		r.x[j] = r.base[j]
		for _, m := range moves {
			if !math.IsNaN(m.bound) && isLost(m.column) {
				r.x[j], r.fixed[j] = m.bound, true
				break
			}
			r.x[j] += m.sign * step[m.column] * r.margin * r.scale[j]
		}
		r.x[j] = r.Box[j].Clamp(r.x[j])
	}
	for _, g := range r.gives {
		if isLost(g.column) {
			r.target[g.constraint] = g.side
		}
	}
}
