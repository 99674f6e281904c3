package driver

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"github.com/sunder-solver/sunder/internal/base/memory"
	"github.com/sunder-solver/sunder/internal/base/native"
)

const (
	// heapShare is of the limit. Near it the garbage collector works harder.
	heapShare        = 0.85
	defaultHangLimit = 10 * time.Minute
	guardInterval    = 40 * time.Millisecond
)

var (
	errMemory = errors.New("the memory limit is reached")
	errHung   = errors.New("it is taken to hang")
)

// guard returns a context that ends, with that as its cause, when the process outgrows its memory
// or a native library hangs. It needs no help from the method, and covers reading and presolve too.
func (r *run) guard(ctx context.Context) (context.Context, func()) {
	megabytes, patience := r.settings.MemoryLimit, r.settings.hangLimit
	memoryLimit := sync.OnceValue(func() int64 { // most runs end before it is asked for
		limit := memory.Limit(megabytes)
		if limit > 0 {
			debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(heapShare*float64(limit)))) // $GOMEMLIMIT may be less
		}
		return limit
	})
	ctx, cancel := context.WithCancelCause(ctx)
	go every(ctx, func() time.Duration { return guardInterval }, func() {
		if limit := memoryLimit(); limit > 0 && memory.Used() > limit {
			cancel(errMemory)
		}
		if library, stuck := native.Stuck(patience); stuck && patience > 0 {
			cancel(fmt.Errorf("%v has given no sign of life for %g s (option hanglim): %w", library, patience.Seconds(), errHung))
		}
	})
	return ctx, func() { cancel(nil) }
}

// every pauses and acts in turn, until ctx ends.
func every(ctx context.Context, pause func() time.Duration, act func()) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause()):
			act()
		}
	}
}
