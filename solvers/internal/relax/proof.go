package relax

import (
	"iter"
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// MarkGlobal declares that the LP's cuts hold at every point of interest. It is for the root, before any other thread has them.
func (r *Relaxation) MarkGlobal() {
	for _, s := range r.cuts {
		s.global = true
	}
}

// Pooled lists the pool's rows.
func (r *Relaxation) Pooled() iter.Seq[*lp.Row] {
	return func(yield func(*lp.Row) bool) {
		for _, c := range r.pool {
			if !yield(&c.Row) {
				return
			}
		}
	}
}

// DualProof follows a solve that has closed its node. It adds up the rows, with the duals as weights, to one that holds at all
// points of rootBox whose value is below limit (Witzig, Berthold and Heinz 2017). Cuts that hold only near the node are left out,
// so the node's box need not violate it.
func (r *Relaxation) DualProof(rootBox []interval.Interval, limit float64) (lp.Row, bool) {
	s, w := &r.solution, r.Write().Builder
	if !r.current || len(s.Duals) != len(r.LP.Rows) || s.Status != lp.Infeasible && limit == infinity {
		return lp.Row{}, false
	}
	if s.Status != lp.Infeasible {
		for j, c := range r.LP.Cost {
			if c != 0 {
				w.Add(int32(j), c)
			}
		}
		w.AddConstant(interval.Point(r.Offset).Shift(-limit))
	}
	entries := len(r.LP.Cost) / 10
	for i, y := range s.Duals {
		row, side := r.LP.Rows[i], r.LP.Rows[i].Lower
		if y < 0 {
			side = row.Upper
		}
		if y == 0 || math.IsInf(side, 0) || math.IsNaN(y) || i >= r.fixed && !r.cuts[i-r.fixed].global {
			continue
		}
		for k, j := range row.Index {
			w.AddInexact(j, interval.Point(row.Coef[k]).Scale(-y))
		}
		w.AddConstant(interval.Point(side).Scale(y))
		entries += len(row.Index)
	}
	r.meter.Add(1 + int64(entries)/30)
	return w.Row(rootBox)
}
