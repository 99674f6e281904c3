package engine

import (
	"slices"

	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// lineage leads from a compiled program, through restarts, to another.
type lineage struct {
	restrictions []restriction
	// ancestors is the fingerprint of the program before the last restart.
	ancestors checkpoint.Fingerprint
}

func (p *Program) descendFrom(parent *Program, r restriction) {
	p.lineage = lineage{append(slices.Clip(parent.restrictions), r), parent.Fingerprint()}
}

// Fingerprint is equal for two programs only if their columns and boxes mean the same, whichever
// releases have compiled them. The program must not be infeasible.
func (p *Program) Fingerprint() checkpoint.Fingerprint {
	return checkpoint.FingerprintOf(func(e *checkpoint.Encoder) {
		row := func(r lp.Row) {
			checkpoint.WriteList(e, r.Index, func(j int32) { e.Int(int(j)) })
			e.Float(r.Coef...)
			e.Float(r.Lower, r.Upper)
		}
		e.Text(string(p.ancestors))
		e.Model(p.reduction.Model)
		e.Box(p.box)
		e.Floats(p.problem.Cost)
		e.Float(p.problem.Offset)
		checkpoint.WriteList(e, p.problem.Integer, e.Bool)
		checkpoint.WriteList(e, p.problem.Rows, row)
		checkpoint.WriteList(e, p.plan.Rows, func(r *lp.Row) { row(*r) })
		// A term may stand for a whole expression, which only its values tell from another.
		sample := make([]float64, len(p.box))
		for j, box := range p.box {
			near := box.Clamp(0)
			sample[j] = 0.382*box.Clamp(near-1) + 0.618*box.Clamp(near+1)
		}
		checkpoint.WriteList(e, p.problem.Terms, func(t lift.Term) {
			e.Int(int(t.Op), int(t.Result), int(t.Args[0]), int(t.Args[1]))
			e.Float(t.Param, t.Value(sample))
		})
	})
}
