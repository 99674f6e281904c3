package operator

import "math"

// The hyperbolic functions, the inverse trigonometric and hyperbolic functions, the error functions and the logistic function.

func init() {
	table[Sinh] = entry{name: "sinh", unary: &curve{
		value:       plain(math.Sinh),
		derivatives: func(x, _ float64) (float64, float64) { return math.Cosh(x), math.Sinh(x) },
		form:        always(steepening(reals)),
		inverse:     invertedBy(math.Asinh),
	}}
	table[Cosh] = entry{name: "cosh", unary: &curve{
		value:       plain(math.Cosh),
		enclose:     within(between(1, inf), math.Cosh),
		derivatives: func(x, _ float64) (float64, float64) { return math.Sinh(x), math.Cosh(x) },
		form:        always(form{domain: reals, left: convexFall, right: convexRise}),
		inverse: func(y, _ float64, left bool) span {
			if left {
				return enclosed(y, -math.Acosh(y))
			}
			return enclosed(y, math.Acosh(y))
		},
	}}
	table[Tanh] = entry{name: "tanh", unary: &curve{
		value:   plain(math.Tanh),
		enclose: within(unit, math.Tanh),
		derivatives: func(x, _ float64) (float64, float64) {
			sech := 1 / math.Cosh(x)
			return sech * sech, -2 * math.Tanh(x) * sech * sech
		},
		peak:    math.Atanh(1 / math.Sqrt(3)),
		form:    always(flattening),
		inverse: invertedBy(math.Atanh),
	}}
	table[Asinh] = entry{name: "asinh", unary: &curve{
		value: plain(math.Asinh),
		derivatives: func(x, _ float64) (float64, float64) {
			first := 1 / math.Hypot(1, x)
			return first, -floats.Clamp(x) * first * first * first
		},
		peak:    1 / math.Sqrt2,
		form:    always(flattening),
		inverse: invertedBy(math.Sinh),
	}}
	table[Acosh] = entry{name: "acosh", unary: &curve{
		value: plain(math.Acosh),
		derivatives: func(x, _ float64) (float64, float64) {
			first := 1 / math.Sqrt(x-1) / math.Sqrt(x+1)
			return first, -floats.Clamp(x) * first * first * first
		},
		form:    always(oneArc(between(1, inf), concaveRise)),
		inverse: invertedBy(math.Cosh),
	}}
	table[Atanh] = entry{name: "atanh", unary: &curve{
		value: plain(math.Atanh),
		derivatives: func(x, _ float64) (float64, float64) {
			first := 1 / ((1 - x) * (1 + x))
			return first, 2 * x * first * first
		},
		form:    always(steepening(unit).withOpenEnds()),
		inverse: invertedBy(math.Tanh),
	}}
	table[Asin] = entry{name: "asin", unary: &curve{
		value:       plain(asin),
		derivatives: asinDerivatives,
		form:        always(steepening(unit)),
		inverse:     invertedBy(math.Sin),
	}}
	table[Acos] = entry{name: "acos", unary: &curve{
		value: plain(acos),
		derivatives: func(x, p float64) (float64, float64) {
			first, second := asinDerivatives(x, p)
			return -first, -second
		},
		form:    always(form{domain: unit, left: convexFall, right: concaveFall}),
		inverse: func(y, _ float64, _ bool) span { return cosine.valueAt(y) },
	}}
	table[Atan] = entry{name: "atan", unary: &curve{
		value: plain(math.Atan),
		derivatives: func(x, _ float64) (float64, float64) {
			first := 1 / (1 + x*x)
			return first, -2 * (floats.Clamp(x) * first) * first
		},
		peak: 1 / math.Sqrt(3),
		form: always(flattening),
		inverse: func(y, _ float64, _ bool) span {
			if math.Abs(y) > math.Pi/2 {
				return between(y*inf, y*inf)
			}
			return tangent.valueAt(y, 0)
		},
	}}
	table[Erf] = entry{name: "erf", unary: &curve{
		value:   plain(math.Erf),
		enclose: within(unit, math.Erf),
		derivatives: func(x, _ float64) (float64, float64) {
			first := 2 / math.SqrtPi * math.Exp(-x*x)
			return first, -2 * (floats.Clamp(x) * first)
		},
		extraError: func(x, _ float64) float64 { return min(x*x, 745) },
		peak:       1 / math.Sqrt2,
		form:       always(flattening),
		inverse:    func(y, _ float64, _ bool) span { return enclosed(y, math.Erfinv(y)).Mul(padded(1, libraryError)) },
	}}
	table[Erfc] = entry{name: "erfc", unary: &curve{
		value:   plain(math.Erfc),
		enclose: within(between(0, 2), math.Erfc),
		derivatives: func(x, _ float64) (float64, float64) {
			first := -2 / math.SqrtPi * math.Exp(-x*x)
			return first, -2 * (floats.Clamp(x) * first)
		},
		extraError: func(x, _ float64) float64 { return min(x*x, 745) },
		peak:       1 / math.Sqrt2,
		form:       always(form{domain: reals, left: concaveFall, right: convexFall}),
	}}
	table[Logistic] = entry{name: "logistic", unary: &curve{
		value:   plain(logistic),
		enclose: within(between(0, 1), logistic),
		derivatives: func(x, _ float64) (float64, float64) {
			first := logistic(x) * logistic(-x)
			return first, -first * math.Tanh(x/2)
		},
		peak: 2 * math.Atanh(1/math.Sqrt(3)),
		form: always(flattening),
	}}
}

// flattening is the form of an S: rising, and steepest at 0.
var flattening = form{domain: reals, left: convexRise, right: concaveRise}

// steepening is the form of a rising function that is flattest at 0.
func steepening(domain span) form { return form{domain: domain, left: concaveRise, right: convexRise} }

// within keeps the padded values of f inside its known image.
func within(image span, f func(float64) float64) func(x, p float64) span {
	return func(x, _ float64) span { return enclosed(x, f(x)).Intersect(image) }
}

// asin stays accurate near ±1, where math.Asin loses digits.
func asin(x float64) float64 { return math.Atan(x / math.Sqrt((1-x)*(1+x))) }

// acos stays accurate near 1, where math.Acos loses half its digits.
func acos(x float64) float64 { return 2 * math.Atan(math.Sqrt((1-x)/(1+x))) }

func asinDerivatives(x, _ float64) (first, second float64) {
	first = 1 / math.Sqrt((1-x)*(1+x))
	return first, x * first * first * first
}

// logistic is 1/(1 + e⁻ˣ), without overflow and with all its digits in the lower tail.
func logistic(x float64) float64 {
	small := math.Exp(-math.Abs(x))
	if x < 0 {
		return small / (1 + small)
	}
	return 1 / (1 + small)
}
