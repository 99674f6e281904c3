package result

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// firstRelease is a line as version 1 writes it, which every later release must read.
const firstRelease = `{"version":1,"instance":"süß","config":"a","verdict":"open","seconds":2.5,"status":"limit",` +
	`"objective":3,"bound":null,"nodes":7,"model":{"class":"QP","maximize":true},"settings":{"time_limit":10,"gap":0.0001},"later":1}`

func fileWith(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "r.jsonl")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAppendAfterTornLine(t *testing.T) {
	for _, cut := range []int{0, 1, 11, 27, len(firstRelease) - 1, len(firstRelease)} {
		path := fileWith(t, firstRelease+"\r\n"+firstRelease[:cut]+"\x00"[:cut%2])
		want := 1 + cut/len(firstRelease)
		file, records, err := OpenFile(path)
		if err != nil || len(records) != want {
			t.Fatalf("cut at %d: %d records, %v", cut, len(records), err)
		}
		if err := file.Append(records[0]); err != nil {
			t.Fatal(err)
		}
		if records, err = Read(path); err != nil || len(records) != want+1 {
			t.Fatalf("cut at %d: %d records after appending, %v", cut, len(records), err)
		}
		if r := records[want]; r.Instance != "süß" || *r.Objective != 3 || r.Bound != nil || *r.Nodes != 7 || r.Model.Sense() != -1 {
			t.Errorf("read back %+v", r)
		}
		_ = file.Close()
	}
}

func TestOtherFilesAreRefusedUnchanged(t *testing.T) {
	for text, want := range map[string]string{
		"my notes":                              ":1: not a benchmark result",
		`{"version":1}`:                         ":1: not a benchmark result",
		firstRelease[:30] + "\n" + firstRelease: ":1: not a benchmark result",
		firstRelease + "\n" + `{"version":2,"instance":{}}` + "\n": ":2: the result has format version 2",
	} {
		path := fileWith(t, text)
		if _, _, err := OpenFile(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", text, err, want)
		}
		if after, _ := os.ReadFile(path); string(after) != text {
			t.Errorf("%q became %q", text, after)
		}
	}
}

func TestOneWriterAtATime(t *testing.T) {
	path := fileWith(t, "")
	first, _, err := OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if _, _, err := OpenFile(path); err == nil || !strings.Contains(err.Error(), "another benchmark") {
		t.Errorf("a second writer gets %v", err)
	}
	_ = first.Close()
	next, _, err := OpenFile(path)
	if err != nil {
		t.Fatalf("after the first has closed: %v", err)
	}
	_ = next.Close()
}
