package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// brancher chooses by reliability branching (Achterberg, Koch and Martin 2005), for integer
// and spatial candidates alike: pseudo-costs, which strong branching initialises.
type brancher struct {
	integer, spatial *tree.Pseudocosts
	candidates       []candidate
	place            []int32 // by column: its place in candidates, plus one
	from             float64 // the LP bound of the node that is being split
	saved            relax.Snapshot
	strong, obbt     account
	// news are the observations that the rest of a team has yet to get, and heard a buffer for theirs.
	news, heard []observation
}

// observation is the gain per unit that a branching has brought.
type observation struct {
	lesson
	rate float64
}

// account is the record of a step whose effort follows its success.
type account struct{ spent, calls, wins int64 }

func (a *account) record(work int64, won bool) {
	a.spent, a.calls = a.spent+work, a.calls+1
	if won {
		a.wins++
	}
}

func (a *account) successRate() float64 { return float64(a.wins+1) / float64(a.calls+2) }

func newBrancher(columns int) brancher {
	return brancher{integer: tree.NewPseudocosts(columns), spatial: tree.NewPseudocosts(columns), place: make([]int32, columns)}
}

// integral reports whether the point that the candidates were collected for has no fractional integer.
func (b *brancher) integral() bool { return len(b.candidates) == 0 || b.candidates[0].spatial }

func (b *brancher) costs(spatial bool) *tree.Pseudocosts {
	if spatial {
		return b.spatial
	}
	return b.integer
}

// lesson is a branching whose gain is still to be seen.
type lesson struct {
	column      int32
	direction   tree.Direction
	spatial     bool
	units, from float64
}

func (c *candidate) lesson(d tree.Direction, from float64) lesson {
	return lesson{c.column, d, c.spatial, c.units[d], from}
}

func (s *Solver) learn(l lesson, bound float64) {
	if gain := bound - l.from; l.units > 1e-9 && math.Abs(gain) < infinity {
		b, o := &s.brancher, observation{l, max(gain, 0) / l.units}
		if b.observe(o); s.inTeam {
			b.news = append(b.news, o)
		}
	}
}

func (b *brancher) observe(o observation) { b.costs(o.spatial).Observe(o.column, o.direction, o.rate) }

func (b *brancher) expectedGains(c *candidate) (gains [2]float64) {
	for d := range gains {
		gains[d] = b.costs(c.spatial).Rate(c.column, tree.Direction(d)) * c.units[d]
	}
	return gains
}

// score is the product of the children's gains. Where these are negligible, the violations decide.
// They always count for a spatial candidate, whose pseudo-costs say less.
func (s *Solver) score(c *candidate, gains [2]float64) float64 {
	negligible, weight := 1e-6, 1.0
	if c.spatial {
		negligible, weight = 1e-3, c.share
	}
	floor := 1e-9 * (1 + math.Abs(s.brancher.from))
	if gap := s.cutoff - s.brancher.from; gap < infinity {
		gains[0], gains[1], floor = min(gains[0], gap), min(gains[1], gap), max(negligible*gap, 1e-100)
	}
	floor *= 0.01 + c.share
	return weight * (gains[0] + floor) * (gains[1] + floor)
}

// choose picks the candidate to branch on. Strong branching may instead tighten the node, if it may, or close it.
func (s *Solver) choose(n *node, mayTighten bool) (candidate, verdict) {
	const lookahead = 6
	b := &s.brancher
	b.candidates = slices.DeleteFunc(b.candidates, func(c candidate) bool { return !s.separates(c.column, c.split) })
	if len(b.candidates) == 0 {
		return s.chooseBlindly()
	}
	if b.from == -infinity {
		return slices.MaxFunc(b.candidates, func(x, y candidate) int { return cmp.Compare(x.share, y.share) }), split
	}
	for k := range b.candidates {
		c := &b.candidates[k]
		c.score = s.score(c, b.expectedGains(c))
	}
	slices.SortStableFunc(b.candidates, func(x, y candidate) int { return cmp.Compare(y.score, x.score) })
	best, idle := 0, 0
	for k := 0; k < len(b.candidates) && idle < lookahead && len(b.candidates) > 1; k++ {
		c := &b.candidates[k]
		if s.wantsStrongBranching(c) {
			idle++
			if v := s.strongBranch(c, n, mayTighten); v != split {
				return candidate{}, v
			}
		}
		if c.score > b.candidates[best].score {
			best, idle = k, 0
		}
	}
	return b.candidates[best], split
}

