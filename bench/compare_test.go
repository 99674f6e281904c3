package bench

import (
	"encoding/csv"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

func TestReportsKeepNamesAsText(t *testing.T) {
	const instance, config = "=1+1<b>", "@<i>,x"
	dir := newSet(t, instance+".nl")
	o := benchmarkOf(dir, fake(dir, "good", ""), fake(dir, config, "x=1"), fake(dir, "slow", "code=402 bound=3.4"))
	results(t, o)
	report := func(suffix string) string {
		path := filepath.Join(dir, "report"+suffix)
		modeltest.Must(t, Compare(io.Discard, CompareOptions{Results: []string{o.Output}, Outputs: []string{path}}))
		text, err := os.ReadFile(path)
		modeltest.Must(t, err)
		return string(text)
	}
	rows, err := csv.NewReader(strings.NewReader(report(".csv"))).ReadAll()
	if err != nil || !slices.Equal(rows[2][:5], []string{"'" + instance, "MIQCQP", "'=", "'" + config, "wrong"}) {
		t.Errorf("CSV: %q, %v", rows, err)
	}
	for suffix, pattern := range map[string]string{
		".txt":         `(?m)^slow +0 +1 +0 +0 +0 +20\.000 +- +20\.00% +[\d.]+ +-100\.00% +1 +1$`,
		".md":          `\| =1\+1\\<b\\> +\| @\\<i\\>,x +\| wrong`,
		".summary.csv": `(?m)^overall,all,1,virtual best,1,0,0,0,`,
		".svg":         `(?s)>instances: 1, gap: 0\.0001, limit: 20 s<.*>@&lt;i&gt;,x<`,
		".trc":         `,good,0,1,2,1,1,1,4.25,4.25,.*\n.*,@<i>_x,0,1,2,1,13,10,NA,NA,.*\n.*,slow,0,1,2,1,7,3,4.25,3.4,`,
	} {
		if text := report(suffix); !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("%s lacks %s:\n%s", suffix, pattern, text)
		}
	}

	page, err := html.Parse(strings.NewReader(report(".html")))
	modeltest.Must(t, err)
	elements, texts := map[string]int{}, map[string]int{}
	for node := range page.Descendants() {
		if node.Type == html.TextNode {
			texts[node.Parent.Data+" "+node.Data]++
		} else {
			elements[node.Data]++
		}
		if slices.ContainsFunc(node.Attr, func(a html.Attribute) bool { return a.Key == "src" || a.Key == "href" }) {
			t.Errorf("<%s> loads something", node.Data)
		}
	}
	const curves, pairs, legendMarks = 3, 3, 4
	if elements["b"] != 0 || elements["i"] != legendMarks || elements["svg"] != curves+pairs ||
		texts["td "+instance] == 0 || texts["text "+config+" (seconds)"] != 2 {
		t.Errorf("the page has the elements %v and the texts %v", elements, texts)
	}
}

func TestBaselineGuardsAgainstNewWrongAnswers(t *testing.T) {
	dir := newSet(t, "p.nl")
	file := func(name, options string) string {
		o := benchmarkOf(dir, fake(dir, "a", options))
		o.Output = filepath.Join(dir, name+".jsonl")
		results(t, o)
		return o.Output
	}
	good, bad := file("good", ""), file("bad", "x=1")
	for _, c := range []struct {
		old, now string
		want     error
	}{{good, good, nil}, {bad, good, nil}, {bad, bad, nil}, {"", bad, nil}, {good, bad, ErrNewWrongAnswer}} {
		if err := Compare(io.Discard, CompareOptions{Results: []string{c.now}, Baseline: c.old}); !errors.Is(err, c.want) {
			t.Errorf("%s after %s: %v", c.now, c.old, err)
		}
	}
}

func TestNoCommonInstanceStillReports(t *testing.T) {
	dir := newSet(t, "p.nl", "q.nl")
	o := benchmarkOf(dir)
	for _, name := range []string{"p", "q"} {
		o.Instances, o.Configs = []string{filepath.Join(dir, name+".nl")}, []string{fake(dir, name, "")}
		results(t, o)
	}
	var page strings.Builder
	if err := Compare(&page, CompareOptions{Results: []string{o.Output}, Format: "html"}); err != nil || !strings.Contains(page.String(), "2 of 2") {
		t.Errorf("%v: %s", err, page.String())
	}
}

func TestOrderOfArrivalAndNodesOfOneKindDoNotShow(t *testing.T) {
	dir := newSet(t, "p.nl")
	results(t, benchmarkOf(dir, fake(dir, "z", ""), fake(dir, "a", "")))
	records := results(t, benchmarkOf(dir, fake(dir, "m", "")))
	file, _, err := result.OpenFile(filepath.Join(dir, "reversed.jsonl"))
	modeltest.Must(t, err)
	for k, r := range slices.Backward(records) {
		r.Machine.MemoryMB = 64<<10 - int64(k)
		modeltest.Must(t, file.Append(r))
	}
	modeltest.Must(t, file.Close())
	var report strings.Builder
	modeltest.Must(t, Compare(&report, CompareOptions{Results: []string{filepath.Join(dir, "reversed.jsonl")}}))
	if text := report.String(); !regexp.MustCompile(`\nz .*\na .*\nm `).MatchString(text) || strings.Contains(text, "different machines") {
		t.Error(text)
	}
}
