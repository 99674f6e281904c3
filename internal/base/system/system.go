// Package system has what differs between Linux, macOS and Windows: signals, file locks,
// process groups and the replacing of files.
package system

import (
	"bufio"
	"context"
	"errors"
	"io"
)

// ErrLocked says that another process, or another open file of this one, holds the lock.
var ErrLocked = errors.New("the file is locked")

// UntilInput returns a context that ends when input gives a byte or ends. It lets a parent process
// interrupt this one on any system, with or without a console, and ends the work if the parent dies.
func UntilInput(ctx context.Context, input io.Reader) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		_, _ = bufio.NewReader(input).ReadByte() // an error is an end too
		cancel()
	}()
	return ctx, cancel
}
