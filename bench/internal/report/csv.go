package report

import (
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/internal/base/table"
)

// writeRunsCSV writes a row for each run.
func writeRunsCSV(w io.Writer, c *compare.Comparison) error {
	t := table.Table{Heading: []string{
		"instance", "class", "family", "config", "verdict", "status", "seconds", "nodes",
		"objective", "bound", "best_known", "gap", "primal_integral", "violation", "reason",
	}}
	for _, in := range c.Instances {
		for _, r := range in.Runs {
			t.Add(in.Name, in.Class, in.Family, r.Config, string(r.Verdict), string(r.Status), exact(r.Seconds), optional(r.Nodes, whole, ""),
				optional(r.Objective, exact, ""), optional(r.Bound, exact, ""), optional(in.Best, exact, ""),
				exact(compare.RemainingGap(r)), exact(in.PrimalIntegral(r)), exact(r.Violation), r.Reason)
		}
	}
	return t.WriteCSV(w)
}

// writeSummaryCSV writes a row for each group and configuration.
func writeSummaryCSV(w io.Writer, c *compare.Comparison) error {
	t := table.Table{Heading: []string{
		"by", "group", "instances", "config", "solved", "open", "wrong", "failed", "time", "nodes", "gap", "primal_integral", "gap_closed", "unsupported",
		"points", "good_points",
	}}
	add := func(by string, groups ...compare.Group) {
		for _, g := range groups {
			for _, s := range g.Summaries {
				t.Add(slices.Concat([]string{by, g.Name, strconv.Itoa(g.Size), s.Config}, counts(s),
					[]string{exact(s.Time), exact(s.Nodes), exact(s.Gap), exact(s.PrimalIntegral), exact(s.GapClosed), unsupported(s)}, points(s))...)
			}
		}
	}
	add("overall", c.Overall())
	add("class", c.ByClass()...)
	add("family", c.ByFamily()...)
	return t.WriteCSV(w)
}

func exact(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

func whole(n int64) string { return strconv.FormatInt(n, 10) }

func optional[T any](value *T, format func(T) string, absent string) string {
	if value == nil {
		return absent
	}
	return format(*value)
}
