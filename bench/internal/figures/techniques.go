package main

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strconv"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/report"
	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/base/table"
)

// techniques publishes the table by technique, summed over sunder's runs in the comparison.
func techniques(r *runner) error {
	var sets []set
	for _, s := range comparedSets {
		if s.peers = nil; s.partOf == "" {
			sets = append(sets, s)
		}
	}
	runs, err := runsOn(r, sets)
	if err != nil {
		return err
	}
	return publish(performancePage, "techniques", report.Techniques(runs), fmt.Sprintf("Summed over %d runs by `make %s`.", len(runs), r.target))
}

func runsOn(r *runner, sets []set) (runs []*result.Record, _ error) {
	measured, err := measureSets(r, sets)
	for _, s := range measured {
		runs = append(runs, s.Runs(0)...)
	}
	return runs, err
}

// surveySets have limits that are short enough to repeat the runs for each technique.
var surveySets = []set{
	{name: "survey-small", source: "minlplib/bench.txt", seconds: 1},
	{name: "survey-library", source: "library", seconds: 1},
	{name: "survey-milp", source: "milp", seconds: 1},
	{name: "survey-applied", source: "applied", seconds: 2},
	{name: "survey-structured", source: "structured", seconds: 2, gap: 0.01},
	{name: "survey-large", source: "large", seconds: 5},
}

// survey prints the table by technique for the short runs that an ablation starts from.
func survey(r *runner) error {
	runs, err := runsOn(r, surveySets)
	if err != nil {
		return err
	}
	return report.Techniques(runs).WriteMarkdown(r.out)
}

// ablation switches techniques off, one at a time, and prints what changes.
func ablation(r *runner) error {
	if len(r.switches) == 0 {
		return errors.New("name the techniques to switch off, as in OFF='obbt rlt'")
	}
	sets, err := measureSets(r, surveySets)
	if err != nil {
		return err
	}
	t := &table.Table{Heading: []string{"switched off", "instances", "solved", "points", "good points", "mean gap", "time", "primal integral", "work"}}
	for _, name := range r.switches {
		c, err := r.switchOff(name, sets)
		if err != nil {
			return err
		}
		t.Add(ablationRow(name, c)...)
	}
	return t.WriteMarkdown(r.out)
}

// switchOff compares the defaults with the runs that lack a technique.
func (r *runner) switchOff(technique string, sets []measuredSet) (*compare.Comparison, error) {
	configs := []config{sunder, sunderWith("without-"+technique, "bnb."+technique+"=0")}
	all := &compare.Comparison{Configs: []compare.Config{{Name: configs[0].name}, {Name: configs[1].name}}}
	for k, names := range sample(technique, sets, r.ablationSeconds) {
		if len(names) == 0 {
			continue
		}
		s := sets[k]
		c, err := r.measure(experiment{file: s.name, instances: r.models(s.folder(), names...), configs: configs, seconds: s.seconds, gap: s.gap})
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			all.Instances = append(all.Instances, instance(c, name))
		}
	}
	return all, nil
}

// sample names, for each set, instances on which the technique has gained something or taken over 1% of the work,
// as many as the defaults have run in the given seconds. They are taken in the order of a hash, which favours no set.
func sample(technique string, sets []measuredSet, seconds float64) [][]string {
	type candidate struct {
		set int
		*result.Record
	}
	var candidates []candidate
	counted := false // a step of presolve or a handler has no statistics, and may matter anywhere
	for k, s := range sets {
		for _, r := range s.Runs(0) {
			candidates = append(candidates, candidate{k, r})
			counted = counted || statisticsOf(technique, r).Name != ""
		}
	}
	hash := func(c candidate) uint32 { return crc32.ChecksumIEEE([]byte(c.Instance)) }
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(hash(a), hash(b)) })
	names, taken := make([][]string, len(sets)), map[*result.Record]bool{}
	takeUntil := func(secondsLeft float64, matters func(t result.Technique, work int64) bool) {
		for _, c := range candidates {
			if seconds > secondsLeft && !taken[c.Record] && matters(statisticsOf(technique, c.Record), c.Work()) {
				names[c.set], seconds, taken[c.Record] = append(names[c.set], c.Instance), seconds-c.Seconds, true
			}
		}
	}
	// Gains are often rare, so they are sure of half the time.
	takeUntil(seconds/2, func(t result.Technique, _ int64) bool { return t.Gained() })
	takeUntil(0, func(t result.Technique, work int64) bool { return !counted || t.Gained() || 100*t.Work > work })
	return names
}

func statisticsOf(technique string, r *result.Record) result.Technique {
	if k := slices.IndexFunc(r.Techniques, func(t result.Technique) bool { return t.Name == technique }); k >= 0 {
		return r.Techniques[k]
	}
	return result.Technique{}
}

// ablationRow gives each measure with the technique and then without it.
func ablationRow(name string, c *compare.Comparison) []string {
	both := summaries(c)
	change := func(cell func(compare.Summary) string) string { return cell(both[0]) + " → " + cell(both[1]) }
	return []string{
		name, strconv.Itoa(len(c.Instances)), change(solvedCount),
		change(func(s compare.Summary) string { return strconv.Itoa(s.Points) }),
		change(func(s compare.Summary) string { return strconv.Itoa(s.GoodPoints) }),
		change(func(s compare.Summary) string { return percent(s.Gap) }),
		change(func(s compare.Summary) string { return fmt.Sprintf("%.3f", s.Time) }),
		change(func(s compare.Summary) string { return fmt.Sprintf("%.3f", s.PrimalIntegral) }),
		workRatio(c),
	}
}

// workRatio is the geometric mean of the second configuration's work over the first's, where both have solved.
// Unlike a ratio of times, it is the same in every measurement.
func workRatio(c *compare.Comparison) string {
	const shift = 10_000 // as the shift of times does, it keeps the shortest runs from dominating
	sum, n := 0.0, 0.0
	for _, in := range c.Instances {
		if count(in.Runs, isSolved) == 2 {
			sum, n = sum+math.Log((in.Runs[1].Stats["work"]+shift)/(in.Runs[0].Stats["work"]+shift)), n+1
		}
	}
	if n == 0 {
		return absent
	}
	return fmt.Sprintf("×%.3f", math.Exp(sum/n))
}
