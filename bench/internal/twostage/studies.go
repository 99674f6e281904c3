package main

import (
	"fmt"
	"math"
	"os"
	"strings"

	"gonum.org/v1/plot/plotter"

	"github.com/sunder-solver/sunder/bench/internal/report"
	"github.com/sunder-solver/sunder/bench/internal/result"
)

const paperVariant = "sunder method=musebb musebb.variant=paper"

// growth times each solver on ever more scenarios, until it first fails to solve a model.
func (l *lab) growth() error {
	models, err := l.models()
	if err != nil {
		return err
	}
	names := append([]string{"projected", "paper", "bnb"}, l.peers...)
	kinds := append([]string{"sunder method=musebb", paperVariant, "sunder method=bnb"}, l.peers...)
	var panels []report.Panel
	l.header("model", names)
	for _, m := range models {
		if len(panels) == 0 || panels[len(panels)-1].Title != m.family {
			panels = append(panels, report.Panel{Title: m.family, Series: make([]report.Series, len(names))})
		}
		cells := make([]string, len(names))
		for k, name := range names {
			series, limit := &panels[len(panels)-1].Series[k], l.options.TimeLimit
			if series.Name = name; series.Stopped != nil {
				continue
			}
			if k == 0 {
				limit = l.patience
			}
			r, err := l.measure(m.name, name+"="+kinds[k], limit)
			if err != nil {
				return err
			}
			point := plotter.XY{X: float64(m.scenarios), Y: max(r.CPUSeconds, 0.01)}
			if cells[k] = outcome(r); r.Verdict == result.Solved {
				series.Solved = append(series.Solved, point)
			} else {
				series.Stopped = plotter.XYs{point}
			}
		}
		l.row(m.name, cells)
	}
	svg, err := report.Growth(panels, "scenarios", "processor seconds")
	if err != nil {
		return err
	}
	return os.WriteFile(l.plot, svg, 0o666)
}

// priority is the paper's Table 1.
func (l *lab) priority() error {
	models := []string{"chp_0004", "chp_0008", "chp_0016"}
	l.header("rho", models)
	for rho := 1; rho <= 128; rho *= 2 {
		var cells []string
		for _, name := range models {
			r, err := l.measure(name, fmt.Sprintf("rho%d=%s musebb.rho=%[1]d", rho, paperVariant), l.options.TimeLimit)
			if err != nil {
				return err
			}
			cells = append(cells, outcomeWithNodes(r))
		}
		l.row(fmt.Sprint(rho), cells)
	}
	return nil
}

// multisection is the study of the paper's Section 6.2, at a priority that leaves the second stage many splits.
func (l *lab) multisection() error {
	etas := []string{"0.1", "0.2", "0.5", "0.8", "1"}
	l.header("kmax, eta", etas)
	for kmax := 1; kmax <= 8; kmax *= 2 {
		var cells []string
		for _, eta := range etas {
			config := fmt.Sprintf("kmax%d-eta%s=%s musebb.rho=4 musebb.kmax=%[1]d musebb.eta=%[2]s", kmax, eta, paperVariant)
			r, err := l.measure("chp_0016", config, l.options.TimeLimit)
			if err != nil {
				return err
			}
			cells = append(cells, outcomeWithNodes(r))
		}
		l.row(fmt.Sprint(kmax), cells)
	}
	return nil
}

// outcome is the processor time, and the gap that is left if there is one.
func outcome(r result.Record) string {
	switch {
	case r.Verdict == result.Solved:
		return fmt.Sprintf("%.2f", r.CPUSeconds)
	case r.Objective == nil || r.Bound == nil:
		return fmt.Sprintf("%s after %.1f", r.Verdict, r.CPUSeconds)
	}
	return fmt.Sprintf("%.1f%% after %.1f", 100*math.Abs(1 - *r.Bound / *r.Objective), r.CPUSeconds)
}

func outcomeWithNodes(r result.Record) string {
	if r.Nodes == nil {
		return outcome(r)
	}
	return fmt.Sprintf("%s (%d)", outcome(r), *r.Nodes)
}

func (l *lab) header(corner string, columns []string) {
	fmt.Fprintln(l.out)
	l.row(corner, columns)
	fmt.Fprintln(l.out, "| ---"+strings.Repeat(" | ---:", len(columns))+" |")
}

func (l *lab) row(name string, cells []string) {
	fmt.Fprintf(l.out, "| %s | %s |\n", name, strings.Join(cells, " | "))
}
