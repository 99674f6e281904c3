// Package driver runs solution methods for users: it speaks the AMPL protocol, parses the options,
// holds methods to the time limit, and checks every answer against the original model.
//
// A Go program solves a model with [Solve]. A program that registers a method of its own
// (see [solvers.Register]) and calls [Main] is a complete solver for AMPL, Pyomo and JuMP.
package driver

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// Version is the release of sunder.
const Version = "0.2.0"

const (
	autoMethod = "auto"
	// methodGrace is how long a method may take to return once it has been told to stop.
	methodGrace = 300 * time.Millisecond
)

// Solve optimises the first objective of model by the named method, or by one that it chooses if
// the name is "auto". The method's package must have been imported.
//
// Whatever the method claims, the result's point has passed [expr.Checker] on model, and its
// status is Optimal only if the gap is closed. If the method fails or panics, the error comes
// with the best point and bound until then. A certificate, too, is always the driver's own: it
// tries a proof under [solvers.Options.Certify], and whenever the method returns one.
//
// Solve returns 0.3 s after ctx ends or the time limit passes, at the latest. A method that has
// not returned by then is left to finish in the background, where it may still read model.
// No callback of options is called after Solve returns.
func Solve(ctx context.Context, model *expr.Model, method string, options solvers.Options) (solvers.Result, error) {
	chosen, err := chooseMethod(method)
	if err != nil {
		return nothingKnown(model.Sense()), err
	}
	ctx, cancel := withTimeLimit(ctx, options)
	defer cancel()
	if isAuto(method) {
		chosen = chooseFor(ctx, model, chosen, options.Log, "")
	}
	return solveWith(ctx, model, chosen, options)
}

// solveWith is Solve for a chosen method, and a context that ends at the time limit.
func solveWith(ctx context.Context, model *expr.Model, chosen solvers.Method, options solvers.Options) (solvers.Result, error) {
	if err := checkOptions(model, options); err != nil {
		return nothingKnown(model.Sense()), err
	}
	overtime, cancelOvertime := outlast(ctx, methodGrace)
	defer cancelOvertime()
	result, err := search(ctx, chosen, model, options)
	if err == nil && (options.Certify || result.Certificate != nil) {
		result = certify(overtime, model, options, result)
	}
	return result, err
}

func withTimeLimit(ctx context.Context, options solvers.Options) (context.Context, context.CancelFunc) {
	if options.TimeLimit > 0 {
		return context.WithTimeout(ctx, options.TimeLimit)
	}
	return context.WithCancel(ctx)
}

// search runs a method, and checks its claim.
func search(ctx context.Context, chosen solvers.Method, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	given := leaveRoomToCertify(options)
	ctx, cancel := withTimeLimit(ctx, given)
	defer cancel()
	watch := newWatcher(model, given)
	claim, err := runMethod(ctx, chosen, model, watch.options())
	seen := watch.close()

	switch {
	case errors.Is(err, errAbandoned):
		claim = seen
		claim.Message = "the method did not stop in time; this is what it last reported"
	case ctx.Err() != nil && errors.Is(err, ctx.Err()):
		claim = seen
	case err != nil:
		return failed(model, options, seen), fmt.Errorf("method %s: %w", chosen.Name, err)
	}
	result := finalCheck(model, options, claim, seen.X)
	if result.Status == solvers.Limit && (result.Stop == "" || result.Stop == solvers.Interrupted) {
		result.Stop = stopReason(ctx, result.Stop)
	}
	return result, nil
}

// checkOptions refuses what a method would otherwise ignore or trip over.
func checkOptions(model *expr.Model, options solvers.Options) error {
	if x := options.DebugSolution; x != nil && len(x) != len(model.Variables) {
		return fmt.Errorf("the debug solution has %d values for %d variables", len(x), len(model.Variables))
	}
	for name, value := range options.Params {
		o, err := findOption(name)
		if err != nil {
			return err
		}
		if o.Name != name || !strings.Contains(name, ".") {
			return fmt.Errorf("%q is not the exact name of a method's own option", name)
		}
		if err := o.Check(value); err != nil {
			return err
		}
	}
	return nil
}

func runMethod(ctx context.Context, m solvers.Method, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	patience, cancel := outlast(ctx, methodGrace)
	defer cancel()
	return await(patience, func() (solvers.Result, error) { return m.Solver.Solve(ctx, model, options) })
}

// stopReason says why a search ended for which the method gave no more than a vague reason.
func stopReason(ctx context.Context, given solvers.Stop) solvers.Stop {
	deadline, timed := ctx.Deadline()
	switch {
	case errors.Is(context.Cause(ctx), errMemory):
		return solvers.MemoryLimit
	case timed && !time.Now().Before(deadline):
		return solvers.TimeLimit
	case ctx.Err() != nil || given == solvers.Interrupted:
		return solvers.Interrupted
	default:
		return solvers.Exhausted
	}
}

// outlast returns a context that ends grace after ctx does.
func outlast(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	detach := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() { detach(); cancel() }
}

var errAbandoned = errors.New("abandoned")

// panicError is a panic, with the place where it happened.
type panicError struct {
	value any
	stack []byte
}

func (p *panicError) Error() string { return fmt.Sprintf("internal error: %v", p.value) }

// await runs work, which may be stuck in native code or may panic, and gives up with errAbandoned
// when ctx ends.
func await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var (
		value T
		err   error
		done  = make(chan struct{})
	)
	go func() {
		defer close(done)
		defer func() {
			if p := recover(); p != nil {
				err = &panicError{p, debug.Stack()}
			}
		}()
		value, err = work()
	}()
	select {
	case <-done:
		return value, err
	case <-ctx.Done():
		var none T
		return none, errAbandoned
	}
}
