package driver

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
)

// reducedCostSuffixes give the reduced costs under the names that clients look for: rc for Pyomo's
// users, and Ipopt's pair for JuMP and pyomo.contrib.solver. The pair has only those of the variables' own bounds.
func (a *answer) reducedCostSuffixes() []expr.Suffix {
	all, lower, upper := map[int]float64{}, map[int]float64{}, map[int]float64{}
	for j, cost := range a.reducedCosts {
		all[j] = cost // also a zero, as Pyomo raises a KeyError for a variable without an entry
		v, pull := &a.model.Variables[j], a.model.Sense()*cost
		if v.Lower > math.Inf(-1) {
			if lower[j] = 0; pull > 0 && restsOn(v, a.X[j], v.Lower) {
				lower[j] = cost
			}
		}
		if v.Upper < math.Inf(1) {
			if upper[j] = 0; pull < 0 && restsOn(v, a.X[j], v.Upper) {
				upper[j] = cost
			}
		}
	}
	return []expr.Suffix{
		{Name: "ipopt_zL_out", Target: expr.OnVariables, Real: true, Values: lower},
		{Name: "ipopt_zU_out", Target: expr.OnVariables, Real: true, Values: upper},
		{Name: "rc", Target: expr.OnVariables, Real: true, Values: all},
	}
}

// restsOn reports whether a variable that has a reduced cost owes it to the given bound, and not to
// a discrete choice. Such a choice holds it at a whole number, at zero or at its other bound.
func restsOn(v *expr.Variable, value, bound float64) bool {
	if v.Integer {
		return math.Abs(value-bound) < 1
	}
	isNearest := math.Abs(value-bound) <= min(math.Abs(value-v.Lower), math.Abs(value-v.Upper))
	return isNearest && (value != 0 || bound == 0)
}

// iisTable is the table by which AMPL shows the suffix iis in words.
const iisTable = "0\tnon\tnot in the iis\n1\tlow\tat lower bound\n2\tfix\tfixed\n3\tupp\tat upper bound\n4\tmem\tmember"

// startValues are the values that the caller has for the variables, as far as the file tells.
func startValues(m *expr.Model) []float64 {
	x := make([]float64, len(m.Variables))
	for j, v := range m.Variables {
		if x[j] = v.Start; !v.HasStart {
			x[j] = nearestToZero(&v)
		}
	}
	return x
}

// nearestToZero keeps to the variable's domain, outside which Pyomo would warn.
func nearestToZero(v *expr.Variable) float64 {
	lower, upper := v.Lower, v.Upper
	if v.Integer {
		lower, upper = math.Ceil(lower), math.Floor(upper)
	}
	if value := min(max(0, lower), upper); !math.IsInf(value, 0) {
		return value
	}
	return 0
}
