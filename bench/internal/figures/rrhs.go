package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/base/table"
)

// rrhsPublished is Table 2 of Kirst and Füllner (2025): the iterations, the first one with a feasible point,
// and the status, in the order of rrhsVariants.
var rrhsPublished = []struct{ name, iterations, firstFeasible, status string }{
	{"booth", "527 527 2 527 2 2 2 2 2 2", "526 526 1 526 1 1 1 1 1 1", allOptimal},
	{"hs011", "1683 1673 1672 1672 1672 1672 1672 1672 1671 1672", "1 1 1 1 1 1 1 1 1 1", allOptimal},
	{"simpllpa", "106 92 89 89 106 92 89 89 100 92", "1 1 1 1 1 1 1 1 1 1", allOptimal},
	{"zecevic4", "609 579 572 570 603 579 572 572 570 579", "4 4 4 4 4 4 4 4 2 4", allOptimal},
	{"hs030", "max max max max 400 400 400 400 414 400", "- - - - 1 1 1 1 1 1", "- - - - opt opt opt opt opt opt"},
	{"congigmz", "max max max max 852 839 728 920 594 511", "964 1580 - - - - - - - -", "0.02 0.21 - - - - - - - -"},
	{"hs044", "398 283 268 268 398 283 269 269 384 283", "47 47 47 47 47 47 47 47 47 47", allOptimal},
	{"hs268", "max max max max 902 839 738 912 862 780", noPoint, noPoint},
	{"ex3_1_2", "max max max max 613 710 652 714 732 221", "2 2 2 2 2 2 2 2 4 2", "0.01 0.01 0.01 0.01 5.65 1.97 2.01 1.90 5.65 6.59"},
	{"hs098", "max max max max 525 529 493 529 522 350", "- - - - 299 223 210 210 4 20", "- - - - 71.83 68.02 68.05 67.15 71.88 72.70"},
	{"hs113", "max max 6725 max 79 73 62 82 69 74", noPoint, noPoint},
}

const (
	allOptimal = "opt opt opt opt opt opt opt opt opt opt"
	noPoint    = "- - - - - - - - - -"
)

// rrhsVariant is a way to choose candidates, and how often a selection is restricted.
type rrhsVariant struct{ points, kappa string }

var rrhsVariants = []rrhsVariant{
	{"mid", "2"}, {"mid", "10"}, {"mid", "100"}, {"mid", "0"},
	{"loc", "2"}, {"loc", "10"}, {"loc", "100"}, {"loc", "0"},
	{"locres", "2"}, {"locres", "10"},
}

func (v rrhsVariant) String() string { return v.points + ", κ=" + v.kappa }

// config has the paper's settings.
func (v rrhsVariant) config() config {
	return sunderWith(v.points+v.kappa, "method=rrhs", "rrhs.points="+v.points, "rrhs.kappa="+v.kappa,
		"rrhs.bounds=centered rrhs.repair=0 rrhs.iterations=10000 mipgap=0 mipgapabs=1e-3")
}

func (r *runner) rrhsExperiment(variants []rrhsVariant, names ...string) experiment {
	// The answers are judged within this gap, which covers the paper's absolute one.
	e := experiment{file: "rrhs", instances: r.models("papers", names...), seconds: 60, gap: 1e-3}
	for _, v := range variants {
		e.configs = append(e.configs, v.config())
	}
	return e
}

// rrhsExample is the paper's Example 2, on which only restricted selection finds a feasible point.
func rrhsExample(r *runner) error {
	const name = "rrhs_example2"
	variants := []rrhsVariant{{"mid", "0"}, {"mid", "2"}}
	c, err := r.measure(r.rrhsExperiment(variants, name))
	if err != nil {
		return err
	}
	t := &table.Table{Heading: []string{"selection", "first feasible", "iterations", "status"}}
	for k, run := range instance(c, name).Runs {
		ours := append(stats(run, "first_feasible_iteration", "iterations"), rrhsStatus(run))
		t.Add(append([]string{variants[k].String()}, beside(ours, [][]string{{absent}, {"16"}}[k])...)...)
	}
	return publish(papersPage, r.target, t, fmt.Sprintf("Measured by `make %s`.", r.target))
}

func rrhsTable(r *runner) error {
	var names []string
	for _, p := range rrhsPublished {
		names = append(names, p.name)
	}
	e := r.rrhsExperiment(rrhsVariants, names...)
	e.configs = append(e.configs, sunderWith("defaults", "method=rrhs mipgap=1e-4"))
	c, err := r.measure(e)
	if err != nil {
		return err
	}
	t := &table.Table{Heading: append(append([]string{"problem"}, row("", rrhsVariants, rrhsVariant.String)...), "defaults")}
	for _, p := range rrhsPublished {
		add := func(problem, measure, published string, cell func(*result.Record) string) {
			ours := row(measure, instance(c, p.name).Runs, cell)
			t.Add(append([]string{problem, measure}, beside(ours[1:], strings.Fields(published))...)...)
		}
		add(p.name, "iterations", p.iterations, func(r *result.Record) string { return stats(r, "iterations")[0] })
		add("", "first feasible", p.firstFeasible, func(r *result.Record) string { return stats(r, "first_feasible_iteration")[0] })
		add("", "status", p.status, rrhsStatus)
		add("", "CPU seconds", "", func(r *result.Record) string { return fmt.Sprintf("%.2f", r.CPUSeconds) })
	}
	return publish(papersPage, r.target, t, fmt.Sprintf("Measured by `make %s`.", r.target))
}

// rrhsStatus is "opt" for a certified optimum, or else the paper's relative gap.
func rrhsStatus(r *result.Record) string {
	switch {
	case !r.Trusted():
		return string(r.Verdict)
	case !r.Certified || r.Objective == nil || r.Bound == nil:
		return absent
	case isSolved(r):
		return "opt"
	}
	return fmt.Sprintf("%.2g", math.Abs(1 - *r.Bound / *r.Objective))
}
