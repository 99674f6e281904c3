package relax

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
)

// Certificate is the proof of a bound: objective ≥ Bound + Σ Reduced·(x − b), where b is the
// end of Box at which a term is least.
type Certificate struct {
	Bound   float64
	Reduced []float64
	Box     []interval.Interval
}

// Certificate proves the bound of the last solve, if that is Optimal. It holds until the next solve or change of the box.
func (r *Relaxation) Certificate() (Certificate, bool) {
	if !r.Optimal() {
		return Certificate{}, false
	}
	bound := interval.AddDown(r.prover.Bound(&r.LP, &r.solution), r.Offset)
	return Certificate{bound, r.prover.Reduced, r.LP.Box}, bound > -infinity
}

// Clone is a Certificate that stays valid.
func (c Certificate) Clone() Certificate {
	return Certificate{c.Bound, slices.Clone(c.Reduced), slices.Clone(c.Box)}
}

// Tighten removes the points whose objective must pass the cutoff (reduced-cost tightening),
// and reports whether any may be left.
func (c Certificate) Tighten(d *domain.Domain, cutoff float64) bool {
	slack := interval.SubUp(cutoff, c.Bound)
	for j, rate := range c.Reduced {
		if math.Abs(rate)*c.Box[j].Width() > slack && !d.DeduceFromSlack(int32(j), rate, slack, c.Box[j]) {
			return false
		}
	}
	return true
}
