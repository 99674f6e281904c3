package main

import (
	"os"
	"path/filepath"
	"testing"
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
