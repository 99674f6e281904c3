// Package run plans the jobs of a benchmark and executes them. The two steps share nothing but
// Job, which is plain data, so a job can be executed wherever its files can be reached.
// Package slurm stores a Job as JSON, so a change to its fields is one to that format.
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
	Rank     int
}

// Key is that of the job's record.
func (j Job) Key() result.Key { return result.Key{Instance: j.Instance.Name, Config: j.Config.Name} }

// Matches refuses other conditions, under which a run of the job's configuration was made.
func (j Job) Matches(solver result.Solver, settings result.Settings) error {
	if was, is := conditions(solver, settings), conditions(j.Config.Solver, j.Settings); was != is {
		return fmt.Errorf("%q was run as %s, and is now %s: give it another name, or use another file", j.Config.Name, was, is)
	}
	return nil
}

// Plan lists the jobs that have no record yet. Those of an instance are neighbours, so that an
// unfinished benchmark can be compared, and a change in the machine's load touches all alike.
// It refuses to mix different conditions under one name, and notes a mere change of build.
func Plan(instances []Instance, configs []Config, settings result.Settings, done []result.Record) (jobs []Job, notes []string, err error) {
	have := make(map[result.Key]bool, len(done))
	lastRank := 0 // of the configurations that only the file has
	for _, r := range done {
		have[r.Key()] = true
		if !slices.ContainsFunc(configs, func(c Config) bool { return c.Name == r.Config }) {
			lastRank = max(lastRank, r.Rank)
		}
	}
	for _, c := range configs {
		otherBuild := 0
		for _, r := range done {
			if r.Config != c.Name {
				continue
			}
			if err := (Job{Config: c, Settings: settings}).Matches(r.Solver, r.Settings); err != nil {
				return nil, nil, err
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
		for k, c := range configs {
			jobs = append(jobs, Job{in, c, settings, lastRank + 1 + k})
		}
	}
	return slices.DeleteFunc(jobs, func(j Job) bool { return have[j.Key()] }), notes, nil
}

func conditions(s result.Solver, settings result.Settings) string {
	return fmt.Sprintf("%s %q with options %q (%v)", s.Kind, s.Version, s.Options, settings)
}
