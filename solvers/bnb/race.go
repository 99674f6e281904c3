package bnb

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/internal/model/partition"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/branchprice"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

const (
	// firstTurn is the least work that a search is judged by.
	firstTurn = 60_000
	// The best candidate gets a first turn for each of its blocks, times its merit, up to longestTrial of them.
	longestTrial = 8
	// Until a search by blocks has had grace times the work of its start, its slow pace counts for less.
	// That does not hold at a standstill.
	grace, standstill = 16, 0.98
	// The work that a search needs for a first bound, for each node of the model.
	treeRootWork, blockRootWork = 300, 40
	// The least and the most work that a search gets while it is behind, relative to the one in the lead.
	leastShare, mostShare = 1.0 / 24, 2
)

// history is how a search's own bound has risen with its work.
type history struct {
	// start is the work that it is expected to need before it has anything to show.
	start int64
	// Until its work reaches trial, its bound is not held against it. That of a tree over many scenarios rises late.
	trial int64
	marks []mark
	// prospect is the bound that it expects to reach with what it has begun.
	prospect float64
}

type mark struct {
	work  int64
	bound float64
}

func (h *history) note(work int64, bound float64) {
	if n := len(h.marks); n > 1 && work < h.marks[n-2].work+h.marks[n-2].work/8 {
		h.marks = h.marks[:n-1]
	}
	h.marks, h.prospect = append(h.marks, mark{work, bound}), bound
}

func (h *history) latest() mark {
	if len(h.marks) == 0 {
		return mark{0, math.Inf(-1)}
	}
	return h.marks[len(h.marks)-1]
}

// hasHadTrial reports whether the search has had the work to show a bound.
func (h *history) hasHadTrial() bool { return h.latest().work >= max(h.start, h.trial) }

// outlook gives the search's gap to a target, and the share of its gap that a doubling of its work
// leaves. That is judged by the latest two doublings, since a bound rises in steps.
func (h *history) outlook(target float64) (gap, ratio float64) {
	now, before := h.latest(), mark{0, math.Inf(-1)}
	for _, m := range h.marks {
		if 4*m.work <= now.work+now.work/8 || math.IsInf(before.bound, -1) {
			before = m
		}
	}
	if gap = max(target-now.bound, 0); math.IsInf(gap, 1) || before.work >= now.work {
		return gap, 1
	}
	doublings := min(max(math.Log2(float64(now.work)/float64(max(before.work, 1))), 1), 3)
	ratio = math.Pow(gap/max(target-before.bound, math.SmallestNonzeroFloat64), 1/doublings)
	if h.prospect > now.bound { // a prospect is taken to be reached in four doublings
		ratio = min(ratio, math.Pow(max((target-h.prospect)/gap, 0.2), 0.25))
	}
	return gap, ratio
}

// entrant is a search by blocks that takes turns, as a coroutine.
type entrant struct {
	history
	*branchprice.Search
	// limit is the work at which its turn ends.
	limit  int64
	ended  bool
	err    error
	resume func() (struct{}, bool)
	stop   func()
}

// race shares the work out among the tree and the searches by blocks. Their bounds do not add up,
// so nearly all goes to the one whose own gap would be least after its next doubling of work.
// Since they alternate by counted work, one thread gives the same run each time.
type race struct {
	monitor  *tree.Monitor
	options  solvers.Options
	entrants []*entrant
	tree     history
	// leader is nil while the tree is in the lead. It is seated once it saves its nodes.
	leader *entrant
	seated bool
	// cluster is nil unless one is free for the leader. Once that has nodes to give away, there are no more turns.
	cluster  subtree.Coordinator
	lastTurn bool
	// turn ends the present turn early.
	turn context.Context
	// alone says that the tree does not take part, and treeStarted that it counts the nodes.
	alone, treeStarted bool
	// convex says that the model is so but for its integrality.
	convex bool
}

func newRace(ctx context.Context, st *branchprice.Structure, options solvers.Options, monitor *tree.Monitor) *race {
	r := &race{monitor: monitor, options: options, cluster: monitor.Cluster(), tree: history{start: max(firstTurn, treeRootWork*int64(st.Size))}}
	for k := range st.Candidates {
		e := &entrant{Search: st.New(k, options, monitor.Aside())}
		e.start = max(firstTurn, blockRootWork*int64(st.Size))
		if k == 0 {
			e.trial = int64(firstTurn * min(weight(e.Partition), longestTrial))
		}
		ctx, cancel := context.WithCancel(ctx)
		resume, stop := iter.Pull(func(yield func(struct{}) bool) {
			e.err = e.Run(ctx, func() {
				if r.observe(ctx, e); ctx.Err() == nil && !r.lastTurn && (e.Work() >= e.limit || r.turn.Err() != nil) {
					yield(struct{}{})
				}
			})
		})
		e.resume, e.stop = resume, func() { cancel(); stop() }
		r.entrants = append(r.entrants, e)
	}
	return r
}

