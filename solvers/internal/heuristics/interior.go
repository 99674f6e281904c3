package heuristics

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// interior serves an LP solution on an edge that the model excludes: a jump, or the end of an
// open domain. It solves the LP again with the operands concerned kept a little off their bounds.
type interior struct {
	plugin.Tools
	saved relax.Snapshot
}

// NewInterior returns the heuristic.
func NewInterior(t plugin.Tools) plugin.Heuristic { return &interior{Tools: t} }

func (h *interior) Due(plugin.Node) bool { return isStuck(&h.Tools) }

func (h *interior) Run(n plugin.Node) {
	const relativeMargin = 1e-7
	h.offerNudged(n)
	d, x, narrowed := h.Domain, n.Point(), false
	defer d.Undo(d.Mark())
	for k := range h.Problem.Terms {
		t := &h.Problem.Terms[k]
		if !enclose.Jumps(t.Op) && t.Defined(d.Box) {
			continue
		}
		for _, j := range t.Operands() {
			box := d.Box[j]
			margin := min(box.Width()/4, relativeMargin*(1+math.Abs(x[j])))
			narrowed = !h.Problem.Integer[j] && d.Try(j, interval.Interval{Lo: box.Lo + margin, Hi: box.Hi - margin}) || narrowed
		}
	}
	if narrowed {
		h.LP.Save(&h.saved)
		defer h.LP.Restore(&h.saved)
		if h.LP.Solve(n.Context(), math.Inf(1), 0) == relax.Solved {
			n.Offer(h.LP.X, "relaxation")
		}
	}
}

// offerNudged serves a point that presolve's rounding has put just past the edge of a domain.
// The constraints' tolerance lets all continuous variables shrink or grow by a little more than that.
func (h *interior) offerNudged(n plugin.Node) {
	const share = 1e-14
	m, x := h.Original, h.Reduction.NewPostsolver().Expand(n.Point())
	if h.Meter.Add(int64(m.Len()) / 50); !presolve.MissesDomainByRounding(m, x) {
		return
	}
	for _, factor := range []float64{1 - share, 1 + share} {
		nudged := slices.Clone(x)
		for j, v := range m.Variables {
			if !v.Integer && x[j] != 0 {
				nudged[j] = min(max(factor*x[j], v.Lower), v.Upper)
			}
		}
		n.OfferOriginal(nudged, "relaxation")
	}
}
