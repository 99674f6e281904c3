package relax

import (
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Writer is an lp.Builder that replaces aliases by the columns that they stand for.
type Writer struct {
	*lp.Builder
	aliases []alias // by column
}

// alias is scale·x[source] + shift. A column that is no alias has scale 0.
type alias struct {
	source       int32
	scale, shift float64
}

func newWriter(p *lift.Problem, plan *convex.Plan) Writer {
	w := Writer{lp.NewBuilder(len(p.Box)), make([]alias, len(p.Box))}
	for _, j := range plan.Aliases {
		sum, _ := p.SumOf(j)
		w.aliases[j] = alias{sum.Index[0], sum.Coef[0], sum.Constant}
	}
	return w
}

// Write starts a new inequality, for AddIfViolated.
func (r *Relaxation) Write() *Writer {
	r.writer.Reset()
	return &r.writer
}

// Unalias is the column that stands in the LP for column j: j itself, unless it is an alias.
func (r *Relaxation) Unalias(j int32) int32 {
	if a := r.writer.aliases[j]; a.scale != 0 {
		return a.source
	}
	return j
}

// AddInexact adds c·x[j], for some c in coef.
func (w *Writer) AddInexact(j int32, coef interval.Interval) {
	if a := w.aliases[j]; a.scale != 0 {
		w.AddConstant(coef.Scale(a.shift))
		j, coef = a.source, coef.Scale(a.scale)
	}
	w.Builder.AddInexact(j, coef)
}

// Add adds coef·x[j].
func (w *Writer) Add(j int32, coef float64) { w.AddInexact(j, interval.Point(coef)) }