func (r *race) observe(ctx context.Context, e *entrant) {
	e.note(e.Work(), e.Bound())
	if e.prospect = e.Prospect(); e != r.leader {
		return
	}
	solved, open := e.Nodes()
	if !r.treeStarted {
		r.monitor.Advance(ctx, math.Inf(-1), solved, open)
	}
	if !r.seated {
		r.seated = e.Lead(r.cluster)
	}
	r.lastTurn = r.seated && r.cluster != nil && open > 1
}

// joinTree notes how the tree stands. The first time, its gain tells where it stood before.
func (r *race) joinTree(standing treesearch.Standing, cutoff float64) {
	if !r.treeStarted {
		r.tree.marks = nil // those of the opening
	}
	if !r.treeStarted && standing.Gain < 1 && cutoff < math.Inf(1) {
		r.tree.note(standing.Work/2, cutoff-(cutoff-standing.Bound)/(1-standing.Gain))
	}
	r.tree.note(standing.Work, standing.Bound)
	r.tree.start, r.treeStarted, r.convex = 0, true, standing.Convex
	if standing.OnCluster {
		r.cluster = nil
	}
}

// lead puts a search by blocks in the lead or, for nil, the tree.
func (r *race) lead(e *entrant) {
	if r.leader != nil && r.seated {
		r.leader.Follow()
	}
	r.leader, r.seated = e, false
}

// target is the cutoff or, without a point, a value well above the best bound.
func (r *race) target() float64 {
	gap := r.monitor.Gap()
	switch {
	case gap.Hi < math.Inf(1):
		return gap.Hi
	case math.IsInf(gap.Lo, 0):
		return 0
	}
	return gap.Lo + 0.2*max(1, math.Abs(gap.Lo))
}

func (r *race) leading() *history {
	if r.leader == nil {
		return &r.tree
	}
	return &r.leader.history
}

// forecast is a search's gap after another doubling of its work.
func (r *race) forecast(h *history) float64 {
	gap, ratio := h.outlook(r.target())
	return gap * ratio
}

// elect changes the lead if another search is ahead in its forecast, and has a bound to match.
func (r *race) elect() {
	before := r.leader
	ahead := func(h *history) bool {
		lead, margin := r.leading(), 0.9
		if r.leader == nil && !r.alone { // a tree's bound lags behind its progress
			margin = 0.7
		}
		return h.latest().bound > lead.latest().bound && r.forecast(h) < margin*r.forecast(lead)
	}
	if r.leader != nil && (r.leader.ended || (r.treeStarted || r.leader.hasHadTrial()) && ahead(&r.tree)) {
		r.lead(nil)
	}
	for _, e := range r.entrants {
		if e != r.leader && !e.ended && (ahead(&e.history) || r.leader == nil && r.alone) {
			r.lead(e)
		}
	}
	switch {
	case r.leader == before || r.isOver():
	case r.leader != nil:
		r.monitor.Logf("the lead goes to branch-and-price on %v", r.leader.Partition)
	case !r.alone:
		r.monitor.Logf("the lead goes to the tree on the whole model")
	}
}

// share is the work that a search that is behind may have, relative to the lead's. One that has had no
// turn gets more of its promise the further the lead is from the end. The others get
// more the better they would stand if both had several times the work that the lead has had.
func (r *race) share(h *history, promise float64) float64 {
	lead, target := r.leading(), r.target()
	leadGap, leadRatio := lead.outlook(target)
	if !h.hasHadTrial() || math.IsInf(leadGap, 1) {
		most := min(float64(lead.latest().work)/float64(max(grace*lead.start, 1)), 1)
		if leadRatio > standstill {
			most = 1
		}
		return promise * max(min((r.doublingsLeft(lead)-2)/6, most*most), leastShare)
	}
	const horizon = 2 // doublings of the lead's work
	gap, ratio := h.outlook(target)
	doublings := math.Log2(max(float64(lead.latest().work)/float64(max(h.latest().work, 1)), 1))
	nearness := leadGap * math.Pow(leadRatio, horizon) / (gap * math.Pow(ratio, horizon+min(doublings, horizon)))
	if math.IsNaN(nearness) {
		nearness = 0
	}
	return max(math.Sqrt(promise)*min(0.5*math.Pow(nearness, 4), mostShare), leastShare*promise)
}

