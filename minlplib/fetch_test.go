package minlplib

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

const sampleModel = "<osil></osil>\n"

func serve(t *testing.T, handler http.HandlerFunc) Source {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return Source{Base: server.URL + "/mirror/", Retries: 3, Pause: time.Millisecond}
}

func filesIn(dir string) string {
	var found []string
	_ = fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			found = append(found, path)
		}
		return nil
	})
	return strings.Join(found, " ")
}

func TestFetchFromServer(t *testing.T) {
	site := map[string]string{
		"instancedata.csv": sampleCatalog, "minlplib.solu": "=opt= disk -0.5\n", "osil/disk.osil": sampleModel, "nl/a #1.nl": "g3 1 1 0\n",
	}
	from := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if text, ok := site[strings.TrimPrefix(r.URL.Path, "/mirror/")]; ok {
			fmt.Fprint(w, text)
		} else {
			http.NotFound(w, r)
		}
	})
	cache, ctx := Cache{t.TempDir()}, t.Context()
	if err := errors.Join(cache.FetchIndex(ctx, from), cache.FetchModel(ctx, from, "disk", ""), cache.FetchModel(ctx, from, "a #1", "")); err != nil {
		t.Fatal(err)
	}
	if err := cache.FetchModel(ctx, from, "pump", ""); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing model gives %v", err)
	}
	if err := cache.FetchModel(ctx, from, "../disk", ""); err == nil || errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a path as name gives %v", err)
	}
	if got := filesIn(cache.Dir); got != "instancedata.csv minlplib.solu nl/a #1.nl osil/disk.osil" {
		t.Errorf("the cache holds %s", got)
	}
	t.Setenv("SUNDER_MINLPLIB", cache.Dir)
	if got := must(Locate("disk")); got != filepath.Join(cache.Dir, "osil", "disk.osil") {
		t.Errorf("disk is at %s", got)
	}
	if _, err := Locate("pump"); err == nil || !strings.Contains(err.Error(), "sunder minlplib fetch pump") {
		t.Errorf("an uncached model gives %v", err)
	}
}

func TestFetchRetriesWhatMayPass(t *testing.T) {
	var requests atomic.Int32
	from := serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch requests.Add(1) {
		case 1:
			w.WriteHeader(http.StatusServiceUnavailable)
		case 2:
			w.Header().Set("Content-Length", "1000")
			fmt.Fprint(w, "<osil>")
		case 3:
			_ = http.NewResponseController(w).Flush()
			<-r.Context().Done()
		default:
			fmt.Fprint(w, sampleModel)
		}
	})
	from.Stall, from.Retries = 300*time.Millisecond, 6
	cache := Cache{t.TempDir()}
	if err := cache.FetchModel(t.Context(), from, "disk", "osil"); err != nil {
		t.Fatal(err)
	}
	if got := must(os.ReadFile(must(cache.Model("disk")))); string(got) != sampleModel || filesIn(cache.Dir) != "osil/disk.osil" {
		t.Errorf("got %q among %s", got, filesIn(cache.Dir))
	}
}

func TestFailedFetchKeepsTheCache(t *testing.T) {
	for name, handler := range map[string]http.HandlerFunc{
		"login page": func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<html>Sign in</html>") },
		"forbidden":  func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusForbidden) },
		"cut short": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Length", "1000")
			fmt.Fprint(w, "name;nvars\n")
		},
	} {
		cache, from := Cache{t.TempDir()}, serve(t, handler)
		old := write(t, filepath.Join(cache.Dir, catalogFile), sampleCatalog)
		if cache.FetchIndex(t.Context(), from) == nil || cache.FetchModel(t.Context(), from, "disk", "") == nil {
			t.Errorf("%s: no error", name)
		}
		if filesIn(cache.Dir) != catalogFile || string(must(os.ReadFile(old))) != sampleCatalog {
			t.Errorf("%s: the cache changed, and holds %s", name, filesIn(cache.Dir))
		}
	}
}

func TestFetchFromFlatFolder(t *testing.T) {
	from := Source{Base: t.TempDir()}
	for file, text := range map[string]string{catalogFile: sampleCatalog, "known.solu": "=inf= disk\n", "disk.nl": "g3 1 1 0\n"} {
		write(t, filepath.Join(from.Base, file), text)
	}
	cache := Cache{filepath.Join(t.TempDir(), "new")}
	if err := errors.Join(cache.FetchIndex(t.Context(), from), cache.FetchModel(t.Context(), from, "disk", "")); err != nil {
		t.Fatal(err)
	}
	if !must(cache.References())["disk"].Infeasible || !cache.Has("disk", "nl") || cache.Has("disk", "osil") {
		t.Errorf("the cache holds %s", filesIn(cache.Dir))
	}
}
