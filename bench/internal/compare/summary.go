package compare

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/bench/internal/result"
)

const (
	timeShift = 1
	nodeShift = 100
	// VirtualBest names the solver that would have the best run on each instance.
	VirtualBest = "virtual best"
)

// Summary is the measures of a configuration on a group of instances. One that no instance defines is NaN.
type Summary struct {
	Config   string
	Verdicts map[result.Verdict]int
	// Time and Nodes are shifted geometric means; Nodes is over the instances that all have solved.
	Time, Nodes float64
	// These are arithmetic means.
	Gap, PrimalIntegral, GapClosed float64
}

// Group is a set of instances, with a summary for each configuration and, of several, the virtual best.
type Group struct {
	Name      string
	Size      int
	Summaries []Summary
}

// Overall is the group of all instances.
func (c *Comparison) Overall() Group { return c.group("all", c.Instances) }

// ByClass groups the instances by problem class, the largest group first.
func (c *Comparison) ByClass() []Group {
	return c.groups(func(in Instance) string { return in.Class })
}

// ByFamily groups the instances by the start of their names. Those without a relative are "(others)".
func (c *Comparison) ByFamily() []Group {
	const others = "(others)"
	size := map[string]int{}
	for _, in := range c.Instances {
		size[in.Family]++
	}
	groups := c.groups(func(in Instance) string {
		if size[in.Family] == 1 {
			return others
		}
		return in.Family
	})
	if k := slices.IndexFunc(groups, func(g Group) bool { return g.Name == others }); k >= 0 {
		groups = slices.Concat(groups[:k], groups[k+1:], groups[k:k+1])
	}
	return groups
}

func (c *Comparison) groups(key func(Instance) string) []Group {
	members := map[string][]Instance{}
	for _, in := range c.Instances {
		members[key(in)] = append(members[key(in)], in)
	}
	var groups []Group
	for _, name := range slices.Sorted(maps.Keys(members)) {
		groups = append(groups, c.group(name, members[name]))
	}
	slices.SortStableFunc(groups, func(a, b Group) int { return b.Size - a.Size })
	return groups
}

func (c *Comparison) group(name string, instances []Instance) Group {
	g := Group{Name: name, Size: len(instances)}
	for k, config := range c.Configs {
		s := summarize(config.Name, instances, func(in Instance) *result.Record { return in.Runs[k] }, config.Against)
		if config.Against == k {
			s.GapClosed = math.NaN()
		}
		g.Summaries = append(g.Summaries, s)
	}
	if len(c.Configs) > 1 {
		g.Summaries = append(g.Summaries, summarize(VirtualBest, instances, Instance.BestRun, c.Configs[0].Against))
	}
	return g
}

func summarize(name string, instances []Instance, pick func(Instance) *result.Record, against int) Summary {
	s := Summary{Config: name, Verdicts: map[result.Verdict]int{}}
	var times, nodes, gaps, integrals, closed []float64
	for _, in := range instances {
		r := pick(in)
		s.Verdicts[r.Verdict]++
		times, gaps = append(times, ChargedTime(r)), append(gaps, RemainingGap(r))
		integrals, closed = append(integrals, in.PrimalIntegral(r)), append(closed, in.GapClosed(r, in.Runs[against]))
		if r.Nodes != nil && !slices.ContainsFunc(in.Runs, func(r *result.Record) bool { return r.Verdict != result.Solved }) {
			nodes = append(nodes, float64(*r.Nodes))
		}
	}
	s.Time, s.Nodes = shiftedGeometricMean(times, timeShift), shiftedGeometricMean(nodes, nodeShift)
	s.Gap, s.PrimalIntegral, s.GapClosed = mean(gaps), mean(integrals), mean(closed)
	return s
}

// BestRun is the fastest run that solved the instance, or else the one with the smallest gap.
func (in Instance) BestRun() *result.Record {
	rank := func(r *result.Record) int {
		return slices.Index([]result.Verdict{result.Solved, result.Open, result.Failed, result.Wrong}, r.Verdict)
	}
	return slices.MinFunc(in.Runs, func(a, b *result.Record) int {
		return cmp.Or(rank(a)-rank(b), cmp.Compare(RemainingGap(a), RemainingGap(b)), cmp.Compare(ChargedTime(a), ChargedTime(b)))
	})
}

// MostDifferent gives up to n instances, by how far their runs lie apart in shifted time and in remaining gap.
func (c *Comparison) MostDifferent(n int) []Instance {
	instances := slices.DeleteFunc(slices.Clone(c.Instances), func(in Instance) bool { return in.spread() == 0 })
	slices.SortStableFunc(instances, func(a, b Instance) int { return cmp.Compare(b.spread(), a.spread()) })
	return instances[:min(n, len(instances))]
}

func (in Instance) spread() float64 {
	costs := make([]float64, len(in.Runs))
	for k, r := range in.Runs {
		costs[k] = math.Log1p(ChargedTime(r)/timeShift) + RemainingGap(r)
	}
	return slices.Max(costs) - slices.Min(costs)
}