// doublingsLeft is how often a search must still double its work to close the gap, at its present pace.
func (r *race) doublingsLeft(h *history) float64 {
	target := r.target()
	tolerance := max(target-tree.Cutoff(target, r.options.RelativeGap, r.options.AbsoluteGap), 1e-9)
	gap, ratio := h.outlook(target + tolerance)
	if ratio >= 1 {
		return math.Inf(1)
	}
	return math.Log(gap/tolerance) / -math.Log(ratio)
}

// weight is a partition's blocks times its merit: about the logarithm of what it saves a tree.
func weight(p *partition.Partition) float64 { return p.Merit * float64(p.Blocks) }

// treeShare is larger the less the lead's partition promises. A tree is also the better at finding a first point.
func (r *race) treeShare() float64 {
	share := r.share(&r.tree, 1)
	if x, _ := r.monitor.Incumbent(); x == nil && r.leader.HasSoughtPoints() {
		if !r.treeStarted {
			return math.Inf(1)
		}
		return max(share, 2)
	}
	return max(share, 1/(1+weight(r.leader.Partition)))
}

// blockShare is the share of entrant k. Beside the tree, one with few or weak blocks has a smaller trial.
func (r *race) blockShare(k int) float64 {
	const fullWeight, withoutPoint = 6, 0.25
	e := r.entrants[k]
	share := r.share(&e.history, r.promise(k))
	if r.leader != nil {
		return share
	}
	if x, _ := r.monitor.Incumbent(); x == nil {
		share = min(share, withoutPoint*r.promise(k))
	}
	trust := max(weight(r.entrants[0].Partition)/fullWeight, 0.25)
	if r.convex { // the tree's relaxation then lacks only integrality
		trust /= 4
	}
	return share * min(trust, 1)
}

// promise is 1 for the first candidate, and less for the others by their merit and their rank.
func (r *race) promise(k int) float64 {
	if k == 0 {
		return 1
	}
	return min(r.entrants[k].Partition.Merit/r.entrants[0].Partition.Merit, 1) / float64(k+1)
}

// next gives the search by blocks whose turn it is, and sets the end of the turn. It is nil at the tree's turn.
func (r *race) next() *entrant {
	r.elect()
	work := r.leading().latest().work
	for k, e := range r.entrants {
		done, allowed := e.latest().work, int64(r.blockShare(k)*float64(work))
		if e != r.leader && !e.ended && allowed >= max(e.start, done+done/4) {
			e.limit = max(e.start, min(allowed, 2*done))
			return e
		}
	}
	// The tree's turn doubles its work.
	if r.leader == nil || !r.alone && r.treeShare()*float64(work) >= float64(max(r.tree.start, 2*r.tree.latest().work)) {
		return nil
	}
	r.leader.limit = max(r.leader.start, work+work/4)
	return r.leader
}

// run gives the searches by blocks their turns, until it is the tree's or all is over.
func (r *race) run(ctx context.Context) {
	for ctx.Err() == nil && !r.isOver() {
		e := r.next()
		if e == nil {
			return
		}
		if e.latest().work == 0 && e != r.leader {
			r.monitor.Logf("branch-and-price gets a trial on %v", e.Partition)
		}
		r.turn = ctx
		_, alive := e.resume()
		e.ended, r.lastTurn = !alive, false
	}
}

// limit is the one at which a search by blocks has stopped, if any.
func (r *race) limit() (stop solvers.Stop) {
	for _, e := range r.entrants {
		stop = cmp.Or(stop, e.Stop())
	}
	return stop
}

func (r *race) isOver() bool {
	return r.monitor.Closed() || r.limit() != "" || slices.ContainsFunc(r.entrants, func(e *entrant) bool { return e.err != nil })
}

// finish ends the searches. The Race may be nil.
func (r *race) finish() (err error) {
	for k := 0; r != nil && k < len(r.entrants); k++ {
		r.entrants[k].stop()
		err = cmp.Or(err, r.entrants[k].err)
	}
	return err
}

// addStats describes the search with the best bound, and gives the work of all. The Race may be nil.
func (r *race) addStats(stats map[string]any) (work int64) {
	var best *entrant
	for k := 0; r != nil && k < len(r.entrants); k++ {
		e := r.entrants[k]
		if work += e.Work(); e.Work() > 0 && (best == nil || e.Bound() > best.Bound()) {
			best = e
		}
	}
	if best != nil {
		best.AddStats(stats)
		stats["block_work"] = work
	}
	return work
}
