package interval

import "math"

// Each operation rounds to nearest, finds the sign of the error exactly, and steps to the
// neighbouring number only if the result lies on the wrong side. The float64 conversions keep
// the compiler from fusing a product, also one of the caller's, with a later sum, as it does on arm64.

var inf = math.Inf(1)

// NextDown is the largest number below v, or −∞ for −∞.
func NextDown(v float64) float64 {
	if v == 0 {
		return -math.SmallestNonzeroFloat64
	}
	if v >= -math.MaxFloat64 {
		return stepDown(v)
	}
	return v
}

// NextUp is the smallest number above v, or +∞ for +∞.
func NextUp(v float64) float64 { return 0 - NextDown(-v) }

// stepDown is NextDown for any v but +0, −∞ and NaN.
func stepDown(v float64) float64 {
	bits := int64(math.Float64bits(v))
	return math.Float64frombits(uint64(bits - (bits>>63 | 1)))
}

// stepUp is NextUp for any v but −0, +∞ and NaN.
func stepUp(v float64) float64 {
	bits := int64(math.Float64bits(v))
	return math.Float64frombits(uint64(bits + (bits>>63 | 1)))
}

// corrected is v rounded down, given a number with the sign of the exact result minus v.
// That sign survives underflow, and an exact v gives +0. It does not branch, as the sign is random.
func corrected(v, residual float64) float64 {
	bits := int64(math.Float64bits(v))
	return math.Float64frombits(uint64(bits - (bits>>63|1)&(int64(math.Float64bits(residual))>>63)))
}

// AddDown is a + b rounded toward −∞. For ∞ − ∞ it is −∞.
func AddDown(a, b float64) float64 {
	a, b = float64(a), float64(b)
	s := a + b
	if s-a > b || s-b > a { // subtracting the larger operand is exact (Dekker 1971)
		return stepDown(s)
	}
	if s != s {
		return -inf
	}
	return s
}

// AddUp is a + b rounded toward +∞. For ∞ − ∞ it is +∞.
func AddUp(a, b float64) float64 {
	a, b = float64(a), float64(b)
	s := a + b
	if s-a < b || s-b < a {
		return stepUp(s)
	}
	if s != s {
		return inf
	}
	return s
}

// SubDown is a − b rounded toward −∞.
func SubDown(a, b float64) float64 { return AddDown(a, -b) }

// SubUp is a − b rounded toward +∞.
func SubUp(a, b float64) float64 { return AddUp(a, -b) }

// MulDown is a·b rounded toward −∞, with 0·∞ = 0.
func MulDown(a, b float64) float64 {
	p := float64(a * b)
	if residual := math.FMA(a, b, -p); residual == residual {
		return corrected(p, residual)
	}
	if p != p {
		return 0
	}
	return p
}

// MulUp is a·b rounded toward +∞, with 0·∞ = 0.
func MulUp(a, b float64) float64 { return 0 - MulDown(-a, b) }

// DivDown is a/b rounded toward −∞. For 0/0 and ∞/∞ it is the least limit that the signs allow.
func DivDown(a, b float64) float64 {
	if b < 0 {
		a, b = -a, -b
	}
	q := a / b
	switch residual := math.FMA(-q, b, a); {
	case residual == residual:
		return corrected(q, residual)
	case q == q:
		return q
	case a > 0:
		return 0
	}
	return -inf
}

// DivUp is a/b rounded toward +∞. For 0/0 and ∞/∞ it is the greatest limit that the signs allow.
func DivUp(a, b float64) float64 { return 0 - DivDown(-a, b) }

func sqrtDown(v float64) float64 {
	r := math.Sqrt(v)
	if MulUp(r, r) > v {
		return NextDown(r)
	}
	return r
}

func sqrtUp(v float64) float64 {
	r := math.Sqrt(v)
	if MulDown(r, r) < v {
		return NextUp(r)
	}
	return r
}
