package process

import (
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

const pollInterval = 100 * time.Millisecond

// group is a job object. Windows kills its processes when the handle closes, as it does when this process is killed.
type group struct {
	job    windows.Handle
	limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	pinner runtime.Pinner // the calls take the address of limits as a number
}

func newGroup() (*group, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, fmt.Errorf("cannot create a job object: %w", err)
	}
	g := &group{job: job}
	g.pinner.Pin(&g.limits)
	g.limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	if _, err := windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&g.limits)), uint32(unsafe.Sizeof(g.limits))); err != nil {
		g.kill()
		return nil, fmt.Errorf("cannot set up a job object: %w", err)
	}
	return g, nil
}

// start keeps the process suspended until it is in the job, so that no child of it escapes.
func (g *group) start(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP | windows.CREATE_SUSPENDED}
	if err := cmd.Start(); err != nil {
		return err
	}
	var err error
	noHandle := cmd.Process.WithHandle(func(process uintptr) {
		if err = windows.AssignProcessToJobObject(g.job, windows.Handle(process)); err == nil {
			err = resume(process)
		}
	})
	if err = errors.Join(noHandle, err); err != nil {
		_ = cmd.Process.Kill()
		_ = cmd.Wait() // it reports the kill
		return fmt.Errorf("cannot start %s in a job object: %w", cmd.Path, err)
	}
	return nil
}

func resume(process uintptr) error {
	if status, _, _ := windows.NewLazySystemDLL("ntdll.dll").NewProc("NtResumeProcess").Call(process); status != 0 {
		return windows.NTStatus(status)
	}
	return nil
}

// residentMB is the most memory that the job has had committed.
func (g *group) residentMB() int64 {
	_ = windows.QueryInformationJobObject(g.job, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&g.limits)), uint32(unsafe.Sizeof(g.limits)), nil) // the last value stays
	return int64(g.limits.PeakJobMemoryUsed >> 20)
}

func (g *group) kill() {
	_ = windows.CloseHandle(g.job)
	g.pinner.Unpin()
}
