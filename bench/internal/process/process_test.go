//go:build unix

package process

import (
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"
)

// runScript runs a shell script, and fails unless all its processes have let go of their output afterwards.
func runScript(t *testing.T, script string, limits Limits) Outcome {
	t.Helper()
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command("/bin/sh", "-c", script)
	cmd.Stdout = w
	outcome, err := Run(t.Context(), cmd, limits)
	if err != nil {
		t.Fatal(err)
	}
	_ = w.Close()
	_ = r.SetReadDeadline(time.Now().Add(10 * time.Second))
	if _, err := io.ReadAll(r); err != nil {
		t.Errorf("%q left a process behind", script)
	}
	return outcome
}

func TestNoProcessSurvives(t *testing.T) {
	patient, strict := Limits{Time: 20 * time.Second}, Limits{Time: time.Second}
	for _, c := range []struct {
		script    string
		limits    Limits
		failure   string
		needsProc bool
	}{
		{"sleep 30 & exit 0", patient, "", false},
		{"sleep 30 & kill -s KILL $$", patient, "signal: killed", false},
		{"trap '' TERM; sleep 30 & wait", strict, "time limit", false},
		{"setsid sleep 30 & wait", strict, "time limit", true},
		{`awk 'BEGIN { s = "x"; for (i = 0; i < 26; i++) s = s s; system("sleep 30") }' & wait`, Limits{patient.Time, 32}, "memory limit", true},
	} {
		t.Run(c.script, func(t *testing.T) {
			if c.needsProc && runtime.GOOS != "linux" {
				t.Skip("needs /proc")
			}
			t.Parallel()
			got := runScript(t, c.script, c.limits).Failure
			if (got == nil) != (c.failure == "") || got != nil && !strings.Contains(got.Error(), c.failure) {
				t.Errorf("failure %v, want %q", got, c.failure)
			}
		})
	}
}
