package decompose

import (
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// resource is a coordinate of the space in which the master problem sees a block (section 2.3).
// The row's sides enclose its values.
type resource struct {
	lp.Row
	// less says that the master problem may gain from a lower value, and more from a higher one.
	// The resource of an equality has both.
	less, more bool
	// linked says that it is in a linking row, and not only in the cost.
	linked bool
	// whole says that all its values are whole numbers.
	whole bool
}

func (r *resource) span() interval.Interval { return interval.Interval{Lo: r.Lower, Hi: r.Upper} }

// scale is the size of a large change from the given value.
func (r *resource) scale(at float64) float64 {
	if width := r.Upper - r.Lower; width < 1e9 {
		return max(width, 1e-4*(1+math.Abs(at)))
	}
	return 1 + math.Abs(at)
}

// signs lists the directions in which the resource gets worse.
func (r *resource) signs() []float64 {
	switch {
	case r.less && r.more:
		return []float64{1, -1}
	case r.less:
		return []float64{1}
	}
	return []float64{-1}
}

// within is the row that keeps the resource in an interval.
func (r *resource) within(span interval.Interval) lp.Row {
	return lp.Row{Index: r.Index, Coef: r.Coef, Lower: span.Lo, Upper: span.Hi}
}

// atMost is the row sign·(resource − at) ≤ weight·x[slack].
func (r *resource) atMost(sign, at float64, slack int, weight float64) lp.Row {
	row := lp.Row{Index: append(slices.Clone(r.Index), int32(slack)), Lower: -infinity, Upper: sign * at}
	for _, c := range r.Coef {
		row.Coef = append(row.Coef, sign*c)
	}
	row.Coef = append(row.Coef, -weight)
	return row
}

// findResources takes the block's parts of the linking rows and then of the cost, with parallel
// ones as one. If fewer variables than that are in them, these variables are the resources.
func (b *block) findResources() {
	var rows, variables resourceSet
	parts := make([]lp.Row, 0, len(b.uses)+1)
	for _, u := range b.uses {
		parts = append(parts, u.Row)
	}
	cost := atLeast(b.cost, -infinity)
	cost.Upper = 0
	for i, part := range append(parts, cost) {
		rows.linking, variables.linking = i < len(parts), i < len(parts)
		less, more := part.Upper < infinity, part.Lower > -infinity
		rows.add(part.Index, part.Coef, less, more)
		for k, c := range part.Coef {
			variables.add(part.Index[k:k+1], []float64{math.Copysign(1, c)}, less, more)
		}
	}
	if b.resources = rows.list; len(variables.list) < len(rows.list) {
		b.resources = variables.list
	}
	for i := range b.resources {
		r := &b.resources[i]
		var span interval.Interval
		r.whole = true
		for k, j := range r.Index {
			span = span.Add(b.box[j].Scale(r.Coef[k]))
			r.whole = r.whole && b.model.Variables[j].Integer && enclose.IsWhole(r.Coef[k])
		}
		r.Lower, r.Upper = span.Lo, span.Hi
	}
}

// resourceSet keeps one of each family of parallel rows.
type resourceSet struct {
	list  []resource
	place map[string]int
	// linking says that the rows now added are linking ones.
	linking bool
}

func (s *resourceSet) add(index []int32, coef []float64, less, more bool) {
	if len(index) == 0 || coef[0] == 0 && len(index) == 1 {
		return
	}
	var text []byte
	for k, c := range coef {
		text = fmt.Appendf(text, "%d:%.12g ", index[k], c/coef[0])
	}
	key := string(text)
	k, known := s.place[key]
	if !known {
		if s.place == nil {
			s.place = map[string]int{}
		}
		if len(index) == 1 {
			coef, less, more = []float64{1}, less && coef[0] > 0 || more && coef[0] < 0, more && coef[0] > 0 || less && coef[0] < 0
		}
		s.place[key], s.list = len(s.list), append(s.list, resource{Row: lp.Row{Index: index, Coef: coef}, less: less, more: more, linked: s.linking})
		return
	}
	r := &s.list[k]
	if r.Coef[0]*coef[0] < 0 {
		less, more = more, less
	}
	r.less, r.more = r.less || less, r.more || more
}

// resourcesAt is the image w of a point.
func (b *block) resourcesAt(x []float64) []float64 {
	w := make([]float64, len(b.resources))
	for i := range w {
		w[i] = b.resources[i].Activity(x)
	}
	return w
}

// combine is the cost Σ weights[i]·resource i, by variable.
func (b *block) combine(weights []float64) []float64 {
	cost := make([]float64, len(b.variables))
	for i, r := range b.resources {
		for k, j := range r.Index {
			cost[j] += weights[i] * r.Coef[k]
		}
	}
	return cost
}
