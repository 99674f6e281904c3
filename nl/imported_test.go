package nl_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

func TestImportedFunctions(t *testing.T) {
	x := []float64{0.75, -8, 2, -0.5}
	unit, wide := distuv.UnitNormal, distuv.Normal{Sigma: 2}
	for call, want := range map[string]float64{
		"cbrt v1":                    -2,
		"gsl_log1p v0":               math.Log1p(0.75),
		"gsl_log1p v1":               math.NaN(),
		"gsl_sf_log_1plusx v3":       -math.Ln2,
		"gsl_sf_log_1plusx_mx v3":    0.5 - math.Ln2,
		"gsl_sf_log v2":              math.Ln2,
		"gsl_sf_log_abs v1":          3 * math.Ln2,
		"gsl_expm1 v0":               math.Expm1(0.75),
		"gsl_hypot v1 n6":            10,
		"gsl_hypot3 v2 n3 n6":        7,
		"gsl_sf_pow_int v1 n-3":      -1.0 / 512,
		"gsl_sf_erf v0":              math.Erf(0.75),
		"gsl_sf_erfc v2":             math.Erfc(2),
		"gsl_sf_erf_Z v0":            unit.Prob(0.75),
		"gsl_sf_erf_Q v0":            unit.Survival(0.75),
		"gsl_sf_gamma v3":            -2 * math.SqrtPi,
		"gsl_sf_lngamma v3":          math.Log(2 * math.SqrtPi),
		"gsl_sf_lngamma n5":          math.Log(24),
		"gsl_sf_lngamma v1":          math.NaN(),
		"gsl_sf_fermi_dirac_m1 v2":   1 / (1 + math.Exp(-2)),
		"gsl_ran_ugaussian_pdf v2":   unit.Prob(2),
		"gsl_cdf_ugaussian_P v1":     6.22096057427178e-16,
		"gsl_cdf_ugaussian_Q v2":     unit.Survival(2),
		"gsl_ran_gaussian_pdf v0 v2": wide.Prob(0.75),
		"gsl_cdf_gaussian_P v0 v2":   wide.CDF(0.75),
		"gsl_cdf_gaussian_Q v0 v2":   wide.Survival(0.75),
		"gsl_cdf_logistic_P v1 v2":   1 / (1 + math.Exp(4)),
		"gsl_cdf_logistic_Q v1 v2":   1 / (1 + math.Exp(-4)),
		"gsl_cdf_cauchy_P v2 n2":     0.75,
		"gsl_cdf_cauchy_Q v2 n2":     0.25,
	} {
		name, operands, _ := strings.Cut(call, " ")
		text := withObjective("CALL "+operands, "F0 1 -1 "+name+"\n")
		m, err := read(strings.Replace(text, "CALL", fmt.Sprint("f0 ", len(strings.Fields(operands))), 1))
		modeltest.Must(t, err)
		if got := m.Eval(x, nil)[m.Objectives[0].Body]; math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-12*math.Abs(want) {
			t.Errorf("%s is %v, want %v", call, got, want)
		}
	}
}
