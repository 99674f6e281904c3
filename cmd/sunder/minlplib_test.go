package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
)

// serveLibrary points the commands at an empty cache, and at a site on loopback that has the tanks model.
func serveLibrary(t *testing.T) {
	t.Helper()
	site := t.TempDir()
	for file, text := range map[string]string{
		"instancedata.csv": "name;nvars;convex;probtype\ntanks;3;False;MINLP\ntanks_xl;300;False;MINLP\n",
		"minlplib.solu":    "=opt= tanks 118.3455575\n",
		"osil/.keep":       "",
	} {
		path := filepath.Join(site, file)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	expect(t, 0, ``, "convert", tanks, filepath.Join(site, "osil", "tanks.osil"))
	server := httptest.NewServer(http.FileServer(http.Dir(site)))
	t.Cleanup(server.Close)
	t.Setenv("SUNDER_MINLPLIB", t.TempDir())
	t.Setenv("SUNDER_MINLPLIB_SOURCE", server.URL)
}

func TestMINLPLib(t *testing.T) {
	serveLibrary(t)
	expect(t, 1, `has no instancedata.csv: run "sunder minlplib fetch"`, "minlplib", "list")
	expect(t, 0, `1 fetched and 0 already`, "minlplib", "fetch", "--where", "nvars<=100")
	expect(t, 1, `(?s)tanks_xl.osil: 404.*0 fetched and 1 already.*1 of 2`, "minlplib", "fetch", "--all")
	expect(t, 0, `^name +probtype +convex +nvars\ntanks_xl +MINLP +False +300\n$`, "minlplib", "list", "--where", "convex=false,nvars>3")
	expect(t, 0, `^tanks\ntanks_xl\n$`, "minlplib", "list", "--format", "names")
	expect(t, 0, `^nvars,name\n3,tanks\n`, "minlplib", "list", "--format", "csv", "--columns", "nvars,name")
	expect(t, 1, `no column "size"`, "minlplib", "list", "--columns", "size")
	expect(t, 0, `(?s)reference +optimum 118.3455575\nmodel .*tanks.osil\nnvars +3`, "minlplib", "show", "tanks")
	expect(t, 1, `did you mean tanks, tanks_xl`, "minlplib", "show", "tankz")
	expect(t, 0, ``, "convert", "minlplib:tanks", filepath.Join(t.TempDir(), "copy.nl"))
	expect(t, 1, `run "sunder minlplib fetch tanks_xl"`, "solve", "minlplib:tanks_xl")

	if err := os.Remove(filepath.Join(os.Getenv("SUNDER_MINLPLIB"), "instancedata.csv")); err != nil {
		t.Fatal(err)
	}
	expect(t, 0, ``, "minlplib", "fetch")
	expect(t, 0, `tanks_xl`, "minlplib", "list")
}
