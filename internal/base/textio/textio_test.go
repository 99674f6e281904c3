package textio_test

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/sunder-solver/sunder/internal/base/textio"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

func TestResavedTextReadsAlike(t *testing.T) {
	const text = "name;café\nsecond line\n"
	for name, content := range modeltest.Resaved(text) {
		got, err := textio.ReadText(modeltest.File(t, t.TempDir(), "list.txt", content))
		if err != nil || strings.TrimSpace(got) != strings.TrimSpace(text) {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
}

func TestUTF8KeepsCharactersSplitBetweenReads(t *testing.T) {
	got, err := io.ReadAll(textio.UTF8(iotest.OneByteReader(strings.NewReader("€ \x80 é \xe9"))))
	if err != nil || string(got) != "€ € é é" {
		t.Errorf("%q, %v", got, err)
	}
}

func TestBadGzip(t *testing.T) {
	whole := modeltest.Gzip(strings.Repeat("some text\n", 100))
	for _, damaged := range []string{whole[:5], whole[:len(whole)-9], whole[:len(whole)-8] + "12345678"} {
		_, err := textio.ReadAll(strings.NewReader(damaged), "a.gz")
		modeltest.MustFail(t, err, "a.gz: the gzip data is damaged")
	}
	bomb := strings.Repeat(modeltest.Gzip(strings.Repeat("0", 1<<20)), 4000)
	r, err := textio.NewReader(strings.NewReader(bomb))
	modeltest.Must(t, err)
	n, err := io.Copy(io.Discard, r)
	modeltest.MustFail(t, err, "expands more than the limit")
	if n > 2*textio.GzipAllowance {
		t.Errorf("stopped only after %d bytes", n)
	}
}

func TestOversizedFileIsNotRead(t *testing.T) {
	path := modeltest.File(t, t.TempDir(), "huge", "")
	modeltest.Must(t, os.Truncate(path, textio.MaxBytes+1))
	_, err := textio.ReadText(path)
	modeltest.MustFail(t, err, "huge", "limit of 2 GiB")
}

func TestParseFloat(t *testing.T) {
	for text, want := range map[string]float64{
		"1.5D+03": 1500, "2d-1": 0.2, ".11": 0.11, "+3": 3, "-INF": math.Inf(-1), "Infinity": math.Inf(1), "1e999": math.Inf(1),
	} {
		if got, ok := textio.ParseFloat(" " + text); !ok || got != want {
			t.Errorf("%q is %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "NaN", "1,5", "1 000", "d", "1e"} {
		if got, ok := textio.ParseFloat(text); ok {
			t.Errorf("%q is %v", text, got)
		}
	}
}

func writing(text string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, failed := io.WriteString(w, text)
		return errors.Join(failed, err)
	}
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	folder := t.TempDir()
	path := modeltest.File(t, folder, "result", "old")
	modeltest.MustFail(t, textio.WriteFile(path, writing(strings.Repeat("new", 1<<16), io.ErrShortWrite)), path, "short write")
	text, _ := textio.ReadText(path)
	if entries, _ := os.ReadDir(folder); text != "old" || len(entries) != 1 {
		t.Errorf("the folder has %v, the file %.20q", entries, text)
	}
	missing := filepath.Join(folder, "missing", "result")
	modeltest.MustFail(t, textio.WriteFile(missing, writing("new", nil)), "cannot write "+missing+": no such file")
}

func TestWriteKeepsLinkAndMode(t *testing.T) {
	folder := t.TempDir()
	target, link := modeltest.File(t, folder, "target", "old"), filepath.Join(folder, "link.GZ")
	modeltest.Must(t, os.Symlink(target, link))
	modeltest.Must(t, textio.WriteFile(link, writing("new", nil)))
	data, _ := os.ReadFile(target)
	if info, _ := os.Stat(target); string(data) != modeltest.Gzip("new") || info.Mode().Perm() != 0o600 {
		t.Errorf("the target holds %q with mode %v", data, info.Mode())
	}
}
