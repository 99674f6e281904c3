package slurm

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/sunder-solver/sunder/bench/internal/run"
	"github.com/sunder-solver/sunder/internal/base/textio"
)

const (
	// spoolVersion is the format of an array's folder.
	spoolVersion = 1
	arrayFile    = "array.json"
	resultSuffix = ".jsonl"
	logSuffix    = ".log"
)

var errVersion = errors.New("it was written by another version of sunder")

// Spool is the folder that holds the arrays of a results file, until their results are gathered.
func Spool(results string) string { return results + ".slurm" }

// array is a job array, and a folder in the spool with the result and the log of each task.
// It is stored before it is submitted, and its folder's name is its job name, so that it can be
// found in the queue whenever sunder was stopped.
type array struct {
	Version int `json:"version"`
	// ID is Slurm's. It is empty while it is not known whether Slurm took the array.
	ID string `json:"id,omitempty"`
	// Logs is the folder for the solvers' output, if any.
	Logs string `json:"logs,omitempty"`
	// Jobs has the job of each task, or nil if the task no longer matters.
	Jobs []*run.Job `json:"jobs"`

	dir string
}

// newArray stores an array whose name sorts after those of the arrays that are there.
func newArray(spool string, earlier []*array, jobs []*run.Job, logs string) (*array, error) {
	serial := 0
	if len(earlier) > 0 {
		_, _ = fmt.Sscanf(earlier[len(earlier)-1].name(), "sunder-%d-", &serial)
	}
	name := fmt.Sprintf("sunder-%06d-%.10s", serial+1, rand.Text())
	a := &array{Version: spoolVersion, Logs: logs, Jobs: jobs, dir: filepath.Join(spool, name)}
	if err := os.MkdirAll(a.dir, 0o777); err != nil {
		return nil, err
	}
	return a, a.save()
}

func (a *array) name() string { return filepath.Base(a.dir) }

func (a *array) file(index int, suffix string) string {
	return filepath.Join(a.dir, strconv.Itoa(index)+suffix)
}

func (a *array) save() error { return writeJSON(filepath.Join(a.dir, arrayFile), a) }

// remove may leave the log of a task that is just ending, on NFS. That is cleared next time.
func (a *array) remove() {
	_ = os.RemoveAll(a.dir)
	_ = os.Remove(filepath.Dir(a.dir)) // only if it is empty
}

// files lists the folder, which also makes an NFS client forget that it has missed a file.
func (a *array) files() map[string]bool {
	entries, _ := os.ReadDir(a.dir) // what cannot be seen now is looked for again
	paths := map[string]bool{}
	for _, entry := range entries {
		paths[filepath.Join(a.dir, entry.Name())] = true
	}
	return paths
}

func readArray(dir string) (*array, error) {
	path := filepath.Join(dir, arrayFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	a := &array{dir: dir}
	err = json.Unmarshal(data, a)
	if a.Version != spoolVersion && (err == nil || a.Version != 0) {
		err = fmt.Errorf("%w, in format %d and not %d", errVersion, a.Version, spoolVersion)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return a, nil
}

// readSpool gives the arrays, oldest first.
func readSpool(spool string) ([]*array, error) {
	entries, err := os.ReadDir(spool)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var arrays []*array
	for _, entry := range entries {
		if ours, _ := filepath.Match("sunder-*-*", entry.Name()); !ours || !entry.IsDir() {
			continue
		}
		dir := filepath.Join(spool, entry.Name())
		a, err := readArray(dir)
		if errors.Is(err, fs.ErrNotExist) {
			a = &array{dir: dir} // half made or half removed
		} else if err != nil {
			return nil, err
		}
		arrays = append(arrays, a)
	}
	return arrays, nil
}

func writeJSON(path string, value any) error {
	return textio.WriteFile(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}
