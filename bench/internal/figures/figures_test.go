package main

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/base/table"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

func write(t *testing.T, path, text string) {
	t.Helper()
	modeltest.Must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	modeltest.Must(t, os.WriteFile(path, []byte(text), 0o666))
}

// read gives a file with single blanks, whatever the widths of its tables' columns.
func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	modeltest.Must(t, err)
	return regexp.MustCompile(` +`).ReplaceAllString(string(text), " ")
}

func solved(instance, config string, seconds float64) result.Record {
	r := open(instance, config, 2, 2)
	r.Verdict, r.Seconds = result.Solved, seconds
	return r
}

func open(instance, config string, objective, bound float64) result.Record {
	return result.Record{
		Instance: instance, Config: config, Verdict: result.Open, Seconds: 10,
		Claim: result.Claim{Status: result.Limit, Objective: &objective, Bound: &bound}, Settings: result.Settings{TimeLimit: 10, Gap: 0.01},
	}
}

func store(t *testing.T, path string, records ...result.Record) {
	t.Helper()
	file, _, err := result.OpenFile(path)
	modeltest.Must(t, err)
	for _, r := range records {
		modeltest.Must(t, file.Append(r))
	}
	modeltest.Must(t, file.Close())
}

// All runs are on file, so a program that does nothing can stand in for sunder.
func TestGrowthEndsASeriesAtItsFirstOpenRun(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "instances/twostage/a_02.nl", "")
	write(t, "instances/twostage/a_16.nl", "")
	write(t, papersPage, "before\n<!-- musebb-growth -->\nold\n<!-- /musebb-growth -->\nafter\n")
	store(t, "results/figures/sunder/musebb.jsonl",
		solved("a_02", "projected", 1), solved("a_02", "paper", 2), open("a_02", "bnb", 2, 1.5),
		solved("a_16", "projected", 8), open("a_16", "paper", 2, -3))
	store(t, "results/figures/peers/musebb.jsonl", open("a_02", "scip", 2, 1), open("a_02", "maingo", 4, 1))
	for range 2 {
		modeltest.Must(t, run([]string{"-sunder", "true", "musebb-growth"}, io.Discard))
	}
	const end = "| a_02 | 1.00 s | 2.00 s | gap 25% | gap 50% | gap 75% |\n| a_16 | 8.00 s | gap ≥ 100% | | | |\n\n" +
		"Measured by `make musebb-growth`, with a limit of 10 s and a gap of 1%.\n\n<!-- /musebb-growth -->\nafter\n"
	if page := read(t, papersPage); !strings.HasPrefix(page, "before\n<!-- musebb-growth -->\n\n| model |") || !strings.HasSuffix(page, end) {
		t.Errorf("the page is\n%s", page)
	}
	if !strings.Contains(read(t, "docs/musebb.svg"), "projected") {
		t.Error("the plot lacks its legend")
	}
}

func TestPageWithoutMarkersIsLeftAlone(t *testing.T) {
	const text = "<!-- /a -->\n<!-- a -->\n"
	page := filepath.Join(t.TempDir(), "page.md")
	write(t, page, text)
	if err := publish(page, "a", &table.Table{Heading: []string{"x"}}, ""); err == nil || read(t, page) != text {
		t.Errorf("%v: the page is %q", err, read(t, page))
	}
}

func setOf(t *testing.T, records ...result.Record) measuredSet {
	t.Helper()
	c, err := compare.New([]compare.Source{{Records: records}}, nil, "")
	modeltest.Must(t, err)
	return measuredSet{set{name: "set"}, c}
}

func TestComparisonShowsLosses(t *testing.T) {
	failed := result.Record{Instance: "d", Config: "sunder", Verdict: result.Failed, Settings: result.Settings{TimeLimit: 10}}
	sets := []measuredSet{setOf(t,
		solved("a", "sunder", 1), open("a", "scip", 3, 1),
		open("b", "sunder", 2, 1), solved("b", "scip", 1),
		open("c", "sunder", 4, 1), open("c", "scip", 2, 1),
		failed, solved("d", "scip", 1))}
	for _, c := range []struct {
		got  *table.Table
		want [][]string
	}{
		{columns(overview(sets), "solver", "solved", "alone", "failed", "points", "good points"), [][]string{{"sunder", "1", "1", "1", "3", "2"}, {"SCIP", "2", "2", "0", "4", "3"}}},
		{losses(sets), [][]string{{"set", "SCIP", "b, d", "c"}}},
		{faults(sets), [][]string{{"set", "sunder", "failed", "d"}}},
	} {
		if !slices.EqualFunc(c.got.Rows, c.want, slices.Equal) {
			t.Errorf("%q: got %q, want %q", c.got.Heading, c.got.Rows, c.want)
		}
	}
}

func TestAblationSamplesWhereATechniqueMatters(t *testing.T) {
	with := func(instance string, obbt result.Technique) result.Record {
		r := solved(instance, "sunder", 1)
		obbt.Name, r.Techniques = "obbt", []result.Technique{{Name: "LP", Work: 1000}}
		r.Techniques = append(r.Techniques, obbt)
		return r
	}
	sets := []measuredSet{setOf(t, with("costly", result.Technique{Work: 100}), with("gaining", result.Technique{Bounds: 1}), with("idle", result.Technique{Work: 1}))}
	for _, c := range []struct {
		technique string
		seconds   float64
		want      int
	}{{"obbt", 100, 2}, {"obbt", 1, 1}, {"symmetry", 100, 3}} {
		if got := sample(c.technique, sets, c.seconds)[0]; len(got) != c.want || c.want < 3 && slices.Contains(got, "idle") {
			t.Errorf("%s in %g s: %q", c.technique, c.seconds, got)
		}
	}
}

func TestEachFigureHasAMakeTarget(t *testing.T) {
	words := regexp.MustCompile(`[\w-]+`).FindAllString(read(t, "../../../mk/figures.mk"), -1)
	for name := range figures() {
		if !slices.Contains(words, name) && !slices.Contains(words, strings.TrimPrefix(name, "set-")) {
			t.Errorf("mk/figures.mk lacks %s", name)
		}
	}
}
