package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/base/table"
)

// This file has the experiments of Müller, Muñoz, Gasse, Gleixner, Lodi and Serrano (2021).

// milpRelaxation is what the closed gaps are measured from.
var milpRelaxation = sunderWith("milp", "method=surrogate surrogate.iterlim=0")

func aggregations(k int) config {
	return sunderWith(fmt.Sprint("k", k), "method=surrogate", fmt.Sprint("surrogate.k=", k))
}

func (r *runner) measureSurrogates(configs ...config) (*compare.Comparison, error) {
	return r.measure(experiment{file: "surrogate", instances: []string{r.path("minlplib/surrogate.txt")}, configs: configs, seconds: 1})
}

func gapClosed(s compare.Summary) string { return percent(s.GapClosed) }

// surrogateRootGap is the paper's Table 1.
func surrogateRootGap(r *runner) error {
	c, err := r.measureSurrogates(milpRelaxation, aggregations(1), aggregations(2), aggregations(3))
	if err != nil {
		return err
	}
	t := &table.Table{Heading: []string{"", "MILP relaxation", "K = 1", "K = 2", "K = 3"}}
	t.Add(row(fmt.Sprint("solved, of ", len(c.Instances)), summaries(c), solvedCount)...)
	t.Add(row("gap closed", summaries(c), gapClosed)...)
	t.Add("gap closed in the paper", absent, "18.4%", "21.4%", "23.4%")
	return publish(papersPage, r.target, t, r.caption(c))
}

// surrogatePresets is the paper's Table 2.
func surrogatePresets(r *runner) error {
	presets := []struct{ name, published string }{
		{"plain", "100 36 86.9%"}, {"nostab", "40 31 98.3%"}, {"nosupp", "41 27 98.4%"}, {"noearly", "94 40 88.2%"},
	}
	configs := []config{milpRelaxation, aggregations(3)}
	for _, p := range presets {
		configs = append(configs, sunderWith(p.name, "method=surrogate surrogate.k=3", "surrogate.preset="+p.name))
	}
	c, err := r.measureSurrogates(configs...)
	if err != nil {
		return err
	}
	const standard = 1 // the place of the default preset
	ahead := func(a, b int) string {
		return strconv.Itoa(count(c.Instances, func(in compare.Instance) bool {
			return in.GapClosed(in.Runs[a], in.Runs[0])-in.GapClosed(in.Runs[b], in.Runs[0]) >= 0.01
		}))
	}
	all := summaries(c)
	t := &table.Table{Heading: []string{"preset", "solved", "gap closed", "default is better on", "default is worse on", "relative to default"}}
	t.Add("default", solvedCount(all[standard]), gapClosed(all[standard]), "", "", "")
	for i, p := range presets {
		k := standard + 1 + i
		ours := []string{ahead(standard, k), ahead(k, standard), percent(all[k].GapClosed / all[standard].GapClosed)}
		t.Add(append([]string{p.name, solvedCount(all[k]), gapClosed(all[k])}, beside(ours, strings.Fields(p.published))...)...)
	}
	return publish(papersPage, r.target, t, r.caption(c))
}

// surrogatePooling is the paper's Example 4.
func surrogatePooling(r *runner) error {
	const name = "genpooling_lee1"
	c, err := r.measure(experiment{file: "surrogate-pooling", instances: r.models("minlplib", name), configs: []config{aggregations(1), aggregations(2)}, seconds: 10})
	if err != nil {
		return err
	}
	t := &table.Table{Heading: []string{"bound", "K = 1", "K = 2"}}
	t.Add(row("sunder", instance(c, name).Runs, func(r *result.Record) string { return value(r, r.Bound, "%.1f") })...)
	t.Add("the paper", "-5246.0", "-4829.6")
	return publish(papersPage, r.target, t, r.caption(c))
}

// surrogateLarge is a part of the paper's Table 3.
func surrogateLarge(r *runner) error {
	published := [][]string{ // the name, the bounds of SCIP and of K = 3, and the best point
		{"polygon25", "-4.24", "-3.94", "-0.78"}, {"polygon50", "-10.78", "-8.72", "-0.78"},
		{"sfacloc1_3_95", "5.50", "5.70", "12.30"}, {"sfacloc1_4_80", "0.09", "0.41", "7.88"},
		{"sfacloc1_4_90", "0.49", "1.18", "10.46"}, {"sfacloc1_4_95", "1.40", "2.40", "11.18"},
	}
	e := experiment{file: "surrogate-large", configs: []config{aggregations(3), bnb, scip}, seconds: 5}
	for _, p := range published {
		e.instances = append(e.instances, r.models("minlplib", p[0])...)
	}
	c, err := r.measure(e)
	if err != nil {
		return err
	}
	t := &table.Table{Heading: []string{"model", "K = 3", "bnb", "SCIP", "paper: SCIP", "paper: K = 3", "best point"}}
	for _, p := range published {
		t.Add(append(row(p[0], instance(c, p[0]).Runs, func(r *result.Record) string { return value(r, r.Bound, "%.2f") }), p[1:]...)...)
	}
	return publish(papersPage, r.target, t, r.caption(c))
}

// surrogatePool measures the paper's Algorithm 3, which bounds the nodes of the tree.
func surrogatePool(r *runner) error {
	c, err := r.measureSurrogates(bnb, sunderWith("pool", "method=bnb bnb.surrogates=3"))
	if err != nil {
		return err
	}
	t := &table.Table{Heading: []string{"", "bnb", "with bnb.surrogates=3"}}
	t.Add(row(fmt.Sprint("solved, of ", len(c.Instances)), summaries(c), solvedCount)...)
	t.Add(row("time", summaries(c), func(s compare.Summary) string { return fmt.Sprintf("%.2f", s.Time) })...)
	t.Add(row("nodes, where both solve", summaries(c), func(s compare.Summary) string { return fmt.Sprintf("%.0f", s.Nodes) })...)
	return publish(papersPage, r.target, t, r.caption(c))
}
