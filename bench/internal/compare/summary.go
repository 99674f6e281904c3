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
	// VirtualBest names the solver that would be the best in each measure on each instance.
	VirtualBest = "virtual best"
)

// Summary is the measures of a configuration on a group of instances. One that no instance defines is NaN.
type Summary struct {
	Config   string
	Verdicts map[result.Verdict]int
	// Points counts the instances with a point, and GoodPoints those with one near the best known.
	Points, GoodPoints int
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
		s := summarize(config.Name, instances, func(in Instance) []*result.Record { return in.Runs[k : k+1] }, config.Against)
		if config.Against == k {
			s.GapClosed = math.NaN()
		}
		g.Summaries = append(g.Summaries, s)
	}
	if len(c.Configs) > 1 {
		all := func(in Instance) []*result.Record { return in.Runs }
		g.Summaries = append(g.Summaries, summarize(VirtualBest, instances, all, c.Configs[0].Against))
	}
	return g
}

// summarize takes, on each instance, the best value of each measure among the picked runs.
func summarize(name string, instances []Instance, pick func(Instance) []*result.Record, against int) Summary {
	s := Summary{Config: name, Verdicts: map[result.Verdict]int{}}
	var times, nodes, gaps, integrals, closed []float64
	for _, in := range instances {
		runs := pick(in)
		s.Verdicts[best(runs).Verdict]++
		if slices.ContainsFunc(runs, HasPoint) {
			s.Points++
		}
		if slices.ContainsFunc(runs, in.HasGoodPoint) {
			s.GoodPoints++
		}
		times, gaps = append(times, least(runs, ChargedTime)), append(gaps, least(runs, RemainingGap))
		integrals = append(integrals, least(runs, in.PrimalIntegral))
		closed = append(closed, in.GapClosed(slices.MinFunc(runs, in.byBound), in.Runs[against]))
		if !slices.ContainsFunc(in.Runs, func(r *result.Record) bool { return r.Verdict != result.Solved }) {
			nodes = append(nodes, least(runs, nodeCount))
		}
	}
	s.Time, s.Nodes = shiftedGeometricMean(times, timeShift), shiftedGeometricMean(nodes, nodeShift)
	s.Gap, s.PrimalIntegral, s.GapClosed = mean(gaps), mean(integrals), mean(closed)
	return s
}

// least is the smallest measure among the runs, or NaN if none has one.
func least(runs []*result.Record, measure func(*result.Record) float64) float64 {
	smallest := math.NaN()
	for _, r := range runs {
		if v := measure(r); v < smallest || math.IsNaN(smallest) {
			smallest = v
		}
	}
	return smallest
}

func (in Instance) byBound(a, b *result.Record) int { return cmp.Compare(in.dualGap(a), in.dualGap(b)) }

func nodeCount(r *result.Record) float64 {
	if r.Nodes == nil {
		return math.NaN()
	}
	return float64(*r.Nodes)
}

// BestRun is the fastest run that solved the instance, or else the one with the smallest gap.
func (in Instance) BestRun() *result.Record { return best(in.Runs) }

func best(runs []*result.Record) *result.Record {
	rank := func(r *result.Record) int {
		return slices.Index([]result.Verdict{result.Solved, result.Open, result.Unsupported, result.Failed, result.Wrong}, r.Verdict)
	}
	return slices.MinFunc(runs, func(a, b *result.Record) int {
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
