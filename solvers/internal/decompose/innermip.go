package decompose

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const innerMIPWork = 500_000

// choice is the binary t_u of a cell.
type choice struct {
	block    int
	cell     *cell
	variable int32
}

// solveInnerMIP selects a cell for each block and the explicit integers by (46), and generates
// columns there. It gives nil if it finds no selection.
func (d *Decomposition) solveInnerMIP(last *innerSolution) *innerSolution {
	model, choices := d.innerMIP()
	q := engine.NewQuery(d.options)
	q.WorkLimit, q.Light = innerMIPWork, true
	outcome, _ := compile(d.ctx, model, d.options, false).NewSolver().Solve(d.ctx, q) // no debug solution, so no error
	d.masters.mip++
	d.masterWork += outcome.Work + 3*int64(model.Len())
	if outcome.X == nil {
		return nil
	}
	cells, x := make([]*cell, len(d.blocks)), make([]float64, len(d.box))
	for _, c := range choices {
		if outcome.X[c.variable] == 1 {
			cells[c.block] = c.cell
		}
	}
	for k, j := range d.explicit {
		x[j] = outcome.X[k]
	}
	return d.restrictedColGen(d.fixIntegers(cells, x), last.duals, selectedRounds).master
}

// innerMIP states (46). Each cell has its own weights, which add up to its binary: that has the
// same solutions as (47), with fewer nonzeros and a tighter relaxation.
func (d *Decomposition) innerMIP() (*expr.Model, []choice) {
	var choices []choice
	p := d.newInnerProblem(d.box, d.penalty)
	for k, b := range d.blocks {
		one := &lp.Row{Lower: 1, Upper: 1}
		for _, c := range slices.DeleteFunc(b.root.leaves(), func(c *cell) bool { return len(b.columnsIn(c)) == 0 }) {
			t := p.addVariable(0, 1)
			addEntry(p.addWeights(b, b.columnsIn(c), 0), t, -1)
			addEntry(one, t, 1)
			choices = append(choices, choice{k, c, t})
		}
		p.Rows = append(p.Rows, one)
	}
	m := new(expr.Model)
	for _, box := range p.Box {
		m.Continuous("", box.Lo, box.Hi)
	}
	for k, j := range d.explicit {
		m.Variables[k].Integer = d.form.Model.Variables[j].Integer
	}
	for _, c := range choices {
		m.Variables[c.variable].Integer = true
	}
	for _, row := range p.Rows {
		row.AddTo(m)
	}
	cost := atLeast(p.Cost, 0)
	m.Minimize(m.Add(m.Const(d.form.Offset), cost.Node(m, m.Var)))
	return m, choices
}
