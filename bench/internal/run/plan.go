// Package run plans the jobs of a benchmark and executes them. The two steps share nothing but
// Job, which is plain data, so a job can be executed wherever its files can be reached.
package run

import (
	"fmt"
	"slices"

	"github.com/sunder-solver/sunder/bench/internal/result"
)

// Job is one run to be done.
type Job struct {
	Instance Instance
	Config   Config
	Settings result.Settings
}

// Plan lists the jobs that have no record yet. Those of an instance are neighbours, so that an
// unfinished benchmark can be compared, and a change in the machine's load touches all alike.
// It refuses to mix different conditions under one name, and notes a mere change of build.
func Plan(instances []Instance, configs []Config, settings result.Settings, done []result.Record) (jobs []Job, notes []string, err error) {
	have := make(map[result.Key]bool, len(done))
	for _, r := range done {
		have[r.Key()] = true
	}
	for _, c := range configs {
		otherBuild := 0
		for _, r := range done {
			if r.Config != c.Name {
				continue
			}
			if was, is := conditions(r.Solver, r.Settings), conditions(c.Solver, settings); was != is {
				return nil, nil, fmt.Errorf("%q was run as %s, and is now %s: give it another name, or use another file", c.Name, was, is)
			}
			if r.Solver.Build != c.Solver.Build {
				otherBuild++
			}
		}
		if otherBuild > 0 {
			notes = append(notes, fmt.Sprintf("keeping %d results of %q from another build; to measure this build, use another name or file", otherBuild, c.Name))
		}
	}
	for _, in := range instances {
		for _, c := range configs {
			jobs = append(jobs, Job{in, c, settings})
		}
	}
	return slices.DeleteFunc(jobs, func(j Job) bool { return have[result.Key{Instance: j.Instance.Name, Config: j.Config.Name}] }), notes, nil
}

func conditions(s result.Solver, settings result.Settings) string {
	return fmt.Sprintf("%s %q with options %q (%v)", s.Kind, s.Version, s.Options, settings)
}
