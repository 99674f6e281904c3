package moment

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/polynomial"
)

const roundoff = 0x1p-53

// form is a polynomial in t, and so linear in the moments. On [−1, 1]ⁿ it is within err of the function that it stands for.
type form struct {
	index []int32
	coef  []float64
	err   float64
}

func (f *form) at(y []float64) (sum float64) {
	coef := f.coef[:len(f.index)]
	for k, alpha := range f.index {
		sum += coef[k] * y[alpha]
	}
	return sum
}

func (f *form) addTo(sum []float64, scale float64) {
	for k, alpha := range f.index {
		sum[alpha] += scale * f.coef[k]
	}
}

// normalize scales by a power of two, which is exact, so that the coefficients' magnitudes add up to about 1.
func (f *form) normalize() {
	if size := floats.Norm(f.coef, 1); size > 1e-100 {
		_, exponent := math.Frexp(size)
		scale := math.Ldexp(1, -exponent)
		floats.Scale(scale, f.coef)
		f.err *= scale
	}
}

// scaling is the change of variables x = middle + radius·t, which covers a box. At the ends of an interval, t is ±1 but for
// a few roundoffs of x, which the error of each form allows for.
type scaling struct{ middle, radius []float64 }

func (s *scaling) cover(box []interval.Interval) {
	s.middle, s.radius = s.middle[:0], s.radius[:0]
	for _, x := range box {
		middle := x.Mid()
		s.middle, s.radius = append(s.middle, middle), append(s.radius, max(interval.SubUp(x.Hi, middle), interval.SubUp(middle, x.Lo)))
	}
}

// collector adds up a form.
type collector struct {
	sum     []float64 // by moment
	touched []int32
	used    []bool
}

func (c *collector) add(alpha int32, coef float64) {
	if c.sum[alpha] += coef; !c.used[alpha] {
		c.used[alpha], c.touched = true, append(c.touched, alpha)
	}
}

// take empties the collector into a form, whose memory it uses.
func (c *collector) take(f *form, err float64) {
	f.index, f.coef, f.err = f.index[:0], f.coef[:0], err
	for _, alpha := range c.touched {
		if c.sum[alpha] != 0 {
			f.index, f.coef = append(f.index, alpha), append(f.coef, c.sum[alpha])
		}
		c.sum[alpha], c.used[alpha] = 0, false
	}
	c.touched = c.touched[:0]
}

// substitute writes a polynomial in t. Each coefficient is a sum of products, so its rounding error is at most
// the number of operations times the roundoff times the sum of the products' magnitudes.
func (r *relaxation) substitute(p polynomial.Polynomial, into *form) {
	var size, doubt float64
	operations := 8 * polynomial.MaxDegree
	for k := range p {
		variables, coef := p[k].Variables(), p[k].Coef
		reach := 1.0
		for _, v := range variables {
			reach *= math.Abs(r.middle[v-1]) + r.radius[v-1]
		}
		size, doubt, operations = size+coef.Mag()*reach, doubt+coef.Width()*reach, operations+1<<len(variables)
		r.distribute(coef.Mid(), 0, variables)
	}
	r.operations += int64(12 * operations)
	r.collector.take(into, 2*(doubt+float64(operations)*roundoff*size))
}

// distribute collects coef·(monomial α)·Π (middle + radius·t).
func (r *relaxation) distribute(coef float64, alpha int32, variables []int16) {
	switch {
	case coef == 0:
	case len(variables) == 0:
		r.collector.add(alpha, coef)
	default:
		j := variables[0] - 1
		r.distribute(coef*r.middle[j], alpha, variables[1:])
		r.distribute(coef*r.radius[j], r.times(alpha, r.place[j]), variables[1:])
	}
}
