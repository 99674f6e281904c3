package main

import (
	"context"
	"errors"
	"fmt"
	"hash/crc64"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime/debug"
	"slices"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/system"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

// hunter runs the trials, one at a time, and keeps the tally.
type hunter struct {
	seed                    uint64
	cpu                     time.Duration
	nodes                   int64
	trials                  []trial
	params                  map[string]string
	pointFolder, keepFolder string
	// solve is solveBy, but for the test that plants false bounds.
	solve func(ctx context.Context, method string, m *expr.Model, options solvers.Options) (solvers.Result, error)

	out     io.Writer
	verbose bool
	tally
}

func newHunter(out io.Writer) *hunter {
	return &hunter{out: out, params: map[string]string{}, solve: solveBy, tally: tally{reached: map[string]int{}}}
}

// attempt is a trial that has been run.
type attempt struct {
	trial     *trial
	disguised *specimen.Disguised
	options   solvers.Options
	result    solvers.Result
	err       error
	// lost is what debugsol has reported, if anything. The result is then that of a second run without it.
	lost error
}

// bound is that of the model as a minimisation.
func (a *attempt) bound() float64 { return a.disguised.Model.Sense() * a.result.Bound }

// hunt runs all trials on a model, and then judges each of them by the best point of all.
func (h *hunter) hunt(ctx context.Context, s source) error {
	m, known, err := s.load()
	pointFile := filepath.Join(h.pointFolder, s.name+".txt")
	keepsPoint := h.pointFolder != "" && !s.random
	if err == nil && keepsPoint {
		known, err = readPoint(pointFile, m)
	}
	if err != nil {
		return err
	}
	best := &witness{model: m, value: math.Inf(1), mustBeExact: s.random && !isSmooth(m)}
	h.offer(ctx, best, known)
	var attempts []*attempt
	for k := range h.trials {
		a, err := h.try(ctx, s.name, &h.trials[k], best)
		if err != nil {
			return err
		}
		if !errors.Is(a.err, solvers.ErrNotApplicable) {
			attempts = append(attempts, a)
		}
	}
	h.models++
	for _, a := range attempts {
		err = errors.Join(err, h.judge(s, a, best))
	}
	if keepsPoint && best.x != nil {
		err = errors.Join(err, writePoint(pointFile, m, best.x))
	}
	return err
}

// isSmooth reports whether a model has no jumps, and is defined on all of its box.
func isSmooth(m *expr.Model) bool {
	facts := enclose.New(m)
	return !hasJumps(m) && !slices.ContainsFunc(lift.Bodies(m), func(body expr.ID) bool { return !facts.Total(body) })
}

func hasJumps(m *expr.Model) bool { return slices.Contains(enclose.UnderJumps(&m.Graph), true) }

// try runs one trial. Its random numbers follow from the seed and the names alone, so that it can be repeated by itself.
func (h *hunter) try(ctx context.Context, name string, t *trial, best *witness) (*attempt, error) {
	random := rand.New(rand.NewPCG(h.seed, crc64.Checksum([]byte(name+t.name), crc64.MakeTable(crc64.ISO))))
	d, err := t.disguise(best.model, random)
	if err != nil {
		return nil, err
	}
	a := &attempt{trial: t, disguised: d, options: t.options(d, best, random)}
	a.options.NodeLimit = h.nodes
	maps.Copy(a.options.Params, h.params)
	if a.result, a.err = h.solveWithin(ctx, t.method, d.Model, a.options); errors.Is(a.err, presolve.ErrLostSolution) {
		unwatched := a.options
		a.lost, unwatched.DebugSolution = a.err, nil
		a.result, a.err = h.solveWithin(ctx, t.method, d.Model, unwatched)
	}
	if a.result.X != nil {
		h.offer(ctx, best, d.Original(a.result.X))
	}
	return a, nil
}

// solveWithin stops a solve by its processor time, which other load on the machine does not change. A panic becomes an error.
func (h *hunter) solveWithin(ctx context.Context, method string, m *expr.Model, options solvers.Options) (_ solvers.Result, err error) {
	const pollEvery = 50 * time.Millisecond
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func(end time.Duration) {
		for ctx.Err() == nil && system.ProcessorTime() < end {
			time.Sleep(pollEvery)
		}
		cancel()
	}(system.ProcessorTime() + h.cpu)
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v\n%s", p, debug.Stack())
		}
	}()
	return h.solve(ctx, method, m, options)
}

// solveBy calls a method without the driver, whose final check could hide a false bound.
func solveBy(ctx context.Context, name string, m *expr.Model, options solvers.Options) (solvers.Result, error) {
	if method, found := solvers.Lookup(name); found {
		return method.Solver.Solve(ctx, m, options)
	}
	general, _ := solvers.Lookup("bnb")
	automatic, _ := general.Volunteer(ctx, m)
	return automatic.Solve(ctx, m, options)
}
