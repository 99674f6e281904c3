package relax

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/cuts"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Cutter adds the cuts that follow from integrality to a Relaxation, during one solve.
type Cutter struct {
	r         *Relaxation
	separator *cuts.Separator
	inTree    bool
}

// NewCutter returns a Cutter whose first round must be at the root.
func (r *Relaxation) NewCutter(implications []lp.Implication) *Cutter {
	inLP := make([]bool, len(r.LP.Box)) // the values of the other columns mean nothing
	for _, row := range r.LP.Rows {
		for _, j := range row.Index {
			inLP[j] = true
		}
	}
	implications = slices.DeleteFunc(slices.Clone(implications), func(i lp.Implication) bool {
		return !inLP[i.Switch] || !inLP[i.Column]
	})
	r.Work += int64(len(inLP)+len(r.LP.Rows)+len(implications)) / 20
	return &Cutter{r: r, separator: cuts.New(r.problem.Integer, implications, r.unitProducts())}
}

// Fork gives a Cutter that has left the root to another Relaxation of the same problem.
func (c *Cutter) Fork(r *Relaxation) *Cutter {
	return &Cutter{r: r, separator: c.separator.Fork(), inTree: true}
}

func (r *Relaxation) unitProducts() (products []cuts.Product) {
	unit := func(j int32) bool {
		return r.LP.Box[j] == interval.Interval{Lo: 0, Hi: 1} && r.writer.aliases[j].scale == 0
	}
	listed := make([]bool, len(r.problem.Terms))
	for _, side := range r.plan.Sides {
		if t := &r.problem.Terms[side.Term]; t.Op == expr.OpMul && t.Args[0] != t.Args[1] && unit(t.Args[0]) && unit(t.Args[1]) && !listed[side.Term] {
			listed[side.Term], products = true, append(products, cuts.Product{Result: t.Result, Factors: t.Args})
		}
	}
	return products
}

// Separate adds a round of cuts that hold on the present box, and counts them. Each family of cuts
// may take the given work.
func (c *Cutter) Separate(effort int64) int {
	r := c.r
	if !r.Optimal() || len(r.solution.Duals) != len(r.LP.Rows) {
		return 0
	}
	rows, work := c.separator.Separate(cuts.Context{
		Problem: &r.LP, ModelRows: r.fixed, X: r.X, Duals: r.solution.Duals, Tableau: &r.solver,
		Effort: effort, Thorough: !c.inTree,
	})
	r.Work += work
	for _, row := range rows {
		r.add(&cut{Row: row, side: lift.None, integer: true})
	}
	return len(rows)
}

// DropSlack removes the cuts that have been slack in the given number of solves in a row.
func (c *Cutter) DropSlack(solves uint8) {
	c.r.remove(func(s slot, state lp.State) bool { return s.integer && s.age >= solves && state == lp.Basic })
}

// DropAll removes the cuts.
func (c *Cutter) DropAll() { c.r.remove(func(s slot, _ lp.State) bool { return s.integer }) }

// LeaveRoot pools the cuts so far, so that they come back wherever they are violated.
func (c *Cutter) LeaveRoot() {
	c.inTree = true
	for _, s := range c.r.cuts {
		if s.integer {
			c.r.pool = append(c.r.pool, s.cut)
		}
	}
}
