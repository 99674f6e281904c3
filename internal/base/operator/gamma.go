package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

func init() {
	table[Gamma] = entry{name: "gamma", unary: gamma}
	table[LogGamma] = entry{name: "loggamma", unary: logGamma}
}

const (
	// digammaNoise is the absolute error of digamma near its zeros.
	digammaNoise = 32 * ulp
	// gammaMinimum is the positive zero of digamma.
	gammaMinimum = 1.4616321449683623
)

var positiveGamma = form{domain: nonnegative, open: true, turn: gammaMinimum, left: convexFall, right: convexRise}

var logGamma = &curve{
	value: func(x, _ float64) float64 {
		switch {
		case x < 0:
			return math.NaN()
		case x < smallestNormal:
			return -log(x)
		}
		v, _ := math.Lgamma(x)
		return v
	},
	derivatives: func(x, _ float64) (float64, float64) { return polygamma(x) },
	valueNoise:  48 * ulp, // math.Lgamma is off by 23 ulps of 1 near 0.19 and 1.19
	slopeNoise:  digammaNoise,
	form:        always(positiveGamma),
}

// gammaRule adds the poles at 0, −1, −2, … to the curve of one branch.
type gammaRule struct{ *curve }

var gamma = gammaRule{&curve{
	value: plain(math.Gamma),
	derivatives: func(x, _ float64) (float64, float64) {
		v := math.Gamma(x)
		digamma, trigamma := polygamma(x)
		return v * digamma, v * (digamma*digamma + trigamma)
	},
	extraError: func(x, _ float64) float64 { return 16 + 2*min(math.Abs(x), 200) },
	slopeNoise: 4 * digammaNoise, // |Γ| < 4 at each of its extremes
	form:       gammaForm,
}}

// gammaForm uses that |Γ| is log-convex between neighbouring poles.
func gammaForm(x span, _ float64) form {
	pole := math.Floor(x.Lo)
	switch {
	case x.Lo >= 0 || x.IsEmpty():
		return positiveGamma
	case x.Hi < -1<<52: // every number there is whole
		return form{domain: interval.Empty()}
	case x.Hi > pole+1:
		return form{torn: true}
	}
	f := form{domain: between(interval.NextUp(pole), interval.NextDown(pole+1)), left: convexFall, right: convexRise}
	if isOdd(pole) {
		f.left, f.right = concaveRise, concaveFall
	}
	f.turn = findRoot(polygamma, f.domain.Lo, f.domain.Hi)
	return f
}

// DerivativeRanges takes the second derivative, whose extremes are not known, from Γ·(ψ² + ψ′).
func (g gammaRule) DerivativeRanges(x span, p float64) (first, second span, ok bool) {
	if first, _, ok = g.curve.DerivativeRanges(x, p); !ok {
		return reals, reals, false
	}
	digamma, trigamma := logGamma.derivativesAt(x.Lo, p)
	digammaHi, trigammaHi := logGamma.derivativesAt(x.Hi, p)
	digamma, trigamma = digamma.Hull(digammaHi), trigamma.Hull(trigammaHi)
	if x.Lo < 0 {
		trigamma.Lo = 8 // ψ′ is convex there, and above π² − π²/6
	}
	return first, g.Range(x, p).Mul(digamma.Square().Add(trigamma)), true
}

func (gammaRule) Break(x span, at, _ float64) (Split, bool) {
	poles := wholePart(between(interval.NextUp(x.Lo), min(interval.NextDown(x.Hi), 0)))
	if poles.IsEmpty() || x.Hi < -1<<52 {
		return Split{}, false
	}
	pole := plusZero(poles.Clamp(math.Round(reference(x, at))))
	return Split{pole, pole}, true
}

// polygamma gives ψ = Γ′/Γ and ψ′: by reflection for a negative x, then by the recurrence
// ψ(x) = ψ(x+1) − 1/x up to where the asymptotic series is accurate.
func polygamma(x float64) (digamma, trigamma float64) {
	if x < 0 {
		sin, cos := math.Sincos(math.Pi * (x - math.Round(x)))
		digamma, trigamma = polygamma(1 - x)
		return digamma - math.Pi*cos/sin, math.Pi/sin*math.Pi/sin - trigamma
	}
	for ; x < 12; x++ {
		digamma -= 1 / x
		trigamma += 1 / x / x
	}
	bernoulli := [...]float64{1. / 6, -1. / 30, 1. / 42, -1. / 30, 5. / 66, -691. / 2730, 7. / 6, -3617. / 510}
	r := 1 / x
	var tail, tailSlope float64
	for k := len(bernoulli); k > 0; k-- {
		tail = (tail + bernoulli[k-1]/float64(2*k)) * r * r
		tailSlope = (tailSlope + bernoulli[k-1]) * r * r
	}
	return digamma + (math.Log(x) - r/2 - tail), trigamma + r*(1+r/2+tailSlope)
}
