package bnb

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

// The bound is not passed on, so that each run has to get its own from the stored nodes.
func TestResumingLosesNoPoint(t *testing.T) {
	path := filepath.Join(t.TempDir(), "saved")
	specimen.Each(t, 150, func(t *testing.T, c *specimen.Case) {
		sense := c.Model.Sense()
		state := &checkpoint.State{Bound: sense * math.Inf(-1)}
		for range 12 {
			session := checkpoint.NewSession(state)
			options := withNodeLimit(4)
			options.Services = options.Services.WithCheckpoint(c.Model, session)
			r, err := method{}.Solve(t.Context(), c.Model, options)
			if err != nil || specimen.Passes(sense*r.Bound, c.Best) {
				t.Fatalf("%v: %+v", err, r)
			}
			if r.Stop != solvers.NodeLimit {
				return
			}
			state.X, state.Tree = r.X, session.Tree()
			modeltest.Must(t, state.Write(path))
			state, err = checkpoint.Read(path)
			modeltest.Must(t, err)
		}
	})
}

func TestResumingRepeatsRestarts(t *testing.T) {
	// The search restarts on the hard component once it has solved the easy one, whose optimum is 1.
	m := specimen.Scattering(6)
	x, y := m.Continuous("", 0, 3), m.Continuous("", 0, 3)
	m.Constrain("", -inf, m.Add(m.Square(x), m.Square(y), m.Mul(x, y)), 3)
	m.Maximize(m.Add(m.Objectives[0].Body, m.Mul(x, y)))
	const optimum = 1 + 13.0/36

	path, restarted := filepath.Join(t.TempDir(), "saved"), false
	state, options := &checkpoint.State{Bound: inf}, withNodeLimit(300)
	options.Threads = 2
	for range 20 {
		session := checkpoint.NewSession(state)
		options.Services = options.Services.WithCheckpoint(m, session)
		r, err := method{}.Solve(t.Context(), m, options)
		if err != nil || r.Bound < optimum-1e-7 {
			t.Fatalf("%v: %+v", err, r)
		}
		if r.Status == solvers.Optimal {
			if !restarted {
				t.Error("no saved tree had a restart")
			}
			return
		}
		state.X, state.Tree = r.X, session.Tree()
		modeltest.Must(t, state.Write(path))
		state, err = checkpoint.Read(path)
		modeltest.Must(t, err)
		restarted = restarted || state.Tree.Decoder().Int() > 0
	}
	t.Error("the runs do not add up")
}
