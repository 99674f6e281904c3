package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	asSunder = "SUNDER_TEST_AS_MAIN"
	// tanks has the optimum 53.5 + 640/π², at 2 tanks of radius 2.5 and height 16/π.
	tanks = "../../examples/tanks.nl"
)

func TestMain(m *testing.M) {
	if os.Getenv(asSunder) != "" {
		main()
		os.Exit(0)
	}
	m.Run()
}

// sunder runs the command in a process of its own.
func sunder(t *testing.T, args ...string) (status int, stdout, stderr string) {
	t.Helper()
	var out, log strings.Builder
	process := exec.CommandContext(t.Context(), os.Args[0], args...)
	process.Env = append(os.Environ(), asSunder+"=1", "sunder_options=")
	process.Stdout, process.Stderr = &out, &log
	if err := process.Run(); process.ProcessState == nil {
		t.Fatal(err)
	}
	return process.ProcessState.ExitCode(), out.String(), log.String()
}

func expect(t *testing.T, wantStatus int, pattern string, args ...string) {
	t.Helper()
	status, stdout, stderr := sunder(t, args...)
	if status != wantStatus || !regexp.MustCompile(pattern).MatchString(stdout+stderr) {
		t.Errorf("sunder %q: status %d, want %d and %s:\n%s%s", args, status, wantStatus, pattern, stdout, stderr)
	}
}

func TestFlagsFirst(t *testing.T) {
	for line, want := range map[string]string{
		"solve m.nl a=1 --json b -5 -o x": "solve --json -o x -- m.nl a=1 b -5",
		"solve --output=x m.nl":           "solve --output=x -- m.nl",
		"solve --json -- --odd.nl":        "solve --json -- --odd.nl",
		"solve m.nl --output":             "solve --output",
		"help solve":                      "help solve",
	} {
		if got := flagsFirst(newApp().Commands, strings.Fields(line)); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s: got %q", line, got)
		}
	}
}

func TestUsage(t *testing.T) {
	expect(t, 0, `(?s)solve.*check.*convert`)
	expect(t, 0, `--output FILE`, "solve", "--help")
	expect(t, 0, `^sunder \d+\.\d+\.\d+`, "-v")
	expect(t, 1, `usage: sunder solve MODEL`, "solve")
	expect(t, 1, `usage: sunder check MODEL SOLUTION`, "check", tanks)
	expect(t, 1, `^sunder: .*-jason; see sunder solve --help\n$`, "solve", tanks, "--jason")
	expect(t, 1, `no model file check.nl`, "check", "-AMPL")
	expect(t, 1, `missing.nl`, "convert", "missing.nl", "out.osil")
	expect(t, 1, `must end in .nl or .osil`, "convert", tanks, filepath.Join(t.TempDir(), "out.lp"))
}

func TestCheck(t *testing.T) {
	point := func(text string) string {
		path := filepath.Join(t.TempDir(), "point.txt")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	expect(t, 0, `^objective +144\nstatus +feasible within 1e-06\n$`, "check", tanks, point("tanks 4\nradius 2\nheight 4\n"))
	bad := point("tanks 5.5\nradius 2\nheight 4\n")
	expect(t, 3, `(?s)2 violated.*\n8 +constraint +land\n0.5 +integrality +tanks\n$`, "check", tanks, bad)
	expect(t, 0, `(?s)feasible within 10.*land\n$`, "check", tanks, bad, "--feastol", "10", "--worst", "1")
	expect(t, 1, `no variable "depth"`, "check", tanks, point("depth 1\n"))
}
