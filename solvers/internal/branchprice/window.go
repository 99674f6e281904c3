package branchprice

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// plan is a point of the form in the making.
type plan struct {
	x []float64
	// fixed marks the master variables whose values stand. The others are at the master problem's
	// point, and priced where a window has only some of their blocks or of their rows.
	fixed []bool
}

// window is the sub-problem of a few blocks, with the rest of a plan as it is.
type window struct {
	*Search
	plan   *plan
	blocks []int
	// whole says that the plan is feasible, so that a wide row leaves the window all its slack.
	// Else the window gets its share. With pricesOnly, wide rows are not imposed.
	whole, pricesOnly bool

	model expr.Model
	// free lists the form's variables that the model has, and nodes finds them there.
	free  []int
	nodes map[int]expr.ID
	// links are the free master variables.
	links []int
	costs []expr.Term
}

func (w *window) addVariable(j int) expr.ID {
	node, known := w.nodes[j]
	if !known {
		node = w.model.AddVariable(w.form.Model.Variables[j])
		w.nodes[j], w.free = node, append(w.free, j)
	}
	return node
}

// addLink frees a master variable, at its cost and the multipliers of the blocks outside.
func (w *window) addLink(j int) {
	if _, known := w.nodes[w.form.Master[j]]; known || w.plan.fixed[j] {
		return
	}
	cost := w.form.Cost[j]
	for _, c := range w.primal.copiesOf[j] {
		if !slices.Contains(w.blocks, c.block) {
			cost += w.centre.Copies[c.block][c.link]
		}
	}
	node := w.addVariable(w.form.Master[j])
	if v := &w.model.Variables[w.model.VarIndex(node)]; !w.whole && w.box[j].Contains(w.plan.x[w.form.Master[j]]) {
		v.Lower, v.Upper = w.box[j].Lo, w.box[j].Hi
	}
	w.links, w.costs = append(w.links, j), append(w.costs, expr.Term{Coef: cost, Node: node})
}

func (w *window) build() {
	w.nodes = map[int]expr.ID{}
	for _, k := range w.blocks {
		for _, j := range w.Search.blocks[k].Links {
			w.addLink(j)
		}
	}
	for _, k := range w.blocks {
		w.addBlock(w.Search.blocks[k])
	}
	for _, i := range w.rows() {
		w.addRow(i)
	}
	w.model.Minimize(w.model.Linear(0, w.costs...))
}

func (w *window) addBlock(b *block) {
	roots := []expr.ID{b.Model.Objectives[0].Body}
	for _, c := range b.Model.Constraints[:len(b.Constraints)] {
		roots = append(roots, c.Body)
	}
	bodies := w.model.Import(&b.Model.Graph, roots, func(l int) expr.ID {
		if l < len(b.Links) && w.plan.fixed[b.Links[l]] {
			return w.model.Const(w.plan.x[b.Variables[l]])
		}
		return w.addVariable(b.Variables[l])
	})
	w.costs = append(w.costs, expr.Term{Coef: 1, Node: bodies[0]})
	for i, body := range bodies[1:] {
		if c := b.Model.Constraints[i]; w.model.Op(body) != expr.OpConst {
			w.model.Constrain("", c.Lower, body, c.Upper)
		}
	}
}

