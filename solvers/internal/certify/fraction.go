package certify

import (
	"math"
	"math/big"
)

// guessFractions moves each free variable to a simple fraction nearby, if there is one. Where more
// equations than variables meet, no existence test applies, and such a point is the likely reason.
func (a *attempt) guessFractions() witness {
	w := witness{box: points(a.x), fractions: map[int]polynomial{}}
	for j, v := range a.x {
		if a.fixed[j] {
			continue
		}
		if fraction, ok := simpleFraction(v); ok && within(enclosure(fraction), a.Box[j]) {
			w.box[j], w.fractions[j] = enclosure(fraction), constant(fraction)
		}
	}
	return w
}

// simpleFraction is the first convergent of v's continued fraction that is near v, if its denominator is small.
func simpleFraction(v float64) (*big.Rat, bool) {
	const maxDenominator, near = 1e4, 1e-9
	p, q, lastP, lastQ := math.Floor(v), 1.0, 1.0, 0.0
	for rest := v - p; q <= maxDenominator && math.Abs(v) < 1e9; {
		if math.Abs(p/q-v) <= near {
			return big.NewRat(int64(p), int64(q)), true
		}
		whole := math.Floor(1 / rest)
		p, q, lastP, lastQ, rest = whole*p+lastP, whole*q+lastQ, p, q, 1/rest-whole
	}
	return nil, false
}
