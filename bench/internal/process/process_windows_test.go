package process

import (
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

func inRole(role string, output *os.File) *exec.Cmd {
	self, _ := os.Executable()
	cmd := exec.Command(self)
	cmd.Env, cmd.Stdout = append(os.Environ(), "ROLE="+role), output
	return cmd
}

// TestMain lets the test binary play a solver that leaves a child behind.
func TestMain(m *testing.M) {
	switch role := os.Getenv("ROLE"); role {
	case "":
		m.Run()
	case "child":
		time.Sleep(10 * time.Minute)
	default:
		if inRole("child", os.Stdout).Start() != nil {
			os.Exit(1)
		}
		if role == "slow" {
			time.Sleep(10 * time.Minute)
		}
	}
}

func TestNoProcessSurvives(t *testing.T) {
	for role, limit := range map[string]time.Duration{"quick": time.Minute, "slow": 2 * time.Second} {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		outcome, err := Run(t.Context(), inRole(role, w), Limits{Time: limit})
		if failure := outcome.Failure; err != nil || (failure != nil && strings.Contains(failure.Error(), "time limit")) != (role == "slow") {
			t.Errorf("%s: %v, %v", role, failure, err)
		}
		_ = w.Close()
		ended := make(chan struct{})
		go func() { _, _ = io.ReadAll(r); close(ended) }()
		select {
		case <-ended:
		case <-time.After(time.Minute):
			t.Errorf("%s has left a process behind", role)
		}
	}
}
