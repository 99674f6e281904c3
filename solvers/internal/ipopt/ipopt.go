//go:build cgo && unix

package ipopt

// #cgo linux LDFLAGS: -ldl
// #include "shim.h"
import "C"

import (
	"context"
	"math"
	"runtime/cgo"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/internal/base/native"
	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// Available loads Ipopt and reports whether it is installed.
var Available = sync.OnceValue(func() bool { return C.sunder_ipopt_load() != 0 })

func init() { native.Register(native.Ipopt, Available) }

// turn admits one solve at a time, because MUMPS keeps global state.
var turn = make(chan struct{}, 1)

// Solve moves x from the start to the last iterate, and stores the multipliers in y.
// It heeds ctx while it waits for its turn and between iterations, but not within one.
func Solve(ctx context.Context, p *nlp.Problem, x, y []float64) nlp.Outcome {
	if !Available() {
		return nlp.Outcome{Status: nlp.Failed}
	}
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return nlp.Outcome{Status: nlp.Stopped}
	}
	c := newCall(ctx, p)
	c.watched = native.Enter(native.Ipopt)
	defer c.watched.Leave()
	handle := cgo.NewHandle(c)
	defer handle.Delete()
	rowLower, rowUpper := widenedSides(p)
	code := C.sunder_ipopt_solve(C.sunder_ipopt_problem{
		variables:      C.int(len(x)),
		rows:           C.int(len(y)),
		jacobian_size:  C.int(len(p.JacobianPattern.Index)),
		hessian_size:   C.int(len(p.HessianPattern.Index)),
		max_iterations: C.int(p.MaxIterations),
		tolerance:      C.double(p.Tolerance),
		handle:         C.uintptr_t(handle),
	}, doubles(p.Lower), doubles(p.Upper), doubles(rowLower), doubles(rowUpper), doubles(x), doubles(y))
	return nlp.Outcome{Status: status(int(code)), Iterations: c.iterations, Work: work(p, c.iterations)}
}

// widenedSides gives inequalities a sliver of interior. Ipopt refuses more equalities than
// variables, and ignores the objective when they are as many, so then they are widened too.
func widenedSides(p *nlp.Problem) (lower, upper []float64) {
	lower, upper = slices.Clone(p.RowLower), slices.Clone(p.RowUpper)
	equalities := 0
	for i := range lower {
		if lower[i] == upper[i] {
			equalities++
		}
	}
	for i := range lower {
		if lower[i] != upper[i] || equalities >= len(p.Lower) {
			margin := max(p.Tolerance/100, 1e-15*min(math.Abs(lower[i]), math.Abs(upper[i])))
			if lower[i] == upper[i] && equalities > len(p.Lower) {
				// Some are dependent. Between sides any closer, their multipliers grow until no step can be computed.
				margin = max(margin, p.Tolerance/10)
			}
			lower[i] -= margin
			upper[i] += margin
		}
	}
	return lower, upper
}

// status translates an ApplicationReturnStatus.
func status(code int) nlp.Status {
	const solved, acceptable, infeasible, userStop, iterationLimit = 0, 1, 2, 5, -1
	switch code {
	case solved, acceptable:
		return nlp.Converged
	case infeasible:
		return nlp.Infeasible
	case userStop, iterationLimit:
		return nlp.Stopped
	}
	return nlp.Failed
}

// work is a rough fit of Ipopt's time, in microseconds, to the size of the problem.
func work(p *nlp.Problem, iterations int) int64 {
	order := len(p.Lower) + len(p.RowLower)
	nonzeros := len(p.JacobianPattern.Index) + len(p.HessianPattern.Index)
	return 1500 + int64(iterations+1)*int64(600+6*order+nonzeros/2)
}

func doubles(s []float64) *C.double {
	if len(s) == 0 {
		return nil
	}
	return (*C.double)(&s[0])
}
