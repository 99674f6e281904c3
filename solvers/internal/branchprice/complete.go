package branchprice

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/template"
)

// fixAndSolve fixes the first stage near the master's point, and solves the blocks one by one.
// Along a chain that is a rolling horizon, in which the multipliers stand in for what is to come.
func (s *Search) fixAndSolve(a *account) bool {
	x := s.point()
	for j, value := range x { // most integers of a first stage give room, which too few blocks ask for to round it up
		if s.primal.first[j] && s.integer(j) {
			x[j] = s.box[j].Clamp(value + [...]float64{0, 0.3, 0.45, 0.15, -0.2}[a.calls%5])
		}
	}
	if !s.roundFirstStage(x) {
		return false
	}
	s.complete(x, s.startFrom(x), a.calls%2*s.windowEffort(), a.name)
	return true
}

// windowEffort is the work for one block's window, which grows with the work on its bounds.
func (s *Search) windowEffort() int64 {
	return 300 + s.boundingWork()/int64(len(s.blocks))/16
}

// roundFirstStage moves x to a point of the box at which the first variables are whole where they
// must be, and leave the master's rows a solution as far as propagation can tell.
func (s *Search) roundFirstStage(x []float64) bool { return s.roundWithin(s.box, x, none) }

func isInteger(v expr.Variable) bool { return v.Integer }

// roundWithin is roundFirstStage in any box. It starts with the variable foremost, unless that is none.
func (s *Search) roundWithin(in box, x []float64, foremost int) bool {
	var order []int
	for j, first := range s.primal.first {
		if first {
			order = append(order, j)
		}
	}
	doubt := func(j int) float64 {
		if j == foremost {
			return -1
		}
		if s.integer(j) {
			return math.Abs(x[j] - math.Round(x[j]))
		}
		return 1
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(doubt(i), doubt(j)) })
	before := s.linear.Work()
	defer func() { s.primal.work += s.linear.Work() - before }()
	fixed := slices.Clone(in)
	load := func() bool { s.linear.Load(nil); return s.linear.Confine(fixed) && s.linear.Propagate() }
	fix := func(j int, value float64) bool {
		x[j] = value
		return s.linear.Restrict(j, interval.Point(value)) && s.linear.Propagate()
	}
	feasible := load()
	for _, j := range order {
		wanted := s.linear.Box()[j].Clamp(x[j])
		if !s.integer(j) {
			feasible = feasible && fix(j, wanted)
		} else if nearest := math.Round(wanted); !fix(j, nearest) {
			feasible = load() && fix(j, nearest+math.Copysign(1, wanted-nearest))
		}
		if fixed[j] = interval.Point(x[j]); !feasible {
			return false
		}
	}
	for j := range x {
		x[j] = s.linear.Box()[j].Clamp(x[j])
	}
	return true
}

// complete solves the blocks for a point of the master variables, and then the whole model locally.
func (s *Search) complete(target, start []float64, effort int64, source string) {
	p := &s.primal
	p.target = target
	plan := &plan{x: start, fixed: slices.Clone(p.first)}
	gap := s.windowGap()
	var work, failures atomic.Int64
	s.inParallel(len(p.chains), func(_, c int) {
		for position := range p.chains[c] {
			if s.ctx.Err() != nil || 4*failures.Load() > int64(len(s.blocks)) && s.workers() == 1 {
				return
			}
			found, spent := s.roll(plan, p.chains[c], position, effort, gap)
			if work.Add(spent); !found {
				failures.Add(1)
			}
		}
	})
	if p.work += work.Load(); s.ctx.Err() != nil {
		return
	}
	s.addColumns(plan.x)
	value, _ := expr.NewChecker(s.form.Model).Check(plan.x)
	if s.offer(plan.x, source) || failures.Load() > 0 || value < p.value+min(s.gap(s.proven)/2, 2*p.polishGain) {
		s.polish(plan.x)
	}
}

// windowGap is how near to its optimum the window of one block is solved.
func (s *Search) windowGap() float64 {
	return max(s.tolerance(s.bound), s.gap(s.proven)/4) / 8 / float64(len(s.blocks))
}

// roll solves the block at one position of a chain, and fixes its links. If what came before leaves
// it no solution, it solves it again together with ever more of that.
func (s *Search) roll(plan *plan, chain []int, position int, effort int64, gap float64) (found bool, work int64) {
	const longestWindow = 4
	for length := 1; !found && length <= min(longestWindow, position+1); length *= 2 {
		blocks := chain[position+1-length : position+1]
		if length > 1 {
			s.release(plan, blocks, chain[:position+1-length])
		}
		for _, pricesOnly := range []bool{false, true} {
			if found || pricesOnly && !slices.Contains(s.primal.wide, true) {
				break
			}
			w := &window{Search: s, plan: plan, blocks: blocks, pricesOnly: pricesOnly}
			var spent int64
			found, spent = w.solve(effort*int64(length*length), gap)
			work += spent
			for _, j := range w.links {
				plan.fixed[j] = found && s.master.Copies(j) > 0
			}
		}
	}
	return found, work
}

// release frees the links of some blocks, unless one of the earlier ones has them too.
func (s *Search) release(plan *plan, blocks, earlier []int) {
	for _, k := range blocks {
		for _, j := range s.blocks[k].Links {
			if !s.primal.first[j] {
				plan.fixed[j] = slices.ContainsFunc(s.primal.copiesOf[j], func(c copyOf) bool { return slices.Contains(earlier, c.block) })
			}
		}
	}
}

// startFrom is a point of the form with the given master variables, and each block at its column that is nearest to these.
func (s *Search) startFrom(target []float64) []float64 {
	x := middle(template.Bounds(s.form.Model))
	for k, b := range s.blocks {
		var nearest *column
		shortest := infinity
		for _, c := range b.columns {
			distance := c.Tilted(s.centre.Copies[k]) / max(s.size, 1e-300)
			for l, j := range b.Links {
				if width := s.box[j].Width(); width > 0 {
					distance += 4 * math.Abs(c.Z[l]-target[j]) / width
				}
			}
			if distance < shortest {
				nearest, shortest = c, distance
			}
		}
		for l := 0; nearest != nil && l < len(b.Variables); l++ {
			x[b.Variables[l]] = nearest.point[l]
		}
	}
	for l, j := range s.form.Master {
		x[j] = target[l]
	}
	return x
}
