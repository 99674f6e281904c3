package main

import (
	"encoding/json"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/minlplib"
)

func expectOptimum(t *testing.T, model string, want float64) {
	t.Helper()
	_, stdout, stderr := sunder(t, "solve", model, "--json", "threads=1", "nodelim=20000")
	var got struct {
		Status    string
		Objective float64
	}
	if err := json.Unmarshal([]byte(stdout), &got); err != nil || got.Status != "optimal" || math.Abs(got.Objective-want) > 2e-4*max(1, math.Abs(want)) {
		t.Errorf("%s: want %v, got %+v, %v:\n%s", model, want, got, err, stderr)
	}
}

func TestOptimaWithNewerAndImportedFunctions(t *testing.T) {
	for objective, want := range map[string]float64{ // over x in [−2, 3], with | for the end of a line
		"o79|v0":                     1 / (1 + math.Exp(2)),
		"o1|o2|n0.16|v0|o79|v0":      0.16*math.Log(4) - 0.8, // the slope is 0.16 where the function is 0.8
		"o16|o43|o79|o0|n-100|v0":    97,
		"o80|v0|n1.5":                -2 * math.Sqrt2,
		"o1|v0|o2|n3|f0 1|o15|v0":    -2 - 3*math.Cbrt(2),
		"o0|f1 1|v0|o2|n0.5|o77|v0":  erfcPlusHalfSquare(),
		"o16|o43|f2 1|o0|n-13|v0":    -math.Log(7.619853024160526e-24), // the normal distribution at −10
		"o0|f3 2|v0|n4|o2|n-0.28|v0": 4 * 0.96,
	} {
		text := "g3 1 1 0\n1 0 1\n0 1\n0 0\n0 1 0\n0 4 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n" +
			"F0 0 1 cbrt\nF1 0 1 gsl_sf_erfc\nF2 0 1 gsl_cdf_ugaussian_P\nF3 0 2 gsl_hypot\nb\n0 -2 3\nO0 0\n" + strings.ReplaceAll(objective, "|", "\n") + "\n"
		t.Run(objective, func(t *testing.T) { expectOptimum(t, modeltest.File(t, t.TempDir(), "m.nl", text), want) })
	}
}

func erfcPlusHalfSquare() float64 {
	least := math.Inf(1)
	for x := -2.0; x <= 3; x += 1e-4 {
		least = min(least, math.Erfc(x)+x*x/2)
	}
	return least
}

func TestCountingModelsOfAMPL(t *testing.T) {
	for folder, names := range map[string]string{
		"amplmp":  "assign1 balassign1 feasible magic multmip3 nqueens sched1 sched2 send-more-money send-most-money sudokuHard sudokuVeryEasy",
		"reports": "count_of_thresholds",
	} {
		folder = testenv.Data(t, "instances", folder)
		known, err := minlplib.ReadReferences(filepath.Join(folder, "reference.solu"))
		modeltest.Must(t, err)
		for name := range strings.FieldsSeq(names) {
			expectOptimum(t, filepath.Join(folder, name+".nl"), *known[name].Primal)
		}
	}
}

func TestOldJuMPOrderIsInfeasible(t *testing.T) {
	expect(t, 0, `status +infeasible`, "solve", testenv.Data(t, "formats", "more", "old_jump_order.nl"))
}

func TestConflictInALargeModel(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	// Six kinds of purchase are each needed once, and five are allowed; none of the other 4,320 may be negative.
	expect(t, 0, `an irreducible conflict \(IIS\) of 4327 conditions`, "solve", testenv.Data(t, "instances", "applied", "gdp_stranded_gas_bigm.nl"), "iisfind=1", "threads=1")
}
