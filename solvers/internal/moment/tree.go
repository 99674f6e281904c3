package moment

import (
	"container/heap"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// The open nodes keep iterates of this many words at most. The others start from the root's.
const maxSavedWords = 1 << 24

// tree is a best-first search with the moment relaxation as its only bound. It has no LP, which for a dense
// problem would cost more at each node than the semidefinite bound does.
type tree struct {
	*plugin.Tools
	relaxation *relaxation
	scratch    *domain.Domain
	open       queue
	// focus is the node that the relaxation and the scratch domain are at, if any.
	focus *node
	// floor is the least bound of the nodes that have been closed or given up.
	floor       float64
	solved      int64
	root        *iterate
	savedWords  int
	x           []float64
	polishWork  int64
	boundedWork int64
}

type node struct {
	bound float64
	box   []interval.Interval // of the variables
	start *iterate
}

func newTree(t *plugin.Tools, r *relaxation, box []interval.Interval) *tree {
	return &tree{
		Tools: t, relaxation: r, scratch: t.Network.NewDomain(t.Meter), floor: infinity, x: make([]float64, t.Problem.Variables),
		open: queue{{bound: -infinity, box: slices.Clone(box[:t.Problem.Variables])}},
	}
}

// bound holds for all points below the objective's Limit.
func (t *tree) bound() float64 {
	bound := t.floor
	if t.focus != nil {
		bound = min(bound, t.focus.bound)
	}
	if len(t.open) > 0 {
		bound = min(bound, t.open[0].bound)
	}
	return bound
}

func (t *tree) isDone() bool { return t.focus == nil && len(t.open) == 0 }

// advance runs one period at a node, and then opens its children if it has stalled.
func (t *tree) advance(search plugin.Node) {
	const rootPeriods, nodePeriods, pointsEvery = 100, 40, 8
	if t.focus == nil && !t.selectBest(search) {
		return
	}
	defer t.book()
	n, r, maxPeriods := t.focus, t.relaxation, nodePeriods
	if t.solved == 0 {
		maxPeriods = rootPeriods
	}
	n.bound = max(n.bound, r.runPeriod(search.Context()))
	search.CheckPart(n.box, n.bound)
	stalled := len(r.bounds) >= maxPeriods || r.hasStalled(t.Objective.Cutoff, floats.Norm(r.cost[1:], 1))
	if n.bound < t.Objective.Cutoff && (stalled || len(r.bounds)%pointsEvery == 3) {
		t.findPoints(search)
	}
	if n.bound < t.Objective.Cutoff && !stalled {
		return
	}
	if n.bound >= t.Objective.Cutoff || !t.branch(n.bound, t.scratch.Box[:len(n.box)]) {
		t.floor = min(t.floor, n.bound)
	}
	t.focus = nil
	t.solved++
}

// selectBest loads the node with the least bound, and reports whether that is still open.
func (t *tree) selectBest(search plugin.Node) bool {
	n := heap.Pop(&t.open).(node)
	if n.start != nil {
		t.savedWords -= n.start.size()
	} else {
		n.start = t.root
	}
	switch {
	case n.bound >= t.Objective.Cutoff:
		t.floor = min(t.floor, n.bound)
	case t.confine(n.box, rootBox(t.Tools, search)):
		t.relaxation.load(t.scratch.Box, n.start)
		t.focus = &n
	default:
		search.CheckPart(n.box, infinity)
	}
	return t.focus != nil
}

func (t *tree) book() {
	work := t.relaxation.takeWork()
	t.boundedWork += work
	t.Meter.Add(work)
}

// confine propagates a node's box within the root's, and reports whether a point of interest may be left.
func (t *tree) confine(box, root []interval.Interval) bool {
	t.scratch.Reset(root)
	if t.scratch.Extra = t.scratch.Extra[:0]; t.Objective.Row != nil {
		t.scratch.Extra = append(t.scratch.Extra, t.Objective.Row)
	}
	for j := range box {
		if !t.scratch.Restrict(int32(j), box[j]) {
			return false
		}
	}
	return t.scratch.Propagate()
}

// findPoints starts a local solve from the first moments, within a share of the work.
func (t *tree) findPoints(search plugin.Node) {
	const share = 8
	t.book()
	t.relaxation.point(t.x)
	began := t.Meter.Total()
	if search.Offer(t.x, "semidefinite"); share*t.polishWork <= t.boundedWork {
		t.NLP.RoundAndSolve(t.x, "semidefinite")
	}
	t.polishWork += t.Meter.Total() - began
}

// branch reports whether some variable could be split.
func (t *tree) branch(bound float64, box []interval.Interval) bool {
	j := t.choose(box)
	if j < 0 {
		return false
	}
	r := t.relaxation
	below, above := interval.Point(box[j].Lo), interval.Point(box[j].Hi)
	if !r.twoValued[j] {
		split := candidates.SplitNear(box[j], t.x[j], t.Problem.Integer[j])
		below.Hi, above.Lo = split.Left, split.Right
	}
	start := r.save()
	if t.root == nil {
		t.root = start
	}
	for _, part := range []interval.Interval{below, above} {
		child := node{bound: bound, box: slices.Clone(box)}
		if child.box[j] = part; t.savedWords < maxSavedWords {
			child.start, t.savedWords = start, t.savedWords+start.size()
		}
		heap.Push(&t.open, child)
	}
	return true
}

// choose takes the variable with the most blame. An integer that occurs only linearly is blamed for its fraction.
func (t *tree) choose(box []interval.Interval) int {
	const leastWidth = 1e-7 // relative
	r := t.relaxation
	scores := r.blame()
	typical := 1e-9
	for _, score := range scores {
		typical += score / float64(len(scores))
	}
	best, highest := -1, -1.0
	for j, alpha := range r.place {
		if alpha == 0 || box[j].Width() <= leastWidth*box[j].Mag()+num.Negligible || int(alpha) > r.n && !t.Problem.Integer[j] {
			continue
		}
		var score float64
		if int(alpha) <= r.n {
			score = scores[alpha]
		}
		if t.Problem.Integer[j] && (int(alpha) > r.n || !r.twoValued[j]) {
			score += num.Fractionality(t.x[j]) * (4*typical + math.Abs(r.cost[alpha]))
		}
		if score > highest {
			best, highest = j, score
		}
	}
	return best
}

// queue is a heap of nodes by their bounds.
type queue []node

func (q queue) Len() int           { return len(q) }
func (q queue) Less(a, b int) bool { return q[a].bound < q[b].bound }
func (q queue) Swap(a, b int)      { q[a], q[b] = q[b], q[a] }
func (q *queue) Push(x any)        { *q = append(*q, x.(node)) }

func (q *queue) Pop() any {
	end := len(*q) - 1
	last := (*q)[end]
	(*q)[end], *q = node{}, (*q)[:end]
	return last
}
