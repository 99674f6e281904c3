package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/bench/internal/result"
)

// With all runs on file, nothing is solved: the study reads them, and ends a series at its first open run.
func TestGrowthFromResults(t *testing.T) {
	dir := t.TempDir()
	results, plot := filepath.Join(dir, "runs.jsonl"), filepath.Join(dir, "plot.svg")
	file, _, err := result.OpenFile(results)
	if err != nil {
		t.Fatal(err)
	}
	objective, bound := 2.0, 1.5
	for _, r := range []result.Record{
		{Instance: "a_02", Config: "projected", Verdict: result.Solved, CPUSeconds: 1},
		{Instance: "a_02", Config: "paper", Verdict: result.Solved, CPUSeconds: 2},
		{Instance: "a_02", Config: "bnb", Verdict: result.Open, CPUSeconds: 3, Claim: result.Claim{Objective: &objective, Bound: &bound}},
		{Instance: "a_16", Config: "projected", Verdict: result.Solved, CPUSeconds: 8},
		{Instance: "a_16", Config: "paper", Verdict: result.Open, CPUSeconds: 20},
	} {
		if err := os.WriteFile(filepath.Join(dir, r.Instance+".nl"), nil, 0o666); err != nil {
			t.Fatal(err)
		}
		r.Settings.TimeLimit = 20
		if err := file.Append(r); err != nil {
			t.Fatal(err)
		}
	}
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := run(context.Background(), []string{"-results", results, "-plot", plot, "-peers", "", "-patience", "20s", dir, "growth"}, &out); err != nil {
		t.Fatal(err)
	}
	if want := "| a_02 | 1.00 | 2.00 | 25.0% after 3.0 |\n| a_16 | 8.00 | open after 20.0 |  |\n"; !strings.HasSuffix(out.String(), want) {
		t.Errorf("got %s", out.String())
	}
	if svg, err := os.ReadFile(plot); err != nil || !strings.Contains(string(svg), "projected") {
		t.Errorf("the plot lacks its legend: %v", err)
	}
}
