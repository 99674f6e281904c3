package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestBench(t *testing.T) {
	serveLibrary(t)
	expect(t, 0, ``, "minlplib", "fetch", "tanks")
	expect(t, 0, `"objective": 118\.3`, "solve", "minlplib:tanks", "--json")

	dir := t.TempDir()
	good, bad := filepath.Join(dir, "good.jsonl"), filepath.Join(dir, "bad.jsonl")
	run := []string{"bench", "run", "--where", "nvars<10", "-c", "sunder", "-c", "tree=sunder method=bnb", "-o", good}
	expect(t, 0, `(?s)2 of 2 runs to do.*tanks +tree +solved`, run...)
	expect(t, 0, `0 of 2 runs to do`, run...)
	expect(t, 1, `unknown option "speed"`, "bench", "run", tanks, "-c", "sunder speed=11", "-o", bad)
	expect(t, 0, `(?m)^sunder +1 +0 +0 +0 `, "bench", "compare", good)
	expect(t, 0, `(?s)By technique: tree.*\nLP +[\d.]+% +[\d.]+% +1 `, "bench", "compare", good)
	if text, _ := os.ReadFile(good); !strings.Contains(string(text), `"incumbents":[{"seconds":`) || !strings.Contains(string(text), `"lp_iterations":`) {
		t.Errorf("no incumbents or no statistics in %s", text)
	}

	lower := filepath.Join(dir, "lower.solu")
	if err := os.WriteFile(lower, []byte("=opt= tanks 100\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	expect(t, 0, `wrong`, "bench", "run", tanks, "--solu", lower, "-o", bad)
	expect(t, 3, `sunder on tanks: the bound 118.* cuts off the known point 100`, "bench", "compare", bad, "--baseline", good)
	expect(t, 0, ``, "bench", "compare", good, "--baseline", bad)
}
