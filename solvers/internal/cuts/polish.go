package cuts

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// minEfficacy is the least distance between a cut and the optimum.
	minEfficacy = 1e-4
	// Of a cut's largest coefficient, one below smallCoef goes if that costs little, and none stays below leastCoef.
	smallCoef, leastCoef = 1e-3, 1e-7
)

// candidate is a violated cut.
type candidate struct {
	lp.Row
	norm, score float64
	family      int
}

// maxLength limits the entries of a cut. Dense cuts slow the LP down, and breed denser ones.
func (s *system) maxLength() int { return 15 + int(s.columns)/32 }

// offer makes a candidate of the inequality in the builder, if it is good enough.
func (s *Separator) offer() {
	r, ok := s.builder.Row(s.box)
	if s.spend(40 + 10*len(r.Index)); !ok || !(r.Violation(s.X) > tolerance) {
		return
	}
	s.tightenCoefficients(&r)
	s.makeIntegral(&r)
	if !s.dropSmallCoefficients(&r) || len(r.Index) > s.maxLength() {
		return
	}
	norm := length(r.Coef)
	if efficacy := r.Violation(s.X) / norm; efficacy > minEfficacy {
		s.candidates = append(s.candidates, candidate{Row: r, norm: norm, score: efficacy / math.Sqrt(float64(len(r.Index)))})
	}
}

// tightenCoefficients cuts an integer's coefficient down to the most that the row can be violated
// by: one step from its worst bound then still satisfies the row.
func (s *Separator) tightenCoefficients(r *lp.Row) {
	excess := -r.Upper
	for k, j := range r.Index {
		excess = interval.AddUp(excess, s.box[j].Scale(r.Coef[k]).Hi)
	}
	if !(excess > tolerance) {
		return
	}
	for k, j := range r.Index {
		if s.integer[j] && math.Abs(r.Coef[k]) > excess {
			worst := s.box[j].Hi
			if r.Coef[k] < 0 {
				worst = s.box[j].Lo
			}
			coef := math.Copysign(excess, r.Coef[k])
			r.Upper = interval.AddUp(r.Upper, interval.Point(coef).Shift(-r.Coef[k]).Scale(worst).Hi)
			r.Coef[k] = coef
		}
	}
}

// makeIntegral gives whole coefficients to a cut on integers that has them but for rounding errors and
// a factor. Its side can then be rounded down, and later cuts can use that its slack is an integer.
func (s *Separator) makeIntegral(r *lp.Row) {
	const noise, maxSmallest, maxLargest = 1e-9, 6, 1000
	smallest, largest := infinity, 0.0
	for k, j := range r.Index {
		if !s.integer[j] || !(s.box[j].Mag() < 1e6) {
			return
		}
		smallest, largest = min(smallest, math.Abs(r.Coef[k])), max(largest, math.Abs(r.Coef[k]))
	}
	for multiple := 1.0; multiple <= maxSmallest && largest*multiple <= maxLargest*smallest; multiple++ {
		scale := multiple / smallest
		if slices.ContainsFunc(r.Coef, func(c float64) bool { return fractionality(scale*c) > noise }) {
			continue
		}
		side := interval.MulUp(scale, r.Upper)
		for k, j := range r.Index {
			whole := math.Round(scale * r.Coef[k])
			side = interval.AddUp(side, product(-scale, r.Coef[k]).Shift(whole).Mul(s.box[j]).Hi)
			r.Coef[k] = whole
		}
		r.Upper = math.Floor(side + minFraction)
		return
	}
}

// dropSmallCoefficients scales the row to a largest coefficient in [1, 2), and relaxes it to one
// without tiny ones. It reports whether that is possible.
func (s *Separator) dropSmallCoefficients(r *lp.Row) bool {
	var largest float64
	for _, c := range r.Coef {
		largest = max(largest, math.Abs(c))
	}
	scale := 1 / gridFor(largest, 1)
	r.Upper *= scale
	kept := 0
	for k, j := range r.Index {
		coef, box := scale*r.Coef[k], s.box[j]
		if size := math.Abs(coef); size < smallCoef {
			wanted := coef
			switch {
			case size*box.Width() < 10*tolerance || size < leastCoef && box.Scale(coef).Lo > -minEfficacy:
				wanted = 0
			case size < leastCoef:
				wanted = math.Copysign(leastCoef, coef)
			}
			if wanted != coef {
				r.Upper = interval.AddUp(r.Upper, interval.Point(wanted).Shift(-coef).Mul(box).Hi)
			}
			coef = wanted
		}
		if coef != 0 {
			r.Index[kept], r.Coef[kept] = j, coef
			kept++
		}
	}
	r.Index, r.Coef = r.Index[:kept], r.Coef[:kept]
	return math.Abs(r.Upper) < 1e9
}
