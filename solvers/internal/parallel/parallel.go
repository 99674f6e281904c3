// Package parallel runs workers side by side.
package parallel

import (
	"fmt"
	"runtime/debug"
)

// Run calls work for each worker from 0 on, the first on the caller's goroutine, and waits for all.
// A worker's panic is raised on the caller's goroutine, where the driver can catch it.
func Run(workers int, work func(worker int)) {
	var outcomes []<-chan any
	for worker := 1; worker < workers; worker++ {
		outcomes = append(outcomes, start(func() { work(worker) }))
	}
	work(0)
	await(outcomes...)
}

// start gives a channel that brings nil when work has ended, or its panic.
func start(work func()) <-chan any {
	outcome := make(chan any, 1)
	go func() {
		defer close(outcome)
		defer func() {
			if p := recover(); p != nil {
				outcome <- fmt.Sprintf("%v\n%s", p, debug.Stack())
			}
		}()
		work()
	}()
	return outcome
}

func await(outcomes ...<-chan any) {
	var failure any
	for _, outcome := range outcomes {
		if p := <-outcome; p != nil {
			failure = p
		}
	}
	if failure != nil {
		panic(failure)
	}
}
