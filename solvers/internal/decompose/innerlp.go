package decompose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

// innerProblem is the LP (27) over some columns. Its rows are the global ones, and then
// those on the weights z. Its variables are the explicit ones, two slacks a row, and the weights.
type innerProblem struct{ lp.Problem }

func (d *Decomposition) newInnerProblem(box []interval.Interval, penalty float64) *innerProblem {
	p := &innerProblem{lp.Problem{Cost: gather(d.form.Cost, d.explicit), Box: gather(box, d.explicit)}}
	place := make([]int32, len(box))
	for k, j := range d.explicit {
		place[j] = int32(k + 1)
	}
	for _, whole := range d.global {
		row := &lp.Row{Lower: whole.Lower, Upper: whole.Upper}
		for k, j := range whole.Index {
			if place[j] > 0 {
				addEntry(row, place[j]-1, whole.Coef[k])
			}
		}
		addEntry(row, p.addVariable(penalty, infinity), -1)
		addEntry(row, p.addVariable(penalty, infinity), 1)
		p.Rows = append(p.Rows, row)
	}
	return p
}

func addEntry(row *lp.Row, j int32, coef float64) {
	row.Index, row.Coef = append(row.Index, j), append(row.Coef, coef)
}

func (p *innerProblem) addVariable(cost, upper float64) int32 {
	p.Cost, p.Box = append(p.Cost, cost), append(p.Box, interval.Interval{Hi: upper})
	return int32(len(p.Cost) - 1)
}

// addWeights adds a variable for each column, and a row that gives their sum the value total.
func (p *innerProblem) addWeights(b *block, columns []*column, total float64) *lp.Row {
	sum := &lp.Row{Lower: total, Upper: total}
	for _, c := range columns {
		z := p.addVariable(c.cost, infinity)
		addEntry(sum, z, 1)
		for i, amount := range c.usage {
			if math.Abs(amount) > 1e-11 {
				addEntry(p.Rows[b.uses[i].link], z, amount)
			}
		}
	}
	p.Rows = append(p.Rows, sum)
	return sum
}

// innerSolution is a solution of the inner LP. Its value is no bound.
type innerSolution struct {
	selection
	// value includes the penalty for the slacks.
	value float64
	// x is the point that the weights combine the columns to.
	x       []float64
	support [][]weighted
	// duals and slacks go by global row. A slack is positive where the row's upper side is exceeded.
	duals, slacks []float64
	largestSlack  float64
}

// weighted is a column with a positive weight z.
type weighted struct {
	*column
	weight float64
}

func (s *innerSolution) hasSlack() bool { return s.largestSlack > 1e-7 }

// solveSlackMaster solves (27) over the columns in the selected cells, which is (54).
// It gives nil if a cell has no column, or the LP solver fails.
func (d *Decomposition) solveSlackMaster(in selection, penalty float64) *innerSolution {
	p := d.newInnerProblem(in.box, penalty)
	for len(d.explicitStates) < len(p.Cost) {
		d.explicitStates = append(d.explicitStates, lp.AtLower)
	}
	d.rowStates = append(d.rowStates, make([]lp.State, len(d.global)+len(d.blocks)-len(d.rowStates))...)
	basis := lp.Basis{Columns: slices.Clone(d.explicitStates), Rows: d.rowStates}
	for k, b := range d.blocks {
		columns := b.columnsIn(in.cells[k])
		if len(columns) == 0 {
			return nil
		}
		p.addWeights(b, columns, 1)
		for _, c := range columns {
			basis.Columns = append(basis.Columns, c.state)
		}
	}
	solution := new(simplex.Solver).Solve(d.ctx, &p.Problem, &basis, lp.Limits{Cutoff: infinity})
	d.masters.lp++
	d.masterWork += solution.Work + int64(len(p.Cost))
	if solution.Status != lp.Optimal {
		return nil
	}
	s := &innerSolution{selection: in, value: d.form.Offset + floats.Dot(p.Cost, solution.X), duals: solution.Duals[:len(d.global)]}
	d.readInnerSolution(s, solution.X, basis.Columns)
	return s
}

func (d *Decomposition) readInnerSolution(s *innerSolution, values []float64, states []lp.State) {
	s.x = make([]float64, len(d.box))
	for k, j := range d.explicit {
		s.x[j] = values[k]
	}
	for i := range d.global {
		pair := values[len(d.explicit)+2*i:]
		s.slacks = append(s.slacks, pair[0]-pair[1])
		s.largestSlack = max(s.largestSlack, pair[0], pair[1])
	}
	next := copy(d.explicitStates, states)
	s.support = make([][]weighted, len(d.blocks))
	for k, b := range d.blocks {
		for _, c := range b.columnsIn(s.cells[k]) {
			if z := values[next]; z > 1e-12 {
				s.support[k] = append(s.support[k], weighted{c, z})
				for l, j := range b.variables {
					s.x[j] += z * c.x[l]
				}
			}
			c.state = states[next]
			next++
		}
	}
}

// slackDirections gives duals that price only the rows with the largest slacks (section 3.3).
func (s *innerSolution) slackDirections() []float64 {
	duals := make([]float64, len(s.slacks))
	for i, slack := range s.slacks {
		if math.Abs(slack) > 0.1*s.largestSlack {
			duals[i] = -math.Copysign(1, slack)
		}
	}
	return duals
}
