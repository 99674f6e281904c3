// Package parallel runs workers side by side.
package parallel

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Run calls work for each worker from 0 on, the first on the caller's goroutine, and waits for all.
// A worker's panic is raised on the caller's goroutine, where the driver can catch it.
func Run(workers int, work func(worker int)) {
	var (
		group   sync.WaitGroup
		failure atomic.Value
	)
	for worker := 1; worker < workers; worker++ {
		group.Go(func() {
			defer func() {
				if p := recover(); p != nil {
					failure.Store(fmt.Sprintf("%v\n%s", p, debug.Stack()))
				}
			}()
			work(worker)
		})
	}
	work(0)
	group.Wait()
	if p := failure.Load(); p != nil {
		panic(p)
	}
}
