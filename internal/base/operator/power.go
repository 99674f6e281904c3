package operator

import "math"

func init() {
	table[Pow] = entry{name: "pow", unary: constantPower}
	table[SignPow] = entry{name: "signpow", unary: byParameter(signedPowerRule)}
	table[Sqrt] = entry{name: "sqrt", unary: squareRoot}
}

var (
	constantPower = byParameter(powerRule)

	halfPower = powerCurve(0)
	evenPower = powerCurve(1)
	oddPower  = powerCurve(-1)
)

func powerRule(p float64) Unary {
	switch {
	case p == 2:
		return square{evenPower}
	case p == 3:
		return cube{oddPower}
	case p == -1:
		return reciprocal{oddPower}
	case p == 0.5:
		return squareRoot
	case p == 1:
		return identity{oddPower}
	case !isWhole(p):
		return halfPower
	case isOdd(p):
		return oddPower
	}
	return evenPower
}

func signedPowerRule(p float64) Unary {
	switch p {
	case 0:
		return signum
	case 1:
		return identity{oddPower}
	}
	return oddPower
}

// powerCurve is x^p for x ≥ 0 and mirror·|x|^p for x < 0, or undefined there if mirror is 0.
func powerCurve(mirror float64) *curve {
	factor := func(x float64) float64 {
		switch {
		case !math.Signbit(x):
			return 1
		case mirror == 0:
			return math.NaN()
		}
		return mirror
	}
	return &curve{
		value:   func(x, p float64) float64 { return factor(x) * pow(math.Abs(x), p) },
		enclose: func(x, p float64) span { return signed(factor(x), enclosePower(x, p)) },
		derivatives: func(x, p float64) (float64, float64) {
			first, second := powerDerivatives(math.Abs(x), p)
			return math.Copysign(1, x) * factor(x) * first, factor(x) * second
		},
		extraError: func(x, p float64) float64 {
			if isSmallWhole(p) {
				return math.Abs(p)
			}
			return powerError(math.Abs(x), math.Abs(p)+2)
		},
		form: func(_ span, p float64) form { return powerForm(p, mirror) },
		inverse: func(y, p float64, left bool) span {
			size := encloseRoot(math.Abs(y), p)
			if left {
				return size.Neg()
			}
			return size
		},
	}
}

func powerForm(p, mirror float64) form {
	var right, even, odd trend
	switch {
	case p > 1:
		right, even, odd = convexRise, convexFall, concaveRise
	case p == 1:
		right, odd = trend{Affine, Increasing}, trend{Affine, Increasing}
	case p > 0:
		right, odd = concaveRise, convexRise
	case p == 0:
		right, even = constant, constant
	default:
		right, even, odd = convexFall, convexRise, concaveFall
	}
	switch {
	case mirror > 0:
		return form{domain: reals, left: even, right: right, pole: p < 0}
	case mirror < 0:
		return form{domain: reals, left: odd, right: right, pole: p < 0}
	}
	return form{domain: nonnegative, right: right, open: p < 0}
}

// byParameter hands each call to the rule that suits the parameter.
type byParameter func(p float64) Unary

func (rule byParameter) Value(x, p float64) float64 { return rule(p).Value(x, p) }

func (rule byParameter) Derivatives(x, p float64) (first, second float64) {
	return rule(p).Derivatives(x, p)
}

func (rule byParameter) Defined(x span, p float64) bool { return rule(p).Defined(x, p) }

func (rule byParameter) Range(x span, p float64) span { return rule(p).Range(x, p) }

func (rule byParameter) Preimage(y, x span, p float64) span { return rule(p).Preimage(y, x, p) }

func (rule byParameter) DerivativeRanges(x span, p float64) (first, second span, ok bool) {
	return rule(p).DerivativeRanges(x, p)
}

func (rule byParameter) Shape(x span, p float64) (Curvature, Monotonicity) {
	return rule(p).Shape(x, p)
}

func (rule byParameter) Estimate(x span, at float64, side Side, p float64) (Line, bool) {
	return rule(p).Estimate(x, at, side, p)
}

func (rule byParameter) Break(x span, at, p float64) (Split, bool) { return rule(p).Break(x, at, p) }
