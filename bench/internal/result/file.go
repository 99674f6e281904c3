package result

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/internal/base/system"
	"github.com/sunder-solver/sunder/internal/base/textio"
)

// Read gives the records of a file, which may be compressed, or still being written.
func Read(path string) ([]Record, error) {
	data, err := textio.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parse(withoutTornLine(data), path)
}

// withoutTornLine drops the start of a record that a kill or a power cut left at the end.
func withoutTornLine(data []byte) []byte {
	const recordStart = `{"version":`
	start := bytes.LastIndexByte(data, '\n') + 1
	last := bytes.TrimRight(data[start:], "\x00")
	if json.Valid(last) {
		return data[:start+len(last)]
	}
	if n := min(len(last), len(recordStart)); string(last[:n]) == recordStart[:n] {
		return data[:start]
	}
	return data
}

func parse(data []byte, path string) ([]Record, error) {
	var records []Record
	for i, line := range bytes.Split(data, []byte("\n")) {
		if line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))); len(line) == 0 {
			continue
		}
		var r Record
		err := json.Unmarshal(line, &r)
		switch {
		case r.Version > Version:
			return nil, fmt.Errorf("%s:%d: the result has format version %d; this sunder reads up to %d", path, i+1, r.Version, Version)
		case err != nil:
			return nil, fmt.Errorf("%s:%d: not a benchmark result: %w", path, i+1, err)
		case r.Version < 1 || r.Instance == "" || r.Config == "" || r.Seconds < 0 || r.Settings.TimeLimit <= 0 ||
			!slices.Contains([]Verdict{Solved, Open, Wrong, Failed, Unsupported}, r.Verdict):
			return nil, fmt.Errorf("%s:%d: not a benchmark result: it needs a version, instance, config, verdict, seconds and time limit", path, i+1)
		}
		records = append(records, r)
	}
	return records, nil
}

// File is a results file that is open for appending, and locked against other writers.
// It is safe for concurrent use.
type File struct {
	mu   sync.Mutex
	file *os.File
	size int64
}

// OpenFile locks a results file, which it creates if need be, and gives the records in it.
func OpenFile(path string) (*File, []Record, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, nil, err
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666) // Windows cannot truncate a file that is open for appending
	if err != nil {
		return nil, nil, err
	}
	f := &File{file: file}
	records, err := f.resume()
	if err != nil {
		_ = file.Close()
		return nil, nil, err
	}
	return f, records, nil
}

// resume leaves the file ending in a whole line. It changes none that is not a results file.
func (f *File) resume() ([]Record, error) {
	path := f.file.Name()
	if info, err := f.file.Stat(); err != nil || !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	if err := system.TryLock(f.file); errors.Is(err, system.ErrLocked) {
		return nil, fmt.Errorf("another benchmark is writing %s", path)
	} else if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", path, err)
	}
	data, err := io.ReadAll(f.file)
	if err != nil {
		return nil, err
	}
	data = withoutTornLine(data)
	records, err := parse(data, path)
	if err != nil {
		return nil, err
	}
	f.size = int64(len(data))
	if err := f.file.Truncate(f.size); err != nil {
		return nil, err
	}
	if len(data) > 0 && data[len(data)-1] != '\n' {
		err = f.write([]byte("\n"))
	}
	return records, err
}

// Append adds a record, and returns when it is on the disk.
func (f *File) Append(r Record) error {
	r.Version = Version
	line, err := json.Marshal(r)
	if err != nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.write(append(line, '\n'))
}

func (f *File) write(data []byte) error {
	if _, err := f.file.WriteAt(data, f.size); err != nil {
		return errors.Join(err, f.file.Truncate(f.size))
	}
	f.size += int64(len(data))
	return f.file.Sync()
}

// Close releases the lock.
func (f *File) Close() error { return f.file.Close() }
