package certify

import (
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
)

// encloseSolution gives a box that holds the point and a solution of the system f = 0.
//
// Let X = x + [−r, r], let S enclose the slopes of f on X, and let C be any matrix. If
//
//	|C·f(x)| + |I − C·S|·r < r,
//
// then y ↦ y − C·f(y) maps X into itself and C is regular, so that by Brouwer's theorem f has a
// zero in X (Krawczyk 1969; Rump 1983). The left-hand side bounds its distance from x. C is an
// approximate inverse of the Jacobian. It is made and used a row at a time, and never stored.
func (a *attempt) encloseSolution(s *system) ([]span, error) {
	const maxInflations = 4
	k := krawczyk{attempt: a, system: s, misses: make([]span, len(s.rows))}
	for p, i := range s.rows {
		if k.misses[p] = a.residual(i); !a.functions.Defined(i) {
			return nil, a.undefined(i)
		}
	}
	if !slices.ContainsFunc(k.misses, func(miss span) bool { return miss != span{} }) {
		return points(a.x), nil
	}
	radius, worst := k.guessRadius(), 0
	for range maxInflations {
		if err := k.encloseSlopes(radius); err != nil {
			return nil, err
		}
		image, err := k.image(radius)
		if err != nil {
			return nil, err
		}
		inside := true
		for p := range radius {
			if !(image[p] < radius[p]) {
				inside, worst = false, p
			}
			radius[p] = max(radius[p], 8*image[p])
		}
		if inside {
			return k.box(image), nil
		}
	}
	return nil, fmt.Errorf("singular Jacobian: the Krawczyk test of %d equations fails in variable %s",
		len(s.rows), a.model.VariableName(int(s.pivots[worst].column)))
}

// krawczyk holds the terms of the test, all by pivot.
type krawczyk struct {
	*attempt
	*system
	misses []span    // f(x)
	slopes [][]entry // the midpoint of S
	// doubt bounds the radius of S times r, and the rounding errors of products with the midpoint.
	doubt []float64
}

// guessRadius is well above what the rounding errors in f(x) are likely to do to the solution.
func (k *krawczyk) guessRadius() []float64 {
	radius, effect := make([]float64, len(k.rows)), make([]float64, len(k.rows))
	for _, frequency := range []float64{0, 1, 2.4} { // three patterns of signs, as one may cancel
		for p, miss := range k.misses {
			effect[p] = miss.Mag() / k.sizes[p] * math.Cos(frequency*float64(p))
		}
		k.solve(effect)
		for p, pivot := range k.pivots {
			scale := k.scale[pivot.column]
			radius[p] = max(radius[p], 100*math.Abs(effect[p])*scale, 1e-14*math.Abs(k.x[pivot.column]), 1e-20*scale)
		}
	}
	return radius
}

func (k *krawczyk) box(radius []float64) []span {
	box := points(k.x)
	for p, pivot := range k.pivots {
		box[pivot.column] = box[pivot.column].Add(span{Lo: -radius[p], Hi: radius[p]})
	}
	return box
}

// rounding bounds, with much room, the relative error of a sum of products over the pivots.
func (k *krawczyk) rounding() float64 { return float64(len(k.rows)+8) * 0x1p-51 }

// underflow bounds the absolute error of such a sum, also after it is multiplied by a radius.
const underflow = 1e-150

func (k *krawczyk) encloseSlopes(radius []float64) error {
	if !(slices.Max(radius) < 1e100) {
		return fmt.Errorf("singular Jacobian: the Krawczyk test of %d equations diverges", len(k.rows))
	}
	f := k.functions
	f.Evaluate(k.box(radius))
	k.slopes, k.doubt = make([][]entry, len(k.rows)), make([]float64, len(k.rows))
	for p, i := range k.rows {
		if !f.Defined(i) {
			return k.undefined(i)
		}
		variables := f.Variables(i)
		for n, slope := range f.Slopes(i) {
			q := k.pivotOf[variables[n]]
			if q < 0 {
				continue
			}
			if slope.IsEmpty() || !slope.IsBounded() {
				return fmt.Errorf("constraint %s has a jump or a vertical tangent next to the point", k.model.ConstraintName(i))
			}
			mid := slope.Mid()
			k.slopes[p] = append(k.slopes[p], entry{q, mid})
			doubt := interval.AddUp(slope.Shift(-mid).Mag(), interval.MulUp(k.rounding(), math.Abs(mid)))
			k.doubt[p] = interval.AddUp(k.doubt[p], interval.MulUp(doubt, radius[q]))
		}
	}
	return nil
}

// image bounds the left-hand side of the test from above. The inner loops round to nearest, and
// their errors are bounded in advance (Higham 2002, section 3.1).
func (k *krawczyk) image(radius []float64) ([]float64, error) {
	image, product := make([]float64, len(k.rows)), make([]float64, len(k.rows))
	var inverse []entry
	for p, pivot := range k.pivots {
		if p%64 == 0 && k.ctx.Err() != nil {
			return nil, errStopped
		}
		inverse = k.inverseRow(p, inverse)
		var sum float64 // of terms that are not negative
		for _, e := range inverse {
			c := e.value * k.scale[pivot.column] / k.sizes[e.index]
			sum += math.Abs(c) * (k.misses[e.index].Mag() + k.doubt[e.index])
			for _, slope := range k.slopes[e.index] {
				product[slope.index] += c * slope.value
			}
		}
		sum += math.Abs(1-product[p]) * radius[p]
		product[p] = 0
		for _, e := range inverse {
			for _, slope := range k.slopes[e.index] {
				sum += math.Abs(product[slope.index]) * radius[slope.index]
				product[slope.index] = 0
			}
		}
		image[p] = sum*(1+4*k.rounding()) + underflow
	}
	return image, nil
}
