package branchprice

import (
	"cmp"
	"math"
	"slices"
)

// sampleSize is how many of many independent blocks stand for all, while first stages are compared.
const sampleSize = 8

// searchFirstStage changes one integer of the first stage at a time, and with it those that the
// master's rows then force. It takes first the changes that the master's point leans to. Its first
// call starts with all that the blocks could use, and later ones from the incumbent.
func (s *Search) searchFirstStage(a *account) (ran bool) {
	p := &s.primal
	if p.best == nil {
		return false
	}
	current, leaning := gather(p.best, s.form.Master), s.point()
	var copied, others []int
	for j, first := range p.first {
		switch {
		case !first || !s.integer(j) || s.root[j].IsPoint():
		case s.master.Copies(j) > 0:
			copied = append(copied, j)
		default:
			others = append(others, j)
		}
	}
	if generous := slices.Clone(current); a.calls == 0 {
		for _, j := range copied {
			generous[j] = min(s.root[j].Hi, current[j]+1)
		}
		if s.roundWithin(s.root, generous, none) {
			current = generous
		}
	}
	for _, moves := range [][]int{copied, others} {
		slices.SortStableFunc(moves, func(i, j int) int {
			return cmp.Compare(math.Abs(leaning[j]-current[j]), math.Abs(leaning[i]-current[i]))
		})
	}
	if len(copied) > 0 {
		if best := s.descendOnSample(current, leaning, copied); s.isNew(best) {
			s.complete(best, s.incumbentAt(best), s.windowEffort(), a.name)
		}
	}
	return s.polishMoves(others, leaning) || len(copied) > 0
}

// move is a first stage with one integer changed by 1, toward leaning if it can be. It is nil if the rows do not allow it.
func (s *Search) move(from []float64, j int, leaning float64) []float64 {
	to := slices.Clone(from)
	if to[j] += math.Copysign(1, leaning-from[j]); !s.root[j].Contains(to[j]) {
		to[j] = 2*from[j] - to[j]
	}
	if !s.roundWithin(s.root, to, j) {
		return nil
	}
	return to
}

// incumbentAt is the incumbent with other master variables.
func (s *Search) incumbentAt(target []float64) []float64 {
	x := slices.Clone(s.primal.best)
	for l, j := range s.form.Master {
		x[j] = target[l]
	}
	return x
}

// polishMoves tries integers that no block has, and so leaves the blocks' own integers as they are.
func (s *Search) polishMoves(moves []int, leaning []float64) (ran bool) {
	p := &s.primal
	for since, tries := p.work, 0; len(moves) > 0 && (tries < 2 || p.work-since < s.boundingWork()/12) && s.ctx.Err() == nil; moves = moves[1:] {
		if target, value := s.move(gather(p.best, s.form.Master), moves[0], leaning[moves[0]]), p.value; target != nil && s.isNew(target) {
			s.polish(s.incumbentAt(target))
			if tries, ran = tries+1, true; p.value < value-s.tolerance(value) {
				since = p.work
			}
		}
	}
	return ran
}

// descendOnSample takes each move that lowers the estimate, until none does or too many in a row have not.
func (s *Search) descendOnSample(current, leaning []float64, moves []int) []float64 {
	p, value := &s.primal, s.estimateOnSample(current)
	for k, misses, since := 0, 0, p.work; misses < len(moves) && (misses < 4 || p.work-since < s.boundingWork()/6) && s.ctx.Err() == nil; k++ {
		j := moves[k%len(moves)]
		misses++
		if next := s.move(current, j, leaning[j]); next != nil {
			if estimate := s.estimateOnSample(next); estimate < value-s.tolerance(value)/4 {
				current, value, misses, since = next, estimate, 0, p.work
			}
		}
	}
	return current
}

