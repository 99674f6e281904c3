package driver

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	"github.com/sunder-solver/sunder/internal/base/memory"
	"github.com/sunder-solver/sunder/internal/base/native"
)

const (
	// heapShare is of the limit. Near it the garbage collector works harder.
	heapShare        = 0.75
	defaultHangLimit = 10 * time.Minute
	guardInterval    = 10 * time.Millisecond
	// stopShare is of the limit too. The rest is for the steps that cannot be interrupted, and for the answer.
	stopShare = 0.92
	// A heap of this many bytes may have so many percent of garbage. It is mostly numbers, which cost little to collect.
	largeHeap, largeHeapGarbage = 64 << 20, 80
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
	tuned := os.Getenv("GOGC") != ""
	go every(ctx, func() time.Duration { return guardInterval }, func() {
		if limit := float64(memoryLimit()); limit > 0 && float64(memory.Used()) > stopShare*limit {
			cancel(errMemory)
		}
		if !tuned && memory.Live() > largeHeap {
			tuned = true
			debug.SetGCPercent(largeHeapGarbage)
		}
		if library, stuck := native.Stuck(patience); stuck && patience > 0 {
			cancel(fmt.Errorf("%v has given no sign of life for %g s (option hanglim): %w", library, patience.Seconds(), errHung))
		}
	})
	beforeStep := func(bytes int64) {
		room := int64(heapShare*float64(memoryLimit())) - bytes
		if memoryLimit() == 0 || memory.Used() <= room {
			return
		}
		if runtime.GC(); memory.Live() > room {
			cancel(errMemory)
		}
	}
	return memory.WithGuard(ctx, beforeStep), func() { cancel(nil) }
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
