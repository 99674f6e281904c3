package decompose

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// inParallel does a task for each block. A task must change only its block and its own results,
// so that the number of threads does not matter. A panic is passed on to the caller.
func (d *Decomposition) inParallel(task func(k int, b *block)) {
	var (
		next    atomic.Int64
		failure atomic.Value
		workers sync.WaitGroup
	)
	work := func() {
		for k := int(next.Add(1)) - 1; k < len(d.blocks); k = int(next.Add(1)) - 1 {
			task(k, d.blocks[k])
		}
	}
	threads := min(d.options.Threads, len(d.blocks))
	if threads <= 1 {
		work()
		return
	}
	for range threads {
		workers.Go(func() {
			defer func() {
				if p := recover(); p != nil {
					failure.Store(fmt.Sprintf("%v\n%s", p, debug.Stack()))
				}
			}()
			work()
		})
	}
	workers.Wait()
	if p := failure.Load(); p != nil {
		panic(p)
	}
}
