//go:build cgo && unix

package clp

// #cgo pkg-config: clp
// #cgo CXXFLAGS: -O2 -std=c++14
// #include "shim.h"
import "C"

import (
	"context"
	"math"
	"runtime"
	"slices"
	"time"
	"unsafe"

	"github.com/sunder-solver/sunder/internal/base/native"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

func init() { native.Register(native.CLP, func() bool { return true }) }

// maxSeconds ends an honest solve well before it would be taken to hang.
const maxSeconds = 300

// Solver is an lp.Solver. The zero value is ready for use.
type Solver struct {
	// Careful makes each solve scale the problem and start afresh, for a second opinion.
	Careful bool

	model          *model
	loaded, hashes []lp.Key
	batch          rowBatch
	x, y           []float64
	prover         lp.Prover
}

// model owns a CLP model, which is freed when it becomes garbage.
type model struct{ handle *C.sunder_clp }

func newModel(columns int) *model {
	n := &model{C.sunder_clp_new(C.int(columns))}
	runtime.AddCleanup(n, func(handle *C.sunder_clp) { C.sunder_clp_free(handle) }, n.handle)
	return n
}

// Solve runs the dual simplex method. Of the context it honours the deadline.
func (s *Solver) Solve(ctx context.Context, p *lp.Problem, basis *lp.Basis, limits lp.Limits) lp.Solution {
	warm := s.solve(ctx, p, basis, limits, s.Careful)
	// After a warm start, CLP now and then finds a problem infeasible but gives no ray or a wrong one.
	if s.Careful || warm.Status != lp.Failed && (warm.Status != lp.Infeasible || s.prover.Refutes(p, &warm)) {
		return warm
	}
	fresh := s.solve(ctx, p, basis, limits, true)
	fresh.Iterations += warm.Iterations
	fresh.Work += warm.Work
	return fresh
}

func (s *Solver) solve(ctx context.Context, p *lp.Problem, basis *lp.Basis, limits lp.Limits, careful bool) lp.Solution {
	s.x = slices.Grow(s.x[:0], len(p.Box))[:len(p.Box)]
	s.y = slices.Grow(s.y[:0], len(p.Rows))[:len(p.Rows)]
	solution := lp.Solution{X: s.x, Duals: s.y}
	if len(p.Box) == 0 || slices.ContainsFunc(p.Cost, outOfRange) {
		return solution
	}
	defer native.Enter(native.CLP).Leave()
	if s.model == nil {
		s.model = newModel(len(p.Box))
	}
	request := s.request(ctx, p, limits)
	if careful {
		request.careful = 1
	}
	var iterations C.int
	status := C.sunder_clp_solve(s.model.handle, request, first[C.double](p.Cost), first[C.double](p.Box),
		first[C.int](s.batch.starts), first[C.int](s.batch.indices), first[C.double](s.batch.coefs),
		first[C.double](s.batch.lower), first[C.double](s.batch.upper),
		first[C.uchar](basis.Columns), first[C.uchar](basis.Rows), first[C.double](s.x), first[C.double](s.y), &iterations)
	runtime.KeepAlive(s.model)
	if status < 0 { // an exception has left the model in an unknown state
		s.model, s.loaded = nil, nil
		return solution
	}
	solution.Status, solution.Iterations = lp.Status(status), int(iterations)
	solution.Work = 40 + int64(len(p.Box)+len(p.Rows))*int64(20+iterations)/50
	return solution
}

// request finds the rows that CLP has already, and packs the others.
func (s *Solver) request(ctx context.Context, p *lp.Problem, limits lp.Limits) C.sunder_clp_request {
	keys, kept := p.RowKeys(&s.hashes), 0
	for kept < min(len(s.loaded), len(keys)) && s.loaded[kept] == keys[kept] {
		kept++
	}
	s.loaded = append(s.loaded[:kept], keys[kept:]...)
	s.batch.pack(p.Rows[kept:])
	request := C.sunder_clp_request{
		kept_rows:       C.int(kept),
		added_rows:      C.int(len(p.Rows) - kept),
		iteration_limit: C.int(1000 + 20*(len(p.Box)+len(p.Rows))), // against cycling
		cutoff:          C.double(limits.Cutoff),
		seconds:         maxSeconds,
	}
	if limits.Iterations > 0 {
		request.iteration_limit = C.int(limits.Iterations)
	}
	if deadline, ok := ctx.Deadline(); ok {
		request.seconds = C.double(min(max(time.Until(deadline).Seconds(), 1e-3), maxSeconds))
	}
	return request
}

// rowBatch holds rows in compressed sparse form.
type rowBatch struct {
	starts, indices     []int32
	coefs, lower, upper []float64
}

func (b *rowBatch) pack(rows []*lp.Row) {
	*b = rowBatch{append(b.starts[:0], 0), b.indices[:0], b.coefs[:0], b.lower[:0], b.upper[:0]}
	for _, row := range rows {
		lower, upper := -math.MaxFloat64, math.MaxFloat64
		if !slices.ContainsFunc(row.Coef, outOfRange) { // else CLP would abort: leave the row free
			b.indices, b.coefs = append(b.indices, row.Index...), append(b.coefs, row.Coef...)
			if !outOfRange(row.Lower) {
				lower = row.Lower
			}
			if !outOfRange(row.Upper) {
				upper = row.Upper
			}
		}
		b.starts = append(b.starts, int32(len(b.indices)))
		b.lower, b.upper = append(b.lower, lower), append(b.upper, upper)
	}
}

func outOfRange(v float64) bool { return !(math.Abs(v) < lp.Huge) }

// first is the address of a slice's data, as C sees it.
func first[To, From any](s []From) *To { return (*To)(unsafe.Pointer(unsafe.SliceData(s))) }
