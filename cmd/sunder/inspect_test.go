package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/sunder-solver/sunder/internal/base/testenv"
)

func TestInspect(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "tanks.svg")
	expect(t, 0, `(?s)class +MINLP, not proven convex\n.*scenarios +none\n`, "inspect", tanks)
	expect(t, 0, `(?s)^\{.*"variables": 3,.*"integers": 1,.*\}\n$`, "inspect", tanks, "--json", "--plot", picture)
	if _, err := os.Stat(picture); err != nil {
		t.Error(err)
	}
	expect(t, 1, `usage: sunder inspect MODEL`, "inspect")
	expect(t, 1, `must end in .svg or .png`, "inspect", tanks, "--plot", picture+".gif")
}

func TestInspectJudgesAfterPresolve(t *testing.T) {
	trap := func(name string) string { return testenv.Data(t, "instances", "traps", name+".nl") }
	expect(t, 0, `NLP, convex after presolve\n`, "inspect", trap("xlogx_simplex"))
	// y = 1/x is declared free, but x in [-6, -0.25] bounds it.
	expect(t, 0, `bounds needed on +none\n`, "inspect", trap("reciprocal_negative_domain"))
}
