package barrier

import "math"

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func clamp(v, lower, upper float64) float64 {
	switch {
	case v < lower:
		return lower
	case v > upper:
		return upper
	}
	return v
}

// largest is the maximum norm, or NaN.
func largest(v []float64) float64 {
	norm := 0.0
	for _, x := range v {
		if a := math.Abs(x); a > norm {
			norm = a
		} else if math.IsNaN(a) {
			return a
		}
	}
	return norm
}

func dot(a, b []float64) float64 {
	sum := 0.0
	for k, x := range a {
		sum += x * b[k]
	}
	return sum
}

func meanSquare(v []float64) float64 { return dot(v, v) / float64(max(1, len(v))) }

// interpolate sets out to from + t·(to − from).
func interpolate(out, from, to []float64, t float64) {
	for k, v := range from {
		out[k] = v + t*(to[k]-v)
	}
}
