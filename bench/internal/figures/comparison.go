package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/report"
	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/base/table"
	"github.com/sunder-solver/sunder/internal/base/textio"
)

// measuredSet is a set with its results. The first configuration is sunder.
type measuredSet struct {
	set
	*compare.Comparison
}

func measureSets(r *runner, sets []set) ([]measuredSet, error) {
	measured := make([]measuredSet, len(sets))
	for k, s := range sets {
		c, err := s.measure(r)
		if err != nil {
			return nil, err
		}
		measured[k] = measuredSet{s, c}
	}
	return measured, nil
}

func named(sets []measuredSet, names ...string) []measuredSet {
	return slices.DeleteFunc(slices.Clone(sets), func(s measuredSet) bool { return !slices.Contains(names, s.name) })
}

// comparison sets sunder beside its peers, in docs/performance.md and in the README.
func comparison(r *runner) error {
	sets, err := measureSets(r, comparedSets)
	if err != nil {
		return err
	}
	plotted := named(sets, "small", "large", "structured")
	return errors.Join(
		publish(performancePage, "comparison", overview(sets), ""),
		publish(performancePage, "solvers", solverVersions(sets), ""),
		publish(performancePage, "losses", losses(sets), ""),
		publish(performancePage, "faults", faults(sets), ""),
		publish(performancePage, "structured", bySize(named(sets, "structured")[0].Comparison), ""),
		publish(readme, "headline", columns(overview(named(sets, "small", "large", "structured", "milp")),
			"set", "limit", "gap", "solver", "solved", "alone", "good points", "mean gap", "time"), ""),
		plotSolved("docs/solved.svg", plotted),
	)
}

var displayNames = map[string]string{"sunder": "sunder", "scip": "SCIP", "highs": "HiGHS", "shot": "SHOT"}

func (s measuredSet) title() string { return fmt.Sprintf("%s (%d)", s.name, len(s.Instances)) }

func overview(sets []measuredSet) *table.Table {
	t := &table.Table{Heading: []string{"set", "limit", "gap", "solver", "solved", "alone", "wrong", "failed", "points", "good points", "mean gap", "time"}}
	for _, s := range sets {
		settings := s.Records[0].Settings
		label := []string{s.title(), fmt.Sprintf("%g s", settings.TimeLimit), fmt.Sprintf("%g%%", 100*settings.Gap)}
		for k, summary := range summaries(s.Comparison) {
			alone := count(s.Instances, func(in compare.Instance) bool { return isSolved(in.Runs[k]) && count(in.Runs, isSolved) == 1 })
			t.Add(append(label, displayNames[summary.Config], solvedCount(summary), strconv.Itoa(alone),
				strconv.Itoa(summary.Verdicts[result.Wrong]), strconv.Itoa(summary.Verdicts[result.Failed]+summary.Verdicts[result.Unsupported]),
				strconv.Itoa(summary.Points), strconv.Itoa(summary.GoodPoints), percent(summary.Gap), fmt.Sprintf("%.2f", summary.Time))...)
			label = []string{"", "", ""}
		}
	}
	return t
}

// columns is a table with some of the columns of another.
func columns(t *table.Table, heading ...string) *table.Table {
	narrow := &table.Table{Heading: heading}
	for _, cells := range t.Rows {
		var kept []string
		for _, name := range heading {
			kept = append(kept, cells[slices.Index(t.Heading, name)])
		}
		narrow.Add(kept...)
	}
	return narrow
}

func solverVersions(sets []measuredSet) *table.Table {
	t := &table.Table{Heading: []string{"solver", "version", "machine"}}
	for _, s := range sets {
		for _, c := range s.Configs {
			cells := []string{displayNames[c.Name], c.First.Solver.Version, c.First.Machine.String()}
			if !slices.ContainsFunc(t.Rows, func(other []string) bool { return slices.Equal(other, cells) }) {
				t.Add(cells...)
			}
		}
	}
	return t
}

// peersOf gives the places of the peers that are listed with a set. A part of a set lists only the peer that it adds.
func peersOf(s measuredSet) (places []int) {
	for k := 1; k < len(s.Configs); k++ {
		if s.partOf == "" || k == len(s.Configs)-1 {
			places = append(places, k)
		}
	}
	return places
}

// losses names the instances on which a peer does better than sunder.
func losses(sets []measuredSet) *table.Table {
	t := &table.Table{Heading: []string{"set", "peer", "only the peer solves", "only the peer has a good point, and neither solves"}}
	for _, s := range sets {
		for _, k := range peersOf(s) {
			var solved, good []string
			for _, in := range s.Instances {
				switch ours, theirs := in.Runs[0], in.Runs[k]; {
				case isSolved(ours):
				case isSolved(theirs):
					solved = append(solved, in.Name)
				case in.HasGoodPoint(theirs) && !in.HasGoodPoint(ours):
					good = append(good, in.Name)
				}
			}
			if len(solved)+len(good) > 0 {
				t.Add(s.name, displayNames[s.Configs[k].Name], strings.Join(solved, ", "), strings.Join(good, ", "))
			}
		}
	}
	return t
}

// faults names the runs that are wrong, have failed or are unsupported.
func faults(sets []measuredSet) *table.Table {
	t := &table.Table{Heading: []string{"set", "solver", "verdict", "instances"}}
	for _, s := range sets {
		places := peersOf(s)
		if s.partOf == "" {
			places = append([]int{0}, places...)
		}
		for _, k := range places {
			names := map[result.Verdict][]string{}
			for _, r := range s.Runs(k) {
				names[r.Verdict] = append(names[r.Verdict], r.Instance)
			}
			for _, verdict := range []result.Verdict{result.Wrong, result.Failed, result.Unsupported} {
				if len(names[verdict]) > 0 {
					t.Add(s.name, displayNames[s.Configs[k].Name], string(verdict), strings.Join(names[verdict], ", "))
				}
			}
		}
	}
	return t
}

// bySize has a row for each family of instances named FAMILY_SIZE, and a column for each solver and size.
func bySize(c *compare.Comparison) *table.Table {
	t := &table.Table{Heading: []string{"family"}}
	cells := map[[2]string]string{}
	var families []string
	for k, config := range c.Configs {
		for _, r := range c.Runs(k) {
			family, size := familyAndSize(r.Instance)
			column := fmt.Sprintf("%s, %d", displayNames[config.Name], size)
			if !slices.Contains(t.Heading, column) {
				t.Heading = append(t.Heading, column)
			}
			if !slices.Contains(families, family) {
				families = append(families, family)
			}
			cells[[2]string{family, column}] = timeOrGap(r)
		}
	}
	for _, family := range families {
		t.Add(row(family, t.Heading[1:], func(column string) string { return cells[[2]string{family, column}] })...)
	}
	return t
}

// familyAndSize reads a name like chp_0016. The size is 0 for any other name.
func familyAndSize(name string) (family string, size int) {
	family, digits, _ := strings.Cut(name, "_")
	size, _ = strconv.Atoi(digits)
	return family, size
}

func plotSolved(path string, sets []measuredSet) error {
	var parts []*compare.Comparison
	var titles []string
	for _, s := range sets {
		parts, titles = append(parts, s.Comparison), append(titles, s.title())
	}
	return textio.WriteFile(path, func(w io.Writer) error { return report.SolvedOverTime(w, parts, titles) })
}
