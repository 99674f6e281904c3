// Package debugsol follows a known optimal point through a search, and names the first step that cuts it off.
package debugsol

import (
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/objective"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// A known solution is itself feasible only within a tolerance. So it is watched in the boxes that
// hold it to within inside, and counts as lost when it is out by more than outside.
const inside, outside = 1e-9, 1e-5

// The columns of terms and sums may magnify an error of the variables by this factor.
const magnification = 100

// Loses reports whether a box misses a point with all columns, of which the first are variables.
func Loses(box []interval.Interval, point []float64, variables int) bool {
	return missed(box, point, variables, outside) != lift.None
}

// missed gives a column whose value is not in the box, or lift.None.
func missed(box []interval.Interval, point []float64, variables int, tolerance float64) int32 {
	for j, v := range point {
		if j == variables {
			tolerance *= magnification
		}
		if math.Abs(box[j].Clamp(v)-v) > tolerance*(1+math.Abs(v)) {
			return int32(j)
		}
	}
	return lift.None
}

// Watcher checks the steps of one search. Without a Point it finds nothing.
type Watcher struct {
	Point     []float64
	Domain    *domain.Domain
	Objective *objective.Objective
	// Blame gets the name of a step that has lost the point.
	Blame func(step string)

	// replaced says that the step that is running has given up the point for a symmetric one.
	replaced bool
}

// value is above the point's objective by more than its error.
func (w *Watcher) value() float64 {
	value := w.Objective.Value(w.Point)
	return value + outside*(1+math.Abs(value))
}

// Watching reports whether the present box holds the point, and the search still needs it.
// Its answer before a step goes to the check after that step.
func (w *Watcher) Watching() bool { return w.needs(w.Domain.Box) }

func (w *Watcher) needs(box []interval.Interval) bool {
	return w.Point != nil && w.value() < w.Objective.Cutoff && missed(box, w.Point, w.Domain.Problem().Variables, inside) == lift.None
}

// Within gives the point's variables if a box holds it and the search still needs it, and else nil.
func (w *Watcher) Within(box []interval.Interval) []float64 {
	if !w.needs(box) {
		return nil
	}
	return w.Point[:w.Domain.Problem().Variables]
}

// CheckBox checks a step that has tightened the box or, if that is not open, has closed it.
// The step may have found a point that makes the watched one needless.
func (w *Watcher) CheckBox(watched, open bool, step string) {
	if !watched || w.replaced || w.value() >= w.Objective.Cutoff {
		w.replaced = w.replaced && !watched
		return
	}
	j := missed(w.Domain.Box, w.Point, w.Domain.Problem().Variables, outside)
	for _, e := range slices.Backward(w.Domain.Trail()) {
		if e.Column == j && e.Reason.Kind != domain.Decision && e.Reason.Kind != domain.ByTechnique {
			w.Blame(step + ", through " + w.Domain.Describe(e.Reason))
			return
		}
	}
	if j != lift.None || !open {
		w.Blame(step)
	}
}

// CheckBound checks a bound that a step has proved for the present box.
func (w *Watcher) CheckBound(watched bool, bound float64, step string) {
	if watched && bound > w.value() {
		w.Blame(fmt.Sprintf("%s, with the bound %g", step, bound))
	}
}

// CheckPart checks a bound that a step has proved for a part of the root's box. The part restricts the first variables, or none.
func (w *Watcher) CheckPart(rootBox, part []interval.Interval, bound float64, step string) {
	w.CheckBound(w.needs(rootBox) && missed(part, w.Point[:len(part)], len(part), inside) == lift.None, bound, step)
}

// CheckRow checks a row that a step has proved for the present box.
func (w *Watcher) CheckRow(watched bool, row *lp.Row, step func() string) {
	if !watched {
		return
	}
	scale := 1.0
	for k, j := range row.Index {
		scale = max(scale, math.Abs(row.Coef[k]*w.Point[j]))
	}
	if violation := row.Violation(w.Point); violation > outside*scale {
		w.Blame(fmt.Sprintf("%s, violated by %g", step(), violation))
	}
}

// CheckLearned checks a constraint that is to hold at all points of interest in the root's box.
func (w *Watcher) CheckLearned(l *domain.Learned, rootBox []interval.Interval) {
	if !w.needs(rootBox) {
		return
	}
	misses := func(b domain.Bound) bool { // by more than the point's own error, or on the edge, where a nogood says little
		margin := outside * magnification * (1 + math.Abs(b.Value))
		if w.Domain.Problem().Integer[b.Column] {
			margin = -0.5
		}
		return b.Upper && w.Point[b.Column] > b.Value-margin || !b.Upper && w.Point[b.Column] < b.Value+margin
	}
	if l.Nogood == nil {
		w.CheckRow(true, &l.Row, func() string { return "a dual proof" })
	} else if !slices.ContainsFunc(l.Nogood, misses) {
		w.Blame("a learned conflict")
	}
}

// Replace goes on with a point that is said to be symmetric to the present one. It must be as good, and violate no row by more.
func (w *Watcher) Replace(image []float64) {
	worst := func(x []float64) (most float64) {
		for i := range w.Domain.Problem().Rows {
			most = max(most, w.Domain.Problem().Rows[i].Violation(x))
		}
		return most
	}
	if !(w.Objective.Value(image) <= w.value() && worst(image) <= worst(w.Point)+magnification*outside) {
		w.Blame("a permutation that is no symmetry")
	}
	w.Point, w.replaced = image, true
}

// CheckLP checks the rows and the bound of a relaxation that has been solved.
func (w *Watcher) CheckLP(watched bool, r *relax.Relaxation) {
	for i := 0; watched && i < len(r.LP.Rows); i++ {
		w.CheckRow(watched, r.LP.Rows[i], func() string { return r.Describe(i) })
	}
	w.CheckBound(watched, r.Bound, "the LP")
}
