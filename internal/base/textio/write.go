package textio

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/sunder-solver/sunder/internal/base/system"
)

// WriteFile replaces the file at path by what write produces, compressed if path ends in ".gz".
// After a failure or a crash, the old file is as it was. A device or a pipe is written in place.
func WriteFile(path string, write func(io.Writer) error) error {
	err := replace(path, Encoding(path, write))
	if err == nil {
		return nil
	}
	if cause := (*fs.PathError)(nil); errors.As(err, &cause) {
		err = cause.Err // its path is the temporary one
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// Replacement gives the file that a write to path changes, and a fresh name beside it under which
// to prepare the content. For a device or a pipe there is no such name.
func Replacement(path string) (target, temporary string) {
	if old, err := os.Stat(path); err == nil && !old.Mode().IsRegular() {
		return path, ""
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return path, filepath.Join(filepath.Dir(path), ".sunder-"+rand.Text())
}

func replace(path string, write func(io.Writer) error) error {
	path, temporary := Replacement(path)
	if temporary == "" {
		return fill(path, os.O_WRONLY, write)
	}
	old, _ := os.Stat(path)
	err := fill(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, write)
	if err == nil && old != nil {
		_ = os.Chmod(temporary, old.Mode().Perm()) // some file systems have no modes
	}
	if err == nil {
		err = system.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
	}
	return err
}

func fill(path string, flags int, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, 64<<10)
	if err = write(buffered); err == nil {
		err = buffered.Flush()
	}
	if err == nil && flags&os.O_CREATE != 0 {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// Encoding is write, with compression if path ends in ".gz".
func Encoding(path string, write func(io.Writer) error) func(io.Writer) error {
	if !isGzipName(path) {
		return write
	}
	return func(w io.Writer) error {
		deflated := gzip.NewWriter(w)
		if err := write(deflated); err != nil {
			return err
		}
		return deflated.Close()
	}
}
