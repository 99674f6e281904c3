package conflict

import (
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// learner is the technique: it analyses closed nodes, and propagates what it has learnt.
type learner struct {
	plugin.Tools
	analysis analysis
	// nogoods and rows are pools of their own, since a row takes far longer to look at. The root's cuts start among the rows.
	nogoods, rows pool
	hasCuts       bool

	mailbox     *mailbox // nil on one thread
	thread      int
	news, heard []*domain.Learned
}

// New returns the technique.
func New(t plugin.Tools) plugin.Propagator {
	l := &learner{Tools: t}
	l.analysis.involved = t.History.NoteConflict
	return l
}

func (l *learner) Start(plugin.Node) {
	l.nogoods, l.rows = pool{entries: l.nogoods.entries[:0]}, pool{entries: l.rows.entries[:0]}
	l.hasCuts, l.mailbox = false, nil
}

func (l *learner) ShareWith(technique plugin.Technique) {
	if l.mailbox == nil {
		l.mailbox = &mailbox{unread: make([][]*domain.Learned, 1)}
	}
	other := technique.(*learner)
	other.mailbox, other.thread = l.mailbox, len(l.mailbox.unread)
	l.mailbox.unread = append(l.mailbox.unread, nil)
	other.nogoods, other.rows, other.hasCuts = l.nogoods, l.rows, l.hasCuts
	other.nogoods.entries, other.rows.entries = slices.Clone(l.nogoods.entries), slices.Clone(l.rows.entries)
}

func (l *learner) Due(plugin.Node) bool { return l.Account.Within(l.Account.Budget) }

func (l *learner) Propagate(n plugin.Node) bool {
	d, began, mark := l.Domain, l.Meter.Total(), l.Domain.Mark()
	l.collect()
	open := l.nogoods.propagate(d) && l.rows.propagate(d)
	d.Book()
	fixed := slices.ContainsFunc(d.Trail()[mark:], func(e domain.Entry) bool { return l.Problem.Integer[e.Column] })
	l.Account.Record(began, !open || fixed)
	return open && (d.Mark() == mark || n.Propagate())
}

// collect takes in the root's cuts, and what other threads have learnt.
func (l *learner) collect() {
	if !l.hasCuts {
		l.hasCuts = true
		for row := range l.LP.Pooled() {
			l.store(&domain.Learned{Row: *row})
		}
	}
	if l.mailbox != nil {
		l.heard, l.news = l.mailbox.exchange(l.thread, l.news, l.heard[:0]), l.news[:0]
		for _, learned := range l.heard {
			l.store(learned)
		}
	}
}

// store sizes each pool so that a pass over it costs a small part of what a node does.
func (l *learner) store(learned *domain.Learned) {
	const nogoodSteps, rowSteps, minSteps = 8, 4, 200
	nodeWork := int(l.Meter.Work()/max(int64(l.nogoods.passes), 1)) + minSteps/nogoodSteps
	if learned.Nogood != nil {
		l.nogoods.add(learned, min(nogoodSteps*nodeWork, 20_000))
	} else {
		l.rows.add(learned, min(rowSteps*nodeWork, 50_000))
	}
}

// Analyse learns from a node that propagation or, if byLP is set, the LP has closed.
func (l *learner) Analyse(n plugin.Node, byLP bool) {
	a, began := &l.analysis, l.Meter.Total()
	a.begin(l.Domain, n.RootBox(), n.Mark())
	if byLP && l.learnProof(n) || !byLP && a.explainFailure() {
		if a.resolve(maxNogoodLength) && len(a.nogood) > 0 {
			l.learn(n, &domain.Learned{Nogood: slices.Clone(a.nogood)})
		}
		l.History.AgeConflicts()
	}
	l.Domain.Spend(a.steps)
	l.Domain.Book()
	a.steps, l.Account.Spent = 0, l.Account.Spent+l.Meter.Total()-began
}

// Longer nogoods hardly ever deduce anything.
const maxNogoodLength = 30

// learnProof marks the bounds that the LP's dual proof rests on, and reports whether there is one.
func (l *learner) learnProof(n plugin.Node) bool {
	const minLength, maxDensity = 30, 0.15
	proof, ok := l.LP.DualProof(n.RootBox(), l.Objective.Limit)
	if !ok || !l.analysis.explainViolation(&proof, 1) {
		return false
	}
	if l.sparsify(&proof, n.RootBox()); len(proof.Index) <= minLength+int(maxDensity*float64(len(l.Bounds))) {
		l.learn(n, &domain.Learned{Row: proof})
	}
	return true
}

// sparsify takes the continuous columns out of a proof whose bounds at the node add nothing to it.
func (l *learner) sparsify(proof *lp.Row, rootBox []interval.Interval) {
	kept := 0
	for k, j := range proof.Index {
		coef := proof.Coef[k]
		if least := rootBox[j].Scale(coef).Lo; !l.Problem.Integer[j] && least == l.Domain.Box[j].Scale(coef).Lo {
			proof.Upper = interval.SubUp(proof.Upper, least)
		} else {
			proof.Index[kept], proof.Coef[kept] = j, coef
			kept++
		}
	}
	proof.Index, proof.Coef = slices.Clone(proof.Index[:kept]), slices.Clone(proof.Coef[:kept])
}

func (l *learner) learn(n plugin.Node, learned *domain.Learned) {
	n.CheckLearned(learned)
	l.Meter.Running().Cuts++
	if l.store(learned); l.mailbox != nil {
		l.news = append(l.news, learned)
	}
}
