package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/report"
	"github.com/sunder-solver/sunder/internal/base/textio"
	"github.com/sunder-solver/sunder/minlplib"
)

// set is a collection of instances, with the solvers and limits for it.
type set struct {
	name string
	// source is a folder or a name list among the instances. The names in the list without are left out.
	source, without string
	// A set that is a part of another is selected by where, and shares the runs of partOf.
	partOf, where string
	peers         []config
	seconds, gap  float64
}

const closedList = "minlplib/closed.txt"

// comparedSets are those of docs/performance.md.
var comparedSets = []set{
	{name: "small", source: closedList, peers: []config{scip}, seconds: 3},
	{name: "convex", source: closedList, partOf: "small", where: "convex=true", peers: []config{scip, shot}, seconds: 3},
	{name: "large", source: "large", peers: []config{scip}, seconds: 15},
	{name: "structured", source: "structured", peers: []config{scip}, seconds: 10, gap: 0.01},
	{name: "twostage", source: "twostage", peers: []config{scip}, seconds: 10, gap: 0.01},
	{name: "library", source: "library", peers: []config{scip}, seconds: 3},
	{name: "applied", source: "applied", peers: []config{scip}, seconds: 10},
	{name: "milp", source: "milp", peers: []config{scip, highs}, seconds: 10},
}

// checkedSets are run only to find wrong answers and failures.
var checkedSets = []set{
	{name: "open", source: "minlplib/all.txt", without: closedList, seconds: 3},
	{name: "traps", source: "traps", seconds: 10},
}

func (s set) measure(r *runner) (*compare.Comparison, error) {
	instances, err := s.instances(r)
	if err != nil {
		return nil, err
	}
	return r.measure(experiment{
		file: cmp.Or(s.partOf, s.name), instances: instances, where: s.where,
		configs: append([]config{sunder}, s.peers...), seconds: s.seconds, gap: s.gap,
	})
}

func (s set) instances(r *runner) ([]string, error) {
	if s.without == "" {
		return []string{r.path(s.source)}, nil
	}
	names, err := minlplib.ReadNames(r.path(s.source))
	if err != nil {
		return nil, err
	}
	leftOut, err := minlplib.ReadNames(r.path(s.without))
	return r.models(s.folder(), slices.DeleteFunc(names, func(name string) bool { return slices.Contains(leftOut, name) })...), err
}

// folder is the one that has the set's models.
func (s set) folder() string {
	if filepath.Ext(s.source) == ".txt" {
		return filepath.Dir(s.source)
	}
	return s.source
}

// report measures the set, and writes the whole report of "sunder bench compare" beside the results.
func (s set) report(r *runner) error {
	c, err := s.measure(r)
	if err != nil {
		return err
	}
	for _, format := range []string{".txt", ".html"} {
		path := filepath.Join(r.results, s.name+format)
		write, err := report.ForFile(path)
		if err == nil {
			err = textio.WriteFile(path, func(w io.Writer) error { return write(w, c) })
		}
		if err != nil {
			return err
		}
		fmt.Fprintln(r.out, "wrote", path)
	}
	return nil
}
