// Package num names the tolerances that several parts of the solver share, and has their small numerical helpers.
// A threshold that only one technique uses is a named constant beside that technique.
package num

import "math"

const (
	// Integrality is the distance within which a number counts as whole.
	Integrality = 1e-6
	// Touching is the relative amount by which two bounds may cross and still count as equal. Rounded data can do that.
	Touching = 1e-9
	// Negligible is a relative change in the objective that is within an LP solver's noise.
	Negligible = 1e-9
	// Improvement is the relative change from which on a better point counts as a heuristic's success.
	Improvement = 1e-6
	// CutViolation is the violation from which on an estimator is worth adding while integers are fractional.
	CutViolation = 1e-7
	// PoolViolation is the same for cuts that only strengthen the relaxation.
	PoolViolation = 1e-5
	// Far is the magnitude from which on a bound or a coefficient would swamp the other terms of a row.
	Far = 1e9
	// Vast stands in for an infinite width or violation where sums and ratios of them are taken.
	Vast = 1e12
)

// Fractionality is the distance to the nearest whole number.
func Fractionality(v float64) float64 { return math.Abs(v - math.Round(v)) }

// IsFractional reports whether v is farther than the tolerance from a whole number.
func IsFractional(v float64) bool { return Fractionality(v) > Integrality }

// Mix adds a word to a hash.
func Mix(hash, word uint64) uint64 { return (hash ^ hash>>31 + word + 1) * 0x9e3779b97f4a7c15 }
