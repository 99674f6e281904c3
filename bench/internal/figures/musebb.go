package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"gonum.org/v1/plot/plotter"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/report"
	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/base/table"
	"github.com/sunder-solver/sunder/internal/base/textio"
)

// This file has the studies of Langiu, Dahmen, Bongartz and Mitsos (2025), Section 6.

const paperVariant = "method=musebb musebb.variant=paper"

func (r *runner) measureTwoStage(configs []config, names ...string) (*compare.Comparison, error) {
	return r.measure(experiment{file: "musebb", instances: r.models("twostage", names...), configs: configs, seconds: 10, gap: 0.01})
}

// musebbGrowth times each solver on ever more scenarios, until it first fails to solve a model.
func musebbGrowth(r *runner) error {
	names, err := scenarioModels(r.path("twostage"))
	if err != nil {
		return err
	}
	configs := []config{sunderWith("projected", "method=musebb"), sunderWith("paper", paperVariant), bnb, scip, maingo}
	t := &table.Table{Heading: row("model", configs, func(c config) string { return c.name })}
	var panels []report.Panel
	var c *compare.Comparison
	for _, name := range names {
		family, scenarios := familyAndSize(name)
		if len(panels) == 0 || panels[len(panels)-1].Title != family {
			panels = append(panels, report.Panel{Title: family, Series: make([]report.Series, len(configs))})
		}
		cells := make([]string, len(configs))
		for k := range configs {
			series := &panels[len(panels)-1].Series[k]
			if series.Name = configs[k].name; series.Stopped != nil {
				continue
			}
			if c, err = r.measureTwoStage(configs[k:k+1], name); err != nil {
				return err
			}
			run := instance(c, name).Runs[0]
			point := plotter.XY{X: float64(scenarios), Y: max(compare.ChargedTime(run), 0.01)}
			if cells[k] = timeOrGap(run); isSolved(run) {
				series.Solved = append(series.Solved, point)
			} else {
				series.Stopped = plotter.XYs{point}
			}
		}
		t.Add(append([]string{name}, cells...)...)
	}
	if err := publish(papersPage, r.target, t, r.caption(c)); err != nil {
		return err
	}
	return textio.WriteFile("docs/musebb.svg", func(w io.Writer) error { return report.Growth(w, panels, "scenarios", "seconds") })
}

// scenarioModels lists a folder's models FAMILY_SCENARIOS.nl by name, which is by size if the numbers have leading zeros.
func scenarioModels(folder string) (names []string, _ error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		name, isModel := strings.CutSuffix(entry.Name(), ".nl")
		if _, scenarios := familyAndSize(name); isModel && scenarios > 0 {
			names = append(names, name)
		}
	}
	if err == nil && len(names) == 0 {
		err = fmt.Errorf("%s has no model named like chp_0016.nl", folder)
	}
	return names, err
}

// musebbPriority is the paper's Table 1.
func musebbPriority(r *runner) error {
	published := [][]string{ // for the priorities 1, 2, 4 and so on
		{"2.6 s", "gap 2.4%", "gap 20%"}, {"0.82 s", "62 s", "gap 7.6%"}, {"0.42 s", "12 s", "gap 2.8%"}, {"0.33 s", "4.3 s", "1292 s"},
		{"0.43 s", "3.5 s", "765 s"}, {"0.75 s", "5.2 s", "329 s"}, {"1.6 s", "7.8 s", "295 s"}, {"3.0 s", "14 s", "436 s"},
	}
	var configs []config
	for k := range published {
		configs = append(configs, sunderWith(fmt.Sprint("rho", 1<<k), paperVariant, fmt.Sprint("musebb.rho=", 1<<k)))
	}
	names := []string{"chp_0004", "chp_0008", "chp_0016"}
	c, err := r.measureTwoStage(configs, names...)
	if err != nil {
		return err
	}
	t := &table.Table{Heading: []string{"rho", "4 scenarios", "8 scenarios", "16 scenarios"}}
	for k, theirs := range published {
		cells := row(fmt.Sprint(1<<k), names, func(name string) string { return withNodes(instance(c, name).Runs[k]) })
		t.Add(append(cells[:1], beside(cells[1:], theirs)...)...)
	}
	return publish(papersPage, r.target, t, r.caption(c))
}

// musebbMultisection is the study of Section 6.2, at a priority that leaves the second stage many splits.
func musebbMultisection(r *runner) error {
	const name = "chp_0016"
	etas := []string{"0.1", "0.2", "0.5", "0.8", "1"}
	t := &table.Table{Heading: row("kmax", etas, func(eta string) string { return "eta=" + eta })}
	var c *compare.Comparison
	for _, kmax := range []string{"1", "2", "4", "8"} {
		var configs []config
		for _, eta := range etas {
			configs = append(configs, sunderWith("kmax"+kmax+"-eta"+eta, paperVariant, "musebb.rho=4", "musebb.kmax="+kmax, "musebb.eta="+eta))
		}
		var err error
		if c, err = r.measureTwoStage(configs, name); err != nil {
			return err
		}
		t.Add(row(kmax, instance(c, name).Runs, withNodes)...)
	}
	return publish(papersPage, r.target, t, r.caption(c))
}

func withNodes(r *result.Record) string {
	if r.Nodes == nil {
		return timeOrGap(r)
	}
	return fmt.Sprintf("%s, %d nodes", timeOrGap(r), *r.Nodes)
}
