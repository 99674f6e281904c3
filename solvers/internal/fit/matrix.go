package fit

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/centered"
)

type span = interval.Interval

// matrix encloses a model's weighted matrix A over a box, as center + Σ offsetₗ·slopesₗ.
type matrix struct {
	*model
	functions *centered.Functions
	// width counts the columns. The matrices are stored by rows.
	width   int
	center  []span
	slopes  [][]span
	offsets []span
	// rescaled says that some columns stand for unknown multiples of the model's.
	rescaled bool
	// vanishes says, by column, that it is 0, or a multiple of the intercept's column, where the only nonlinear parameter is 0.
	vanishes []bool
	middle   []span
}

func newMatrix(m *model, variables int) *matrix {
	a := &matrix{model: m, functions: centered.New(&m.graph, m.entries), width: len(m.linear) + 1, slopes: make([][]span, len(m.nonlinear))}
	a.functions.Evaluate(make([]span, variables))
	a.vanishes = make([]bool, a.width)
	level, intercept := make([]bool, a.width), false // level says that a column's entries are one number there
	for j := range m.linear {
		first, constant := a.functions.Range(j), true
		level[j] = first.IsPoint() && len(m.nonlinear) == 1
		for e := j; e < len(m.entries); e += a.width {
			level[j], constant = level[j] && a.functions.Defined(e) && a.functions.Range(e) == first, constant && len(a.functions.Variables(e)) == 0
		}
		intercept, level[j] = intercept || level[j] && constant && first.Lo != 0, level[j] && !constant
	}
	for j := range m.linear {
		a.vanishes[j] = level[j] && (intercept || a.functions.Range(j).Lo == 0)
	}
	return a
}

// enclose moves to a box. A residual that has no finite enclosure there is left out, which can only lower the sum.
func (a *matrix) enclose(box []span) {
	a.center, a.offsets, a.rescaled = reuse.Zeroed(a.center, len(a.entries)), reuse.Zeroed(a.offsets, len(a.nonlinear)), false
	for l := range a.slopes {
		a.slopes[l] = reuse.Zeroed(a.slopes[l], len(a.entries))
	}
	if l := slices.IndexFunc(a.nonlinear, func(j int) bool { return !box[j].IsBounded() }); l >= 0 {
		a.encloseTail(box, a.nonlinear[l])
	} else {
		a.encloseAboutMiddle(box)
	}
	all := append([][]span{a.center}, a.slopes...)
	for i, scale := range a.scales {
		for _, entries := range all {
			if slices.ContainsFunc(entries[i*a.width:][:a.width], func(x span) bool { return x.IsEmpty() || !(x.Mag() < 1e140) }) {
				scale = span{}
			}
		}
		for _, entries := range all {
			for e := i * a.width; e < (i+1)*a.width; e++ {
				if entries[e] = entries[e].Mul(scale); scale == (span{}) {
					entries[e] = span{}
				}
			}
		}
	}
}

func (a *matrix) encloseAboutMiddle(box []span) {
	a.middle = append(a.middle[:0], box...)
	for l, j := range a.nonlinear {
		a.middle[j] = interval.Point(box[j].Mid())
		a.offsets[l] = box[j].Sub(a.middle[j])
	}
	a.functions.Evaluate(a.middle)
	for e := range a.entries {
		a.center[e] = a.functions.Range(e)
	}
	a.functions.Evaluate(box)
	for e := range a.entries {
		if !a.functions.Defined(e) {
			a.center[e] = interval.Entire()
			continue
		}
		vanishes := a.vanishes[e%a.width] && box[a.nonlinear[0]].Contains(0)
		if vanishes { // what matters of the column is the parameter times its slopes
			a.center[e], a.rescaled = span{}, true
		}
		for k, slope := range a.functions.Slopes(e) {
			if vanishes {
				a.center[e] = slope
			} else {
				a.slopes[slices.Index(a.nonlinear, int(a.functions.Variables(e)[k]))][e] = slope
			}
		}
	}
}

// encloseTail divides each column of a linear parameter by the order of its largest entry.
func (a *matrix) encloseTail(box []span, variable int) {
	t := tail{&a.graph, box, variable, 1, box[variable].Lo, map[expr.ID]asymptote{}}
	if a.rescaled = true; !math.IsInf(box[variable].Hi, 1) {
		t.sign, t.from = -1, -box[variable].Hi
	}
	for j := range a.width {
		highest := order{rate: math.Inf(-1)}
		for e := j; e < len(a.entries) && t.from > 0; e += a.width {
			if entry := t.of(a.entries[e]); entry.factor != (span{}) && entry.compare(highest) > 0 {
				highest = entry.order
			}
		}
		if j == len(a.linear) || math.IsInf(highest.rate, 0) {
			highest = order{}
		}
		for e := j; e < len(a.entries); e += a.width {
			if a.center[e] = interval.Entire(); t.from > 0 {
				a.center[e] = t.ratio(t.of(a.entries[e]), highest)
			}
		}
	}
}
