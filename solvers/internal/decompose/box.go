package decompose

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

const boxWork = 100_000

// deriveBox finds the bounds that the blocks cannot see alone: by propagation through the whole
// form, and by LPs over its linear rows. It reports false if no point is left.
func (d *Decomposition) deriveBox() bool {
	whole := d.form.Model.Clone()
	if !d.propagate(whole) {
		return false
	}
	d.optimizeBounds()
	confine(whole, d.box)
	return d.propagate(whole)
}

func (d *Decomposition) propagate(whole *expr.Model) bool {
	program := compile(d.ctx, whole, d.options, true)
	if program.Infeasible() {
		return false
	}
	d.box = program.Box()
	d.auditBox()
	return true
}

// confine gives a model's variables the bounds of a box.
func confine(m *expr.Model, box []interval.Interval) {
	for j, bounds := range box {
		if v := &m.Variables[j]; !v.Semi {
			v.Lower, v.Upper = bounds.Lo, bounds.Hi
		}
	}
}

// optimizeBounds minimises and maximises the blocks' variables over the linear rows, the unbounded ones first.
func (d *Decomposition) optimizeBounds() {
	var (
		solver           simplex.Solver
		prover           lp.Prover
		unbounded, other []int
	)
	for _, b := range d.blocks {
		for _, j := range b.variables {
			if !d.box[j].IsBounded() {
				unbounded = append(unbounded, j)
			} else if !d.box[j].IsPoint() {
				other = append(other, j)
			}
		}
	}
	problem := &lp.Problem{Cost: make([]float64, len(d.box)), Box: d.box, Rows: d.linear}
	basis := lp.SlackBasis(problem)
	for _, j := range append(unbounded, other...) {
		for _, sign := range []float64{1, -1} {
			if d.masterWork > boxWork || d.ctx.Err() != nil {
				return
			}
			problem.Cost[j] = sign
			solution := solver.Solve(d.ctx, problem, &basis, lp.Limits{Cutoff: infinity})
			d.masterWork += solution.Work + int64(len(d.box)+len(d.linear))/20
			if solution.Status == lp.Optimal {
				proven := interval.Interval{Lo: prover.Bound(problem, &solution), Hi: infinity}.Scale(sign)
				if tighter := d.box[j].Intersect(proven); !tighter.IsEmpty() && !(tighter.Width() > 0.99*d.box[j].Width()) {
					d.box[j] = tighter
				}
			}
			problem.Cost[j] = 0
		}
	}
}
