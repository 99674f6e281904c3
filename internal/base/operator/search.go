package operator

import "math"

// ordinal numbers the floating-point numbers in their order, with 0 for both zeros.
func ordinal(v float64) int64 {
	n := int64(math.Float64bits(math.Abs(v)))
	if v < 0 {
		return -n
	}
	return n
}

// median has as many floating-point numbers toward a as toward b, so that a bisection
// of any interval ends within 64 steps.
func median(a, b float64) float64 {
	i, j := ordinal(a), ordinal(b)
	n := i&j + (i^j)>>1
	if n < 0 {
		return -math.Float64frombits(uint64(-n))
	}
	return math.Float64frombits(uint64(n))
}

// boundary gives the neighbouring numbers between which a test turns true, given
// that it is false at x.Lo, true at x.Hi, and changes once.
func boundary(x span, test func(float64) bool) Split {
	for {
		mid := median(x.Lo, x.Hi)
		switch {
		case mid == x.Lo:
			return Split{x.Lo, x.Hi}
		case test(mid):
			x.Hi = mid
		default:
			x.Lo = mid
		}
	}
}

// findRoot approximates a zero of g, which is negative at below and positive at above, by Newton's
// method. It bisects whenever a step leaves the bracket or does not shrink fast enough.
func findRoot(g func(float64) (value, slope float64), below, above float64) float64 {
	below, above = floats.Clamp(below), floats.Clamp(above)
	t, stride := below/2+above/2, inf
	for range 200 {
		value, slope := g(t)
		if value < 0 {
			below = t
		} else {
			above = t
		}
		step := value / slope
		if math.Abs(step) <= 4*ulp*math.Abs(t) && finite(slope) {
			break
		}
		next := t - step
		if !(min(below, above) < next && next < max(below, above) && math.Abs(step) < 0.45*stride) {
			if next = median(below, above); next == below || next == above {
				break
			}
		}
		t, stride = next, math.Abs(next-t)
	}
	return t
}