// wantsStrongBranching gives unreliable candidates a share of the work that follows how often a child's bound has risen.
func (s *Solver) wantsStrongBranching(c *candidate) bool {
	b := &s.brancher
	reliable, allowance := 4, 50_000.0
	if s.query.Light {
		reliable, allowance = 1, 3_000
	}
	seen := b.costs(c.spatial).Observations(c.column)
	if seen == 0 {
		allowance *= 4
	}
	budget := (0.1 + 0.9*b.strong.successRate()) * (allowance + float64(s.totalWork())/2)
	return seen < reliable && float64(b.strong.spent) < budget && s.config.uses(StrongBranching) && s.ctx.Err() == nil
}

// strongBranch solves both children of a candidate. If one is closed, the node becomes the other.
func (s *Solver) strongBranch(c *candidate, n *node, mayTighten bool) verdict {
	b := &s.brancher
	before, watched := s.totalWork(), s.watching()
	s.relaxation.Save(&b.saved)
	var gains [2]float64
	for _, d := range []tree.Direction{tree.Down, tree.Up} {
		c.bounds[d] = s.boundChild(c, d)
		s.learn(c.lesson(d, b.from), min(c.bounds[d], s.cutoff))
		gains[d] = min(max(c.bounds[d]-b.from, 0), 1e100)
	}
	b.strong.record(s.totalWork()-before, max(gains[0], gains[1]) > 1e-7*(1+math.Abs(b.from)))
	c.score = s.score(c, gains)
	n.bound = max(n.bound, min(c.bounds[tree.Down], c.bounds[tree.Up]))
	s.auditChildren(watched, c)
	if n.bound >= s.cutoff {
		return closed
	}
	for d, bound := range c.bounds {
		if other := c.change(tree.Direction(1 - d)); bound >= s.cutoff && mayTighten {
			if !s.domain.Restrict(other.Column, other.Box) || !s.propagate() {
				return closed
			}
			return tightened
		}
	}
	return split
}

// boundChild gives a quick bound for a child, and leaves the node as it was.
func (s *Solver) boundChild(c *candidate, d tree.Direction) float64 {
	r, mark, change := s.relaxation, s.domain.Mark(), c.change(d)
	defer s.domain.Undo(mark)
	if !s.domain.Restrict(change.Column, change.Box) || !s.domain.Propagate() {
		return infinity
	}
	defer r.Restore(&s.brancher.saved)
	iterations := int(min(500, 20+2*r.Stats.Iterations/max(r.Stats.Solves, 1)))
	if c.spatial {
		r.Refresh()
	}
	outcome := r.Solve(s.ctx, s.cutoff, iterations)
	bound := r.Bound
	if outcome == relax.Solved && r.Optimal() && c.spatial && r.Separate(1e-7) > 0 {
		r.Solve(s.ctx, s.cutoff, iterations)
	}
	return max(bound, r.Bound)
}

// preferredChild is the child that is more likely to hold a good point. For an integer that is
// the one whose bound rises less or, in every third plunge, the one with the incumbent's value.
func (s *Solver) preferredChild(c candidate) tree.Direction {
	var down bool
	switch gains := s.brancher.expectedGains(&c); {
	case max(c.bounds[tree.Down], c.bounds[tree.Up]) >= s.cutoff:
		down = c.bounds[tree.Down] < s.cutoff
	case c.spatial:
		down = s.x[c.column] <= c.split.Left
	case s.plunges%3 == 2 && s.value < infinity:
		down = s.reduced[c.column] <= c.split.Left
	case s.plunges%3 == 2:
		down = s.x[c.column]-c.split.Left < 0.3
	case min(c.bounds[tree.Down], c.bounds[tree.Up]) > -infinity:
		down = c.bounds[tree.Down] < c.bounds[tree.Up]
	default:
		down = gains[tree.Down] < gains[tree.Up]
	}
	if down {
		return tree.Down
	}
	return tree.Up
}