// sample lists a few groups of linked blocks, and gives the number of all over theirs. It changes from call to call of the heuristics.
func (s *Search) sample() (chains [][]int, weight float64) {
	all := s.primal.chains
	count := min(sampleSize, len(all))
	for i := range count {
		chains = append(chains, all[(i*len(all)/count+int(s.primal.calls))%len(all)])
	}
	return chains, float64(len(all)) / float64(count)
}

// estimateOnSample is the objective for a first stage, if all blocks change from the incumbent as the sample does.
func (s *Search) estimateOnSample(target []float64) float64 {
	p := &s.primal
	p.target = target
	plan, effort, gap := &plan{x: s.incumbentAt(target), fixed: slices.Clone(p.first)}, s.windowEffort(), s.windowGap()
	chains, weight := s.sample()
	changes, works := make([]float64, len(chains)), make([]int64, len(chains))
	s.inParallel(len(chains), func(_, c int) {
		for position, k := range chains[c] {
			found, work := s.roll(plan, chains[c], position, effort, gap)
			b := s.blocks[k]
			before, _ := b.checker.Check(gather(p.best, b.Variables))
			after, _ := b.checker.Check(gather(plan.x, b.Variables))
			if changes[c], works[c] = changes[c]+after-before, works[c]+work; !found {
				changes[c] = infinity
				return
			}
		}
	})
	estimate := p.value
	for c, change := range changes {
		estimate, p.work = estimate+weight*change, p.work+works[c]
	}
	for j, cost := range s.form.Cost {
		estimate += cost * (target[j] - p.best[s.form.Master[j]])
	}
	return estimate
}

// beatsIncumbent reports whether a first stage is worth solving all blocks for.
func (s *Search) beatsIncumbent(target []float64) bool {
	return s.primal.best == nil || len(s.primal.chains) < 2*sampleSize || s.estimateOnSample(target) < s.primal.value
}

// isNew reports whether the integers of a first stage have not been tried, and notes that they have now.
func (s *Search) isNew(target []float64) bool {
	hash := s.hashOf(target)
	known := s.primal.tried[hash]
	s.primal.tried[hash] = true
	return !known
}

// hashOf is a hash of the integers of a first stage.
func (s *Search) hashOf(x []float64) (hash uint64) {
	for j, value := range x {
		if s.primal.first[j] && s.integer(j) {
			hash = (hash ^ hash>>31 + uint64(int64(value)) + 1) * 0x9e3779b97f4a7c15
		}
	}
	return hash
}

// tryProposals tries the first stages of the blocks' own best columns, those with the most common integers first.
func (s *Search) tryProposals(a *account) (ran bool) {
	const most = 6
	p := &s.primal
	type proposal struct {
		target []float64
		votes  int
	}
	var proposals []proposal
	places, point := map[uint64]int{}, s.point()
	for _, b := range s.blocks {
		best, _ := b.best(b.multiplier)
		if best == nil || !slices.ContainsFunc(b.Links, func(j int) bool { return s.isShared(j) && s.integer(j) }) {
			continue
		}
		target := slices.Clone(point)
		for l, j := range b.Links {
			if target[j] = best.Z[l]; s.integer(j) {
				target[j] = math.Ceil(best.Z[l] - 1e-3)
			}
		}
		hash := s.hashOf(target)
		if _, known := places[hash]; !known {
			places[hash], proposals = len(proposals), append(proposals, proposal{target: target})
		}
		proposals[places[hash]].votes++
	}
	slices.SortStableFunc(proposals, func(x, y proposal) int { return y.votes - x.votes })
	for before, tries := p.work, 0; len(proposals) > 0 && tries < most && p.work-before < s.boundingWork()/8; proposals = proposals[1:] {
		if target := proposals[0].target; s.roundWithin(s.root, target, none) && s.isNew(target) {
			if tries, ran = tries+1, true; s.beatsIncumbent(target) {
				s.complete(target, s.startFrom(target), s.windowEffort()/2, a.name)
			}
		}
	}
	return ran
}
