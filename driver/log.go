package driver

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/printable"
	"github.com/sunder-solver/sunder/solvers"
)

// logger prints the progress table and the summary.
type logger struct {
	w     io.Writer
	level int
	start time.Time

	rows    int
	lastRow time.Duration
	// unshown is the source of a better point that came too soon after the last row.
	unshown string
	// skipped is the latest state, if it has no row.
	skipped *solvers.Progress
}

func newLogger(r *run) *logger {
	l := &logger{w: r.Stdout, level: r.settings.outlev, start: r.start}
	if r.JSON {
		l.w = r.Stderr
	}
	return l
}

func (l *logger) banner(s *settings, echo bool) {
	if l.level == 0 {
		return
	}
	fmt.Fprintln(l.w, "sunder", Version)
	for _, a := range s.given {
		if echo {
			fmt.Fprintf(l.w, "%s=%s\n", a.name, printable.Line(a.value))
		}
	}
	for _, line := range s.remarks {
		l.remark(line)
	}
}

func (l *logger) model(m *expr.Model, constraints int, method string) {
	if l.level == 0 {
		return
	}
	integers := 0
	for _, v := range m.Variables {
		if v.Integer {
			integers++
		}
	}
	goal := "minimize"
	if len(m.Objectives) == 0 {
		goal = "no objective"
	} else if m.Objectives[0].Maximize {
		goal = "maximize"
	}
	fmt.Fprintf(l.w, "model %s: %s, %s (%d integer), %s; method %s\n",
		printable.Line(m.Name), goal, count(len(m.Variables), "variable"), integers, count(constraints, "constraint"), method)
}

// objective says which of several is optimised next, and begins a new table for it.
func (l *logger) objective(which string, maximize bool, name string) {
	if l.level == 0 {
		return
	}
	if l.rows > 0 {
		fmt.Fprintln(l.w)
	}
	goal := "minimize"
	if maximize {
		goal = "maximize"
	}
	fmt.Fprintf(l.w, "%s: %s %s\n", which, goal, name)
	l.rows = 0
}

func (l *logger) remark(line string) { fmt.Fprintln(l.w, line) }

func (l *logger) progress(p solvers.Progress) { l.progressAt(time.Since(l.start), p) }

const (
	rowFormat     = "%10s %10s %9s %16s %16s %9s  %s"
	rowsPerHeader = 30
)

// progressAt prints a row for a better point at most ten times a second, and otherwise ever more
// rarely, from once a second to once a minute, so that a long run leaves a short log.
func (l *logger) progressAt(now time.Duration, p solvers.Progress) {
	if p.Source != "" {
		l.unshown = p.Source
	}
	pause := min(max(time.Second, now/10), time.Minute)
	if l.unshown != "" {
		pause = 100 * time.Millisecond
	}
	if urgent := l.rows == 0 || l.level > 1 && p.Source != ""; !urgent && now-l.lastRow < pause {
		l.skipped = &p
		return
	}
	l.state(now, p)
}

func (l *logger) state(now time.Duration, p solvers.Progress) {
	if l.rows%rowsPerHeader == 0 {
		fmt.Fprintln(l.w)
		l.row("time", "nodes", "open", "incumbent", "bound", "gap", "found by")
	}
	_, gap := solvers.Gap(p.Objective, p.Bound)
	// Pyomo's client takes a line that starts with a digit for an iteration of Ipopt, and fails on it.
	l.row(fmt.Sprintf("[%.1fs]", now.Seconds()), fmt.Sprint(p.Nodes), fmt.Sprint(p.Open),
		number(p.Objective, 9), number(p.Bound, 9), percent(gap), l.unshown)
	l.rows, l.lastRow, l.unshown, l.skipped = l.rows+1, now, "", nil
}

func (l *logger) row(cells ...any) {
	fmt.Fprintln(l.w, strings.TrimRight(fmt.Sprintf(rowFormat, cells...), " "))
}

// endTable shows the last state, however soon it came after the last row.
func (l *logger) endTable() {
	if l.skipped != nil {
		l.state(time.Since(l.start), *l.skipped)
	}
}

func (l *logger) summary(a *answer) {
	_, gap := solvers.Gap(a.Objective, a.Bound)
	table := tabwriter.NewWriter(l.w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "\nstatus\t%s\nobjective\t%s\nbound\t%s\ngap\t%s\nnodes\t%d\ntime\t%.2f s\n",
		a.ending().text, number(a.Objective, 10), number(a.Bound, 10), percent(gap), a.Nodes, a.elapsed.Seconds())
	if a.Certificate != nil {
		fmt.Fprintf(table, "certified\t%s\n", a.verdict())
	}
	var tables string // statistics of several lines
	if l.level > 1 {
		for _, name := range slices.Sorted(maps.Keys(a.Stats)) {
			if value := fmt.Sprint(a.Stats[name]); strings.Contains(value, "\n") {
				tables += "\n" + value
			} else {
				fmt.Fprintf(table, "%s\t%s\n", name, value)
			}
		}
	}
	_ = table.Flush() // a log that nobody reads is no reason to fail
	fmt.Fprint(l.w, tables)
	for _, line := range a.remarks() {
		l.remark(line)
	}
}

// excerpt shows the point if it is short enough to read.
func (l *logger) excerpt(a *answer) {
	const most = 25
	switch {
	case len(a.X) > most:
		fmt.Fprintf(l.w, "\nwantsol=2 prints the %d values; --output and --json save them.\n", len(a.X))
	case len(a.X) > 0:
		l.values("variable", "value", a.X, a.model.VariableName)
	}
}

func (l *logger) values(item, quantity string, values []float64, name func(int) string) {
	table := tabwriter.NewWriter(l.w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "\n%s\t%s\n", item, quantity)
	for i, v := range values {
		fmt.Fprintf(table, "%s\t%s\n", name(i), number(v, 10))
	}
	_ = table.Flush()
}

// number shows what is not known as a dash.
func number(v float64, digits int) string {
	if shown := finite(v); shown != nil {
		return fmt.Sprintf("%.*g", digits, *shown)
	}
	return "-"
}

func percent(gap float64) string {
	switch {
	case math.IsInf(gap, 0) || math.IsNaN(gap):
		return "-"
	case gap >= 10:
		return ">1000%"
	default:
		return fmt.Sprintf("%.3f%%", 100*gap)
	}
}

func count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
