package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

func init() {
	table[Exp] = entry{name: "exp", unary: exponential}
	table[ExpBase] = entry{name: "expbase", unary: exponentialOfBase}
	table[Log] = entry{name: "log", unary: naturalLog}
	table[Log10] = entry{name: "log10", unary: logarithm(log10, math.Log10E, powerOf(10))}
	table[Log2] = entry{name: "log2", unary: logarithm(log2, math.Log2E, powerOf(2))}
	table[XLogX] = entry{name: "xlogx", unary: xLogX}
}

var exponential = &curve{
	value: plain(math.Exp),
	derivatives: func(x, _ float64) (float64, float64) {
		v := math.Exp(x)
		return v, v
	},
	form:    always(oneArc(reals, convexRise)),
	inverse: invertedBy(log),
}

var exponentialOfBase = &curve{
	value:   func(x, base float64) float64 { return pow(base, x) },
	enclose: func(x, base float64) span { return enclosePower(base, x) },
	derivatives: func(x, base float64) (float64, float64) {
		rate := log(base)
		first := rate * pow(base, x)
		return first, rate * first
	},
	extraError: func(x, base float64) float64 { return powerError(base, x) },
	form: func(_ span, base float64) form {
		switch {
		case base > 1:
			return oneArc(reals, convexRise)
		case base == 1:
			return oneArc(reals, constant)
		case base > 0:
			return oneArc(reals, convexFall)
		}
		return oneArc(interval.Empty(), constant)
	},
	inverse: func(y, base float64, _ bool) span { return enclosed(y, log(y)/log(base)) },
}

var naturalLog = logarithm(log, 1, invertedBy(math.Exp))

// logarithm is the rule of scale·log x.
func logarithm(value func(float64) float64, scale float64, inverse func(y, p float64, left bool) span) *curve {
	return &curve{
		value: plain(value),
		derivatives: func(x, _ float64) (float64, float64) {
			first := scale / x
			return first, -first / x
		},
		form:    always(oneArc(nonnegative, concaveRise).withOpenEnds()),
		inverse: inverse,
	}
}

func powerOf(base float64) func(y, p float64, left bool) span {
	return func(y, _ float64, _ bool) span { return enclosePower(base, y) }
}

var xLogX = &curve{
	value: func(x, _ float64) float64 {
		if x == 0 {
			return 0
		}
		return x * log(x)
	},
	derivatives: func(x, _ float64) (float64, float64) { return log(x) + 1, 1 / x },
	slopeNoise:  libraryError * ulp,
	form:        always(form{domain: nonnegative, open: true, turn: 1 / math.E, left: convexFall, right: convexRise}),
}

const smallestNormal = 0x1p-1022

// log is math.Log, which on amd64 is wrong for subnormal numbers.
func log(x float64) float64 {
	if x < smallestNormal {
		return math.Log(x*0x1p54) - 54*math.Ln2
	}
	return math.Log(x)
}

// log2 is exact for the powers of two and, unlike math.Log2, accurate near 1.
func log2(x float64) float64 {
	if fraction, exponent := math.Frexp(x); fraction == 0.5 {
		return float64(exponent - 1)
	}
	return log(x) * math.Log2E
}

// log10 is exact for the powers of ten, as in C, so that its floor counts digits.
func log10(x float64) float64 {
	v := log(x) * math.Log10E
	if n := math.Round(v); math.Abs(n) <= 22 && math.Pow10(int(n)) == x {
		return n
	}
	return v
}
