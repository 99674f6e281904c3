package program

import (
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Fingerprint is equal for two programs only if their columns and boxes mean the same, whichever
// releases have compiled them. The program must not be infeasible.
func (p *Program) Fingerprint() checkpoint.Fingerprint {
	var ancestors checkpoint.Fingerprint
	if p.parent != nil {
		ancestors = p.parent.Fingerprint()
	}
	return checkpoint.FingerprintOf(func(e *checkpoint.Encoder) {
		row := func(r lp.Row) {
			checkpoint.WriteList(e, r.Index, func(j int32) { e.Int(int(j)) })
			e.Float(r.Coef...)
			e.Float(r.Lower, r.Upper)
		}
		e.Text(string(ancestors))
		e.Model(p.Reduction.Model)
		e.Box(p.Bounds)
		e.Floats(p.Problem.Cost)
		e.Float(p.Problem.Offset)
		checkpoint.WriteList(e, p.Problem.Integer, e.Bool)
		checkpoint.WriteList(e, p.Problem.Rows, row)
		checkpoint.WriteList(e, p.Plan.Rows, func(r *lp.Row) { row(*r) })
		// A term may stand for a whole expression, which only its values tell from another.
		sample := make([]float64, len(p.Bounds))
		for j, box := range p.Bounds {
			near := box.Clamp(0)
			sample[j] = 0.382*box.Clamp(near-1) + 0.618*box.Clamp(near+1)
		}
		checkpoint.WriteList(e, p.Problem.Terms, func(t lift.Term) {
			e.Int(int(t.Op), int(t.Result), int(t.Args[0]), int(t.Args[1]))
			e.Float(t.Param, t.Value(sample))
		})
	})
}
