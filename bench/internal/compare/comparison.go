// Package compare lines up the results of several configurations, and computes their measures.
package compare

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/bench/internal/judge"
	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/minlplib"
)

// Source is the records of a file.
type Source struct {
	Name    string
	Records []result.Record
}

// Comparison holds the instances that every configuration has a result for.
type Comparison struct {
	Configs   []Config
	Instances []Instance
	// Records are all the results, also on instances that some configuration lacks.
	// Their Config is the name that it has in Configs.
	Records []*result.Record
	// NewlyWrong are the wrong answers that the baseline file does not have.
	NewlyWrong []*result.Record
	// Notes say what makes the comparison partial or unfair.
	Notes []string
}

// Config is a column of a comparison.
type Config struct {
	Name string
	// Against is the index of the configuration that this one's closed gap is measured from.
	Against int
	// First stands for all its records in saying what ran, where, and under which limits.
	First *result.Record
}

// Instance is a row of a comparison.
type Instance struct {
	Name, Class, Family string
	Sense               float64
	// Best is the best objective known, from the reference or a trusted run; nil if there is none.
	Best *float64
	// Runs are in the order of the configurations.
	Runs []*result.Record
}

const baselineSuffix = " (baseline)"

// New compares the sources. The configurations of baseline, which may be nil, join them under
// names of their own. Closed gaps are measured from a configuration's namesake in the baseline,
// or else from the one called against, or else from the first.
func New(sources []Source, baseline *Source, against string) (*Comparison, error) {
	c := &Comparison{Records: label(sources)}
	if len(c.Records) == 0 {
		return nil, errors.New("there are no results to compare")
	}
	current := len(c.Records)
	if baseline != nil {
		for _, r := range inRankOrder(baseline.Records) {
			r.Config += baselineSuffix
			c.Records = append(c.Records, &r)
		}
	}
	runs := map[result.Key]*result.Record{}
	byInstance := map[string][]*result.Record{}
	for _, r := range c.Records {
		if runs[r.Key()] != nil {
			return nil, fmt.Errorf("%q has two results for %s", r.Config, r.Instance)
		}
		runs[r.Key()] = r
		byInstance[r.Instance] = append(byInstance[r.Instance], r)
		if c.index(r.Config) < 0 {
			c.Configs = append(c.Configs, Config{Name: r.Config, First: r})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(byInstance)) {
		crossCheck(byInstance[name])
		if records := byInstance[name]; len(records) == len(c.Configs) {
			slices.SortFunc(records, func(a, b *result.Record) int { return c.index(a.Config) - c.index(b.Config) })
			c.Instances = append(c.Instances, newInstance(records))
		}
	}
	for _, r := range c.Records[:current] {
		old := runs[result.Key{Instance: r.Instance, Config: r.Config + baselineSuffix}]
		if baseline != nil && r.Verdict == result.Wrong && (old == nil || old.Verdict != result.Wrong) {
			c.NewlyWrong = append(c.NewlyWrong, r)
		}
	}
	c.addNotes(len(byInstance))
	return c, c.chooseBaselines(against)
}

// label copies the records. Where files repeat a run, its configuration is called after the file;
// files with different instances are parts of one benchmark.
func label(sources []Source) []*result.Record {
	home, repeated := map[result.Key]int{}, map[string]bool{}
	for k, source := range sources {
		for _, r := range source.Records {
			if first, seen := home[r.Key()]; !seen {
				home[r.Key()] = k
			} else if first != k {
				repeated[r.Config] = true
			}
		}
	}
	var records []*result.Record
	for _, source := range sources {
		for _, r := range inRankOrder(source.Records) {
			if repeated[r.Config] {
				r.Config += " (" + source.Name + ")"
			}
			records = append(records, &r)
		}
	}
	return records
}

// inRankOrder puts first the configuration that was given first, and not the one that ended first.
func inRankOrder(records []result.Record) []result.Record {
	rank := map[string]int{}
	for _, r := range slices.Backward(records) {
		rank[r.Config] = r.Rank
	}
	return slices.SortedStableFunc(slices.Values(records), func(a, b result.Record) int { return rank[a.Config] - rank[b.Config] })
}

func (c *Comparison) index(config string) int {
	return slices.IndexFunc(c.Configs, func(other Config) bool { return other.Name == config })
}

func (c *Comparison) chooseBaselines(against string) error {
	common := c.index(cmp.Or(against, c.Configs[0].Name))
	if common < 0 {
		return fmt.Errorf("no configuration %q; there are %q", against, c.Names())
	}
	for k := range c.Configs {
		config := &c.Configs[k]
		config.Against = c.index(strings.TrimSuffix(config.Name, baselineSuffix) + baselineSuffix)
		if config.Against < 0 || against != "" {
			config.Against = common
		}
	}
	return nil
}

// Names are those of the configurations.
func (c *Comparison) Names() []string {
	names := make([]string, len(c.Configs))
	for k, config := range c.Configs {
		names[k] = config.Name
	}
	return names
}

// Runs are those of one configuration, in the order of the instances.
func (c *Comparison) Runs(config int) []*result.Record {
	runs := make([]*result.Record, len(c.Instances))
	for k, in := range c.Instances {
		runs[k] = in.Runs[config]
	}
	return runs
}

// crossCheck holds the claims on an instance without a reference against the best value that any run has attained.
func crossCheck(records []*result.Record) {
	best := bestObjective(records, (*result.Record).Attained)
	for _, r := range records {
		if r.Reference != nil || best == nil || !r.Trusted() || r.Status == result.Unbounded {
			continue
		}
		trial := *r
		trial.Reference = &minlplib.Reference{Primal: best}
		if verdict, reason := judge.Claim(&trial); verdict == result.Wrong {
			r.Verdict, r.Reason = verdict, reason+" (found by another run)"
		}
	}
}

func bestObjective(records []*result.Record, value func(*result.Record) *float64) (best *float64) {
	for _, r := range records {
		consider := func(v *float64) {
			if v != nil && (best == nil || r.Model.Sense()*(*v-*best) < 0) {
				best = v
			}
		}
		if r.Reference != nil {
			consider(r.Reference.Primal)
		}
		if r.Trusted() && r.Status != result.Infeasible && r.Status != result.Unbounded {
			consider(value(r))
		}
	}
	return best
}

// familyName is a name up to its first digit or separator: "pooling" of pooling_haverly1, "ex" of ex14_1_1.
var familyName = regexp.MustCompile(`^.[^0-9_. -]*`)

func newInstance(runs []*result.Record) Instance {
	first := runs[0]
	best := cmp.Or(bestObjective(runs, (*result.Record).Attained), bestObjective(runs, func(r *result.Record) *float64 { return r.Objective }))
	return Instance{
		Name: first.Instance, Class: cmp.Or(first.Model.Class, "unknown"), Family: familyName.FindString(first.Instance),
		Sense: first.Model.Sense(), Best: best, Runs: runs,
	}
}

// hadItsCore is false for a run of over a second that has spent much of it waiting. Old records have no processor time.
func hadItsCore(r *result.Record) bool {
	return r.Seconds <= 1 || r.CPUSeconds == 0 || r.CPUSeconds >= 0.8*r.Seconds
}

func (c *Comparison) addNotes(instances int) {
	note := func(when bool, format string, args ...any) {
		if when {
			c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
		}
	}
	differ := func(differs func(r, first *result.Record) bool) bool {
		return slices.ContainsFunc(c.Records, func(r *result.Record) bool { return differs(r, c.Records[0]) })
	}
	unchecked := 0
	for _, in := range c.Instances {
		if in.Runs[0].Reference == nil {
			unchecked++
		}
	}
	left, slowed := instances-len(c.Instances), len(slices.DeleteFunc(slices.Clone(c.Records), hadItsCore))
	note(left > 0, "Instances left out because some configuration has no result for them: %d of %d.", left, instances)
	note(unchecked > 0, "Instances without a reference value, whose claims are checked only against the points found: %d.", unchecked)
	note(slowed > 0, "Runs that had under 80%% of a core, and so may have been slowed by other work: %d.", slowed)
	note(differ(func(r, first *result.Record) bool { return r.Settings != first.Settings }), "The runs had different limits.")
	// Nodes of one kind differ by some megabytes, which String rounds off.
	note(differ(func(r, first *result.Record) bool { return r.Machine.String() != first.Machine.String() }), "The runs were on different machines.")
	note(differ(func(r, _ *result.Record) bool {
		return r.Solver.Build != c.Configs[c.index(r.Config)].First.Solver.Build
	}),
		"A configuration mixes results of different builds.")
}
