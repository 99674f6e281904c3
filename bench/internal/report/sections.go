// Package report writes a comparison for people and for other tools.
package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/base/table"
)

// section is a table of the report. One without rows is left out.
type section struct {
	Title, Caption string
	*table.Table
}

const mostDifferent = 10

// headline is what a reader needs first, and details the rest.
func headline(c *compare.Comparison) []section {
	return withRows(overall(c), problems(c))
}

func details(c *compare.Comparison) []section {
	sections := []section{
		{"Instances that differ most", "Seconds where solved, else the verdict and the remaining gap.", differences(c)},
		{"By problem class", "", grouped("class", c.ByClass())},
		{"By family", "", grouped("family", c.ByFamily())},
	}
	for k, config := range c.Configs {
		sections = append(sections, section{"By technique: " + config.Name, techniquesCaption, Techniques(c.Runs(k))})
	}
	return withRows(append(sections, section{"Configurations", "", configurations(c)})...)
}

func withRows(sections ...section) []section {
	return slices.DeleteFunc(sections, func(s section) bool { return len(s.Rows) == 0 })
}

var measureHeading = []string{
	"config", "solved", "open", "wrong", "failed", "unsupported", "time", "nodes", "gap", "primal integral", "gap closed", "points", "good",
}

func measures(s compare.Summary) []string {
	return slices.Concat([]string{s.Config}, counts(s),
		[]string{unsupported(s), fixed(s.Time, 3), fixed(s.Nodes, 0), percent(s.Gap), fixed(s.PrimalIntegral, 3), percent(s.GapClosed)}, points(s))
}

func points(s compare.Summary) []string {
	return []string{strconv.Itoa(s.Points), strconv.Itoa(s.GoodPoints)}
}

func counts(s compare.Summary) []string {
	var cells []string
	for _, verdict := range []result.Verdict{result.Solved, result.Open, result.Wrong, result.Failed} {
		cells = append(cells, strconv.Itoa(s.Verdicts[verdict]))
	}
	return cells
}

func unsupported(s compare.Summary) string { return strconv.Itoa(s.Verdicts[result.Unsupported]) }

func overall(c *compare.Comparison) section {
	t := &table.Table{Heading: measureHeading}
	for _, s := range c.Overall().Summaries {
		t.Add(measures(s)...)
	}
	caption := "Time (seconds) and nodes are shifted geometric means; nodes count where all solved. A good point is within 1% of the best known."
	var bases []string
	for k, config := range c.Configs {
		if name := c.Configs[config.Against].Name; config.Against != k && !slices.Contains(bases, name) {
			bases = append(bases, name)
		}
	}
	if len(bases) > 0 {
		caption += " Gap closed is against " + strings.Join(bases, ", ") + "."
	}
	return section{"Overall, on " + instanceCount(c), caption, t}
}

func instanceCount(c *compare.Comparison) string {
	if len(c.Instances) == 1 {
		return "1 instance"
	}
	return fmt.Sprintf("%d instances", len(c.Instances))
}

func grouped(kind string, groups []compare.Group) *table.Table {
	t := &table.Table{Heading: append([]string{kind, "instances"}, measureHeading...)}
	if len(groups) < 2 {
		return t
	}
	for _, g := range groups {
		label := []string{g.Name, strconv.Itoa(g.Size)}
		for _, s := range g.Summaries {
			t.Add(slices.Concat(label, measures(s))...)
			label = []string{"", ""}
		}
	}
	return t
}

func problems(c *compare.Comparison) section {
	t := &table.Table{Heading: []string{"instance", "config", "verdict", "reason"}}
	for _, verdict := range []result.Verdict{result.Wrong, result.Failed, result.Unsupported} {
		for _, r := range c.Records {
			if r.Verdict == verdict {
				t.Add(r.Instance, r.Config, string(verdict), r.Reason)
			}
		}
	}
	return section{"Wrong, failed and unsupported runs", "", t}
}

func differences(c *compare.Comparison) *table.Table {
	t := &table.Table{Heading: append([]string{"instance", "class"}, c.Names()...)}
	for _, in := range c.MostDifferent(mostDifferent) {
		row := []string{in.Name, in.Class}
		for _, r := range in.Runs {
			row = append(row, outcome(r))
		}
		t.Add(row...)
	}
	return t
}

func outcome(r *result.Record) string {
	switch r.Verdict {
	case result.Solved:
		return fixed(r.Seconds, 3)
	case result.Open:
		return "open " + percent(compare.RemainingGap(r))
	}
	return string(r.Verdict)
}

func configurations(c *compare.Comparison) *table.Table {
	t := &table.Table{Heading: []string{"config", "version", "options", "limits", "machine"}}
	for _, config := range c.Configs {
		r := config.First
		version := r.Solver.Version
		if r.Solver.Build != "" {
			version += " (" + r.Solver.Build + ")"
		}
		t.Add(config.Name, version, strings.Join(r.Solver.Options, " "), r.Settings.String(), r.Machine.String())
	}
	return t
}

func fixed(v float64, decimals int) string {
	if math.IsNaN(v) {
		return "-"
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

func percent(share float64) string {
	if math.IsNaN(share) {
		return "-"
	}
	return fixed(100*share, 2) + "%"
}
