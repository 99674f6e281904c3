//go:build unix

package process

import (
	"os/exec"
	"syscall"
)

// group is a process group whose leader, the guard, kills it when a pipe from this process closes.
// So it ends even when this process is killed and can clean up nothing.
type group struct {
	guard  *exec.Cmd
	family *family
}

func newGroup() (*group, error) {
	guard := exec.Command("/bin/sh", "-c", "trap '' HUP INT TERM; read line; kill -s KILL 0")
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if _, err := guard.StdinPipe(); err != nil {
		return nil, err
	}
	return &group{guard: guard}, guard.Start()
}

func (g *group) start(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: g.guard.Process.Pid}
	if err := cmd.Start(); err != nil {
		return err
	}
	g.family = newFamily(g.guard.Process.Pid, cmd.Process.Pid)
	return nil
}

func (g *group) residentMB() int64 { return g.family.residentMB() }

func (g *group) kill() {
	if g.family != nil {
		g.family.kill()
	}
	_ = syscall.Kill(-g.guard.Process.Pid, syscall.SIGKILL)
	_ = g.guard.Wait() // it reports the kill
}
