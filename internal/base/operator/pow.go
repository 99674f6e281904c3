package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

// Powers of a nonnegative number, as values and as enclosures.

const (
	// Whole exponents up to this size are multiplied out, which keeps exact results exact.
	smallExponent = 64
	// Beyond this exponent the repeated squaring in math.Pow loses more than exp(p·log x).
	largeExponent = 1024
)

func isSmallWhole(p float64) bool { return math.Abs(p) <= smallExponent && p == float64(int(p)) }

// pow is x^p for x ≥ 0.
func pow(x, p float64) float64 {
	switch {
	case math.IsNaN(x) || math.IsNaN(p):
		return math.NaN()
	case isSmallWhole(p):
		product := 1.0
		for n := int(math.Abs(p)); n > 0; n, x = n>>1, x*x {
			if n&1 == 1 {
				product *= x
			}
		}
		if p < 0 {
			return 1 / product
		}
		return product
	case p == 0.5:
		return math.Sqrt(x)
	case x != 1 && (x < smallestNormal || math.Abs(p) > largeExponent):
		return math.Exp(p * log(x))
	}
	return math.Pow(x, p)
}

// powerError bounds the error of pow in ulps, also if p itself was rounded.
func powerError(x, p float64) float64 {
	const worst = 3 * 745 // no finite nonzero result has a larger logarithm than 745
	_, exponent := math.Frexp(x)
	logSize := (math.Abs(float64(exponent)) + 1) * math.Ln2
	p = math.Abs(p)
	if x < smallestNormal || p > largeExponent {
		return min(3*p*logSize, worst)
	}
	return p + min((1+p/2)*logSize, worst)
}

// enclosePower encloses x^p for x ≥ 0.
func enclosePower(x, p float64) span {
	x = math.Abs(x)
	switch {
	case isLandmark(x) || !finite(p):
		return interval.Point(math.Pow(x, p))
	case isSmallWhole(p):
		product, factor := interval.Point(1), interval.Point(x)
		for n := int(math.Abs(p)); n > 0; n >>= 1 {
			if n&1 == 1 {
				product = between(interval.MulDown(product.Lo, factor.Lo), interval.MulUp(product.Hi, factor.Hi))
			}
			if n > 1 {
				factor = factor.Square()
			}
		}
		if p < 0 {
			return between(interval.DivDown(1, product.Hi), interval.DivUp(1, product.Lo))
		}
		return product
	case p == 0.5:
		return interval.Point(x).Sqrt()
	}
	return padded(pow(x, p), libraryError+powerError(x, p))
}

// encloseRoot encloses y^(1/p) for y ≥ 0.
func encloseRoot(y, p float64) span {
	q := 1 / p
	switch {
	case isLandmark(y) || math.FMA(p, q, -1) == 0:
		return enclosePower(y, q)
	case p == 3:
		return padded(math.Cbrt(y), libraryError)
	}
	return padded(pow(y, q), libraryError+powerError(y, q))
}

// powerDerivatives are those of x^p for x ≥ 0.
func powerDerivatives(x, p float64) (first, second float64) {
	switch p {
	case 0, 1:
		return p, 0
	case 2:
		return 2 * x, 2
	}
	first = p * pow(x, p-1)
	if size := math.Abs(first); 1/huge < size && size < huge {
		return first, (p - 1) * first / x
	}
	return first, p * (p - 1) * pow(x, p-2)
}
