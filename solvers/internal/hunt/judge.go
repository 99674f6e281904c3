package main

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/cuts"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/program"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
)

// tally counts what a hunt has covered and found.
type tally struct {
	models, runs, closed, watched, unwitnessed, wrong, doubtful int
	// reached counts, for each technique, the runs in which it has had an effect.
	reached map[string]int
}

// judge prints what is wrong with an attempt.
func (h *hunter) judge(s source, a *attempt, best *witness) error {
	h.count(a, best)
	if h.verbose {
		sense := best.model.Sense()
		fmt.Fprintf(h.out, "%s\t%s\t%s\tbound %.10g\tbest point %.10g\n", s.name, a.trial.name, a.result.Status, sense*a.bound(), sense*best.value)
	}
	if fault := a.fault(best); fault != "" {
		h.wrong++
		fmt.Fprintf(h.out, "WRONG %s, %s: %s\n", s.name, a.trial.name, fault)
	} else if doubt := a.doubt(s, best); doubt != "" {
		h.doubtful++
		fmt.Fprintf(h.out, "doubtful %s, %s: %s\n", s.name, a.trial.name, doubt)
	} else {
		return nil
	}
	return h.keep(s.name+"-"+a.trial.name, a, best)
}

// fault says what is certainly wrong, if anything.
func (a *attempt) fault(best *witness) string {
	r := &a.result
	switch {
	case a.err != nil:
		return a.err.Error()
	case math.IsNaN(r.Bound), best.refutes(a.disguised, a.bound()):
		return a.excess(best)
	case r.Status == solvers.Optimal && !a.options.Closed(r.Objective, r.Bound):
		return "optimal with an open gap"
	case r.X == nil:
		return ""
	}
	if value, feasible := expr.NewChecker(a.disguised.Model).Feasible(r.X, a.options.FeasibilityTolerance); !feasible || value != r.Objective {
		return "the point is infeasible, or has another value"
	}
	return ""
}

func (a *attempt) excess(best *witness) string {
	sense := best.model.Sense()
	text := fmt.Sprintf("the bound %.10g passes a point of value %.10g and violation %.2g", sense*a.bound(), sense*best.value, best.violation)
	if a.lost != nil {
		text += "; " + a.lost.Error()
	}
	return text
}

// doubt says what needs a closer look. A step may rightly remove a point that is not quite feasible or not
// optimal, and a published value may be rounded, or belong to such a point.
func (a *attempt) doubt(s source, best *witness) string {
	const tolerance = 1e-5
	switch primal, sense := s.reference.Primal, best.model.Sense(); {
	case passes(a.bound(), best.value):
		return a.excess(best)
	case a.lost != nil:
		return a.lost.Error()
	case primal != nil && a.bound() > sense**primal+tolerance*(1+math.Abs(*primal)):
		return fmt.Sprintf("the bound %.10g passes the reference %.10g", sense*a.bound(), *primal)
	case s.reference.Dual != nil && a.result.Status == solvers.Unbounded, s.reference.Unbounded && a.bound() > math.Inf(-1):
		return "the reference differs on whether the model is bounded"
	}
	return ""
}

// keep writes the files of a finding, and prints the command that repeats it.
func (h *hunter) keep(name string, a *attempt, best *witness) error {
	if h.keepFolder == "" {
		return nil
	}
	path, o := filepath.Join(h.keepFolder, name), &a.options
	command := fmt.Sprintf("sunder solve %s.osil method=%s threads=%d seed=%d", path, a.trial.method, o.Threads, o.Seed)
	if o.Cutoff != nil {
		command += fmt.Sprintf(" cutoff=%v", *o.Cutoff)
	}
	for _, key := range slices.Sorted(maps.Keys(o.Params)) {
		command += " " + key + "=" + o.Params[key]
	}
	x := o.DebugSolution
	if x == nil && best.x != nil {
		x = a.disguised.Image(best.x)
	}
	if x != nil {
		command += " debugsol=" + path + ".txt"
	}
	fmt.Fprintln(h.out, "   ", command)
	return errors.Join(writePoint(path+".txt", a.disguised.Model, x), modelfile.Write(path+".osil", a.disguised.Model))
}

func (t *tally) count(a *attempt, best *witness) {
	t.runs++
	if a.err == nil && (a.result.Status != solvers.Limit || a.result.Stop == solvers.Cutoff) {
		t.closed++
	}
	if a.options.DebugSolution != nil {
		t.watched++
	}
	if best.x == nil {
		t.unwitnessed++
	}
	table, _ := a.result.Stats["techniques"].(effort.Table)
	for _, line := range techniques.List {
		if line.Help != "" && line.Heuristic == nil && !slices.Contains(uncounted, line.Name) {
			t.reached[line.Name] += int(min(effectOf(line, table), 1))
		}
	}
}

// uncounted are the techniques whose effect the statistics do not show.
var uncounted = []string{program.Reductions, program.Columns, program.Symmetry, "disjunctions", "switched", "lazyrows", "outerapproximation"}

// effectOf is positive if a technique has done something.
func effectOf(line techniques.Line, table effort.Table) int64 {
	counts := table.Of(line.Name)
	switch {
	case line.Name == "cuts": // each family of them has its own row
		return table.Of(cuts.MIR.Name).Cuts + table.Of(cuts.Gomory.Name).Cuts
	case line.Presolver == nil && line.Handler == nil && line.Propagator == nil && line.Separator == nil:
		return counts.Calls
	}
	return counts.Bounds + counts.Cuts + counts.Pruned
}

// summarise fails if anything is wrong.
func (h *hunter) summarise() error {
	var reached []string
	for _, name := range slices.Sorted(maps.Keys(h.reached)) {
		reached = append(reached, fmt.Sprint(name, " ", h.reached[name]))
	}
	fmt.Fprintf(h.out, "Runs in which each technique had an effect: %s.\n", strings.Join(reached, ", "))
	fmt.Fprintf(h.out, "Seed %d: %d models in %d runs, of which %d closed the gap, %d were watched and %d had no point to be judged by.\n",
		h.seed, h.models, h.runs, h.closed, h.watched, h.unwitnessed)
	if fmt.Fprintf(h.out, "%d wrong, %d doubtful.\n", h.wrong, h.doubtful); h.wrong > 0 {
		return errFound
	}
	return nil
}