// rows lists the master's rows on the blocks' free links, and frees the variables in the narrow ones that no block has.
func (w *window) rows() (rows []int) {
	for _, j := range w.links {
		rows = append(rows, w.primal.rowsOf[j]...)
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)
	for _, i := range rows {
		for _, j := range w.master.Rows[i].Index {
			if !w.primal.wide[i] && w.master.Copies(int(j)) == 0 {
				w.addLink(int(j))
			}
		}
	}
	for _, j := range w.links {
		rows = append(rows, w.primal.rowsOf[j]...)
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}

// addRow imposes what a master's row leaves to the window. In a narrow row, that is whatever the
// variables outside could still make up for, and the row's price stands in for them.
func (w *window) addRow(i int) {
	row := w.master.Rows[i]
	var (
		terms         []expr.Term
		others        interval.Interval
		own, activity float64
		open          bool
	)
	for l, j := range row.Index {
		coef := row.Coef[l]
		node, free := w.nodes[w.form.Master[j]]
		value := w.valueOf(int(j), w.primal.wide[i])
		switch activity += coef * value; {
		case free:
			terms, own = append(terms, expr.Term{Coef: coef, Node: node}), own+coef*value
		case w.whole || !w.primal.wide[i] && w.plan.fixed[j]:
			others = others.Shift(coef * value)
		default:
			others, open = others.Add(w.box[j].Scale(coef)), true
		}
	}
	body, sides := w.model.Linear(0, terms...), interval.Interval{Lo: row.Lower - others.Hi, Hi: row.Upper - others.Lo}
	if open {
		w.costs = append(w.costs, expr.Term{Coef: -w.centre.Rows[i], Node: body})
	}
	if open && w.primal.wide[i] && !w.pricesOnly {
		sides = shareOf(row, own, activity, float64(len(terms))/float64(len(row.Index)))
	}
	w.model.Constrain("", sides.Lo, body, sides.Hi)
}

// valueOf is a master variable's value in the plan. A wide row reads the plan as it was at the start, since other threads change it.
func (w *window) valueOf(j int, wide bool) float64 {
	if wide && !w.whole {
		return w.primal.target[j]
	}
	return w.plan.x[w.form.Master[j]]
}

// shareOf is the range of a part of a row that may use its share of the row's slack.
func shareOf(row *lp.Row, own, activity, share float64) interval.Interval {
	return interval.Interval{Lo: own + share*(row.Lower-activity), Hi: own + share*(row.Upper-activity)}
}

// solve searches the window, from the plan's values, and writes a point into the plan if it finds
// one. For a whole plan, that must be better by the gap.
func (w *window) solve(effort int64, gap float64) (found bool, work int64) {
	w.build()
	start := make([]float64, len(w.free))
	for l, j := range w.free {
		start[l] = w.plan.x[j]
	}
	if effort == 0 {
		if found, work = w.descend(start); found {
			return true, work
		}
		effort = 300
	}
	program, _ := engine.Compile(w.ctx, &w.model, engine.Config{Light: true, FeasibilityTolerance: w.options.FeasibilityTolerance / 2})
	q := engine.NewQuery(w.options)
	q.RelativeGap, q.AbsoluteGap, q.WorkLimit, q.Light, q.Starts = 0, gap, effort, true, [][]float64{start}
	if q.Seed += w.primal.calls; w.whole {
		value, _ := expr.NewChecker(&w.model).Check(start)
		q.Cutoff = value - gap
	}
	outcome, _ := program.Leaving("obbt").NewSolver().Solve(w.ctx, q) // no debug solution, so no error
	if found = outcome.X != nil && outcome.Objective < q.Cutoff+0.9*gap; found {
		for l, j := range w.free {
			w.plan.x[j] = outcome.X[l]
		}
	}
	return found, work + outcome.Work + 6*int64(w.model.Len()) + 50
}

// descend solves the window locally, with the integers of start.
func (w *window) descend(start []float64) (found bool, work int64) {
	const maxIterations = 40
	choices := local.Choose(&w.model, start)
	request := choices.Request(start, 0)
	request.Tolerance, request.MaxIterations = w.options.FeasibilityTolerance/10, maxIterations
	result := local.New(&w.model).Solve(w.ctx, request)
	if found = result.Violation <= w.options.FeasibilityTolerance/2; found {
		for l, j := range w.free {
			w.plan.x[j] = result.X[l]
		}
	}
	return found, result.Work + int64(w.model.Len())
}

// improveWindows solves a few neighbouring blocks at a time again, with all else as in the incumbent.
// The windows grow, and shift, from call to call.
func (s *Search) improveWindows(a *account) bool {
	p := &s.primal
	if p.best == nil || s.nodes == 1 && s.rounds < 6 {
		return false
	}
	length := 1
	if len(p.chains) < len(s.blocks) || slices.Contains(p.wide, true) {
		length = 2 + int(a.calls/2+int64(a.misses)/2)%3
	}
	plan := &plan{x: slices.Clone(p.best), fixed: slices.Repeat([]bool{true}, len(s.box))}
	gap, improved := s.tolerance(s.bound)/8/float64(len(s.blocks)), false
	for from := -int(a.calls) % length; from < len(s.blocks) && s.ctx.Err() == nil; from += length {
		w := &window{Search: s, plan: plan, whole: true}
		for k := max(from, 0); k < min(from+length, len(s.blocks)); k++ {
			w.blocks = append(w.blocks, k)
		}
		for j := range plan.fixed {
			outside := func(c copyOf) bool { return !slices.Contains(w.blocks, c.block) }
			plan.fixed[j] = p.first[j] || slices.ContainsFunc(p.copiesOf[j], outside)
		}
		found, work := w.solve(s.windowEffort()*int64(length), gap)
		p.work, improved = p.work+work, improved || found
	}
	if improved && s.offer(plan.x, a.name) {
		s.polish(plan.x)
	}
	return true
}
