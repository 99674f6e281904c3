package main

import (
	"encoding/json"
	"math"
	"path/filepath"
	"testing"
)

func TestConvertSolveCheck(t *testing.T) {
	folder := t.TempDir()
	osil, nl := filepath.Join(folder, "a.osil.gz"), filepath.Join(folder, "b.nl")
	expect(t, 0, `^$`, "convert", tanks, osil)
	expect(t, 0, `^$`, "convert", osil, nl)

	output := filepath.Join(folder, "answer")
	status, stdout, stderr := sunder(t, "solve", osil, "mipgap=1e-6", "--json", "--output", output)
	var answer struct {
		Status           string
		Objective, Bound float64
	}
	optimum := 53.5 + 640/(math.Pi*math.Pi)
	if err := json.Unmarshal([]byte(stdout), &answer); err != nil || status != 0 || answer.Status != "optimal" ||
		math.Abs(answer.Objective-optimum) > 1e-3 || answer.Bound > optimum+1e-9 {
		t.Errorf("status %d, %v:\n%s%s", status, err, stdout, stderr)
	}
	expect(t, 0, `objective +118.34`, "check", osil, output)
	expect(t, 1, `is a solution, not a model`, "solve", output)

	expect(t, 0, `status +optimal solution`, filepath.Join(folder, "b"), "-AMPL")
	sol := filepath.Join(folder, "b.sol")
	expect(t, 0, `objective +118.3`, "check", nl, sol)
	expect(t, 0, `(?s)optimal solution.*\ntanks +2\n`, "solve", nl, "debugsol="+sol)
}
