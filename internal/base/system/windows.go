//go:build windows

package system

import (
	"errors"
	"math"
	"os"
	"os/exec"
	"syscall"
	"time"

	"golang.org/x/sys/windows"
)

// StopSignals are those that ask a solve to end with its best point. Go reports Ctrl-C and Ctrl-Break
// as an interrupt, and a closed console, a logoff or a shutdown as SIGTERM.
func StopSignals() []os.Signal { return []os.Signal{os.Interrupt, syscall.SIGTERM} }

// TryLock takes an advisory lock that lasts until the file is closed, or fails with ErrLocked.
// Windows lets no one else read a locked byte, so the lock is on one far beyond the end.
func TryLock(file *os.File) error {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, &windows.Overlapped{OffsetHigh: math.MaxInt32})
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return ErrLocked
	}
	return err
}

// Rename moves a file, and replaces the target in one step. Windows refuses that while another
// program has either file open, as virus scanners do for a moment, so it is tried for a second.
func Rename(from, to string) error {
	for pause := time.Millisecond; ; pause *= 2 {
		err := os.Rename(from, to)
		if !errors.Is(err, windows.ERROR_ACCESS_DENIED) && !errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
			return err
		}
		if pause > time.Second {
			return errors.New("it is read-only, or another program has it open")
		}
		time.Sleep(pause)
	}
}

// OwnGroup makes cmd start in a process group of its own, which the console's Ctrl-C does not reach.
func OwnGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
}

// ProcessorTime is the user and system time that this process has had.
func ProcessorTime() time.Duration {
	var created, ended, kernel, user windows.Filetime
	_ = windows.GetProcessTimes(windows.CurrentProcess(), &created, &ended, &kernel, &user) // it fails only for a bad handle
	ticks := func(t windows.Filetime) int64 { return int64(t.HighDateTime)<<32 | int64(t.LowDateTime) }
	return time.Duration(ticks(kernel)+ticks(user)) * 100
}

// ReserveStdout returns standard output. No build for Windows has a native library that could print there.
func ReserveStdout() *os.File { return os.Stdout }
