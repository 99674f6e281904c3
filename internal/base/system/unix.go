//go:build unix

package system

import (
	"errors"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// StopSignals are those that ask a solve to end with its best point.
func StopSignals() []os.Signal {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGXCPU}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	return signals
}

// TryLock takes an advisory lock that lasts until the file is closed, or fails with ErrLocked.
func TryLock(file *os.File) error {
	err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return ErrLocked
	}
	return err
}

// Rename moves a file, and replaces the target in one step.
func Rename(from, to string) error { return os.Rename(from, to) }

// OwnGroup makes cmd start in a process group of its own, which the terminal's Ctrl-C does not reach.
func OwnGroup(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

// ProcessorTime is the user and system time that this process has had.
func ProcessorTime() time.Duration {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // it fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// ReserveStdout returns the only way left to standard output. Whatever a native library prints
// goes to standard error from here on.
func ReserveStdout() *os.File {
	reserved, err := unix.Dup(unix.Stdout)
	if err != nil || unix.Dup2(unix.Stderr, unix.Stdout) != nil {
		return os.Stdout
	}
	return os.NewFile(uintptr(reserved), os.Stdout.Name())
}
