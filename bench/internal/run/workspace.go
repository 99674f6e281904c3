package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/bench/internal/process"
	"github.com/sunder-solver/sunder/bench/peers"
)

const (
	stdoutFile = "stdout"
	stderrFile = "stderr"
)

// workspace is the folder that one job runs in.
type workspace string

func (e Executor) newWorkspace() (workspace, error) {
	dir, err := os.MkdirTemp(e.Scratch, "sunder-run-")
	if err == nil {
		dir, err = filepath.Abs(dir)
	}
	return workspace(dir), err
}

func (w workspace) path(file string) string { return filepath.Join(string(w), file) }

func (w workspace) remove() { _ = os.RemoveAll(string(w)) }

// installPeer copies the scripts from this program into the workspace, and gives the path of one.
func (w workspace) installPeer(kind string) (string, error) {
	return w.path("peers/run_" + kind + ".py"), os.CopyFS(w.path("peers"), peers.Scripts)
}

func (w workspace) run(ctx context.Context, program string, args []string, threads int, limits process.Limits) (process.Outcome, error) {
	stdout, err := os.Create(w.path(stdoutFile))
	if err != nil {
		return process.Outcome{}, err
	}
	defer func() { _ = stdout.Close() }()
	stderr, err := os.Create(w.path(stderrFile))
	if err != nil {
		return process.Outcome{}, err
	}
	defer func() { _ = stderr.Close() }()
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = string(w), stdout, stderr
	// AMPL solvers also take options from $NAME_options, which the record would not show.
	cmd.Env = slices.DeleteFunc(cmd.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return strings.HasSuffix(name, "_options")
	})
	for _, library := range []string{"OMP", "OPENBLAS", "MKL"} {
		cmd.Env = append(cmd.Env, fmt.Sprintf("%s_NUM_THREADS=%d", library, threads))
	}
	return process.Run(ctx, cmd, limits)
}

// lines gives the lines in the last few kilobytes of a file.
func (w workspace) lines(name string) []string {
	const size = 16 << 10
	file, err := os.Open(w.path(name))
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }()
	_, _ = file.Seek(-size, io.SeekEnd) // fails on a shorter file, which is then read whole
	data, _ := io.ReadAll(io.LimitReader(file, size))
	return strings.Split(strings.TrimSpace(string(data)), "\n")
}

func (w workspace) firstLine(name string) string {
	if lines := w.lines(name); len(lines) > 0 {
		return shorten(lines[0])
	}
	return ""
}

func (w workspace) lastLine(name string) string {
	if lines := w.lines(name); len(lines) > 0 {
		return shorten(lines[len(lines)-1])
	}
	return ""
}

// explain adds the solver's last words to a failure.
func (w workspace) explain(failure error) string {
	last := func(name string) string {
		lines := w.lines(name)
		if k := slices.IndexFunc(lines, func(l string) bool {
			return strings.HasPrefix(l, "panic: ") || strings.HasPrefix(l, "fatal error: ") || strings.HasPrefix(l, "SIG")
		}); k >= 0 {
			return lines[k] // a Go program ends with its stacks
		}
		return strings.Join(lines[max(0, len(lines)-1):], "")
	}
	if words := shorten(cmp.Or(last(stderrFile), last(stdoutFile))); words != "" {
		return fmt.Sprintf("%v: %s", failure, words)
	}
	return failure.Error()
}

func shorten(text string) string {
	return fmt.Sprintf("%.200s", strings.Join(strings.Fields(strings.ToValidUTF8(text, "?")), " "))
}

// join copies files, of which some may be absent, one after the other to target.
func join(target string, sources ...string) (err error) {
	out, err := os.Create(target)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	for _, source := range sources {
		in, err := os.Open(source)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return err
		}
		_, err = io.Copy(out, in)
		if err := errors.Join(err, in.Close()); err != nil {
			return err
		}
	}
	return nil
}
