package system

import (
	"errors"
	"io"
	"os"
	"testing"
	"time"
)

// emptyFile does without t.TempDir, whose way to delete is one that Wine 8 lacks.
func emptyFile(t *testing.T) string {
	t.Helper()
	file, err := os.CreateTemp("", "sunder-test-")
	if err != nil {
		t.Fatal(err)
	}
	_ = file.Close()
	t.Cleanup(func() { _ = os.Remove(file.Name()) })
	return file.Name()
}

func open(t *testing.T, path string) *os.File {
	t.Helper()
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file
}

func TestLockExcludesWritersUntilClosed(t *testing.T) {
	path := emptyFile(t)
	first, second := open(t, path), open(t, path)
	_, err := first.WriteString("text")
	if err = errors.Join(err, TryLock(first)); err != nil {
		t.Fatal(err)
	}
	if err := TryLock(second); !errors.Is(err, ErrLocked) {
		t.Errorf("the second lock gives %v", err)
	}
	if text, err := os.ReadFile(path); string(text) != "text" {
		t.Errorf("a reader gets %q, %v", text, err)
	}
	if err := errors.Join(first.Close(), TryLock(second)); err != nil {
		t.Errorf("after the first is closed: %v", err)
	}
}

func TestRenameOutlastsAReader(t *testing.T) {
	from, to := emptyFile(t), emptyFile(t)
	if err := os.WriteFile(from, []byte("new"), 0o600); err != nil {
		t.Fatal(err)
	}
	reader := open(t, to)
	time.AfterFunc(20*time.Millisecond, func() { _ = reader.Close() })
	err := Rename(from, to)
	if text, _ := os.ReadFile(to); err != nil || string(text) != "new" {
		t.Errorf("the file has %q: %v", text, err)
	}
}

func TestUntilInput(t *testing.T) {
	for name, act := range map[string]func(*io.PipeWriter){
		"a byte":  func(w *io.PipeWriter) { _, _ = w.Write([]byte{'\n'}) },
		"the end": func(w *io.PipeWriter) { _ = w.Close() },
	} {
		r, w := io.Pipe()
		ctx, cancel := UntilInput(t.Context(), r)
		if ctx.Err() != nil {
			t.Errorf("the context ends before %s", name)
		}
		act(w)
		select {
		case <-ctx.Done():
		case <-time.After(time.Minute):
			t.Errorf("%s does not end the context", name)
		}
		cancel()
	}
}

func TestProcessorTimeGrows(t *testing.T) {
	for before, began := ProcessorTime(), time.Now(); ProcessorTime() <= before; {
		if time.Since(began) > time.Minute {
			t.Fatal("a minute of work took no processor time")
		}
	}
}
