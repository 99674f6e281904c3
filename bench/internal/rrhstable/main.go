// Command rrhstable repeats Table 2 of Kirst and Füllner (2025), and writes it into a page of the docs.
//
//	rrhstable FOLDER PAGE
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/sunder-solver/sunder/driver"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/system"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/solvers"
	_ "github.com/sunder-solver/sunder/solvers/rrhs"
)

const begin, end = "<!-- Written by \"make rrhs-table\". -->\n", "<!-- End of the table. -->\n"

var problems = []string{"booth", "hs011", "simpllpa", "zecevic4", "hs030", "congigmz", "hs044", "hs268", "ex3_1_2", "hs098", "hs113"}

// column is a variant of the paper's or, if it is empty, the defaults.
type column struct{ points, kappa string }

var columns = []column{
	{"mid", "2"}, {"mid", "10"}, {"mid", "100"}, {"mid", "0"},
	{"loc", "2"}, {"loc", "10"}, {"loc", "100"}, {"loc", "0"},
	{"locres", "2"}, {"locres", "10"}, {},
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "table:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 2 {
		return errors.New("expected the folder of the problems and the page to write")
	}
	page, err := os.ReadFile(args[1])
	if err != nil {
		return err
	}
	head, rest, _ := strings.Cut(string(page), begin)
	_, tail, found := strings.Cut(rest, end)
	if !found {
		return fmt.Errorf("%s has no marks for the table", args[1])
	}
	table := header()
	for _, name := range problems {
		file, err := modelfile.Read(filepath.Join(args[0], name+".nl"))
		if err != nil {
			return err
		}
		text, err := rows(name, file.Model)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		fmt.Print(text)
		table += text
	}
	return os.WriteFile(args[1], []byte(head+begin+"\n"+table+"\n"+end+tail), 0o644)
}

func header() string {
	text := "| problem | |"
	for _, c := range columns {
		if c == (column{}) {
			text += " defaults |"
		} else {
			text += fmt.Sprintf(" %s, κ=%s |", c.points, c.kappa)
		}
	}
	return text + "\n| --- | --- |" + strings.Repeat(" ---: |", len(columns)) + "\n"
}

func rows(name string, model *expr.Model) (string, error) {
	lines := []string{"| **" + name + "** | iterations |", "| | first feasible |", "| | seconds |", "| | status |"}
	for _, c := range columns {
		before := system.ProcessorTime()
		r, err := driver.Solve(context.Background(), model, "rrhs", c.options())
		if err != nil {
			return "", err
		}
		seconds, first := (system.ProcessorTime() - before).Seconds(), r.Stats["first_feasible_iteration"]
		if first == nil {
			first = "–"
		}
		for k, cell := range []any{r.Stats["iterations"], first, fmt.Sprintf("%.2f", seconds), status(r)} {
			lines[k] += fmt.Sprintf(" %v |", cell)
		}
	}
	return strings.Join(lines, "\n") + "\n", nil
}

func (c column) options() solvers.Options {
	o := solvers.DefaultOptions()
	if o.Threads = 1; c != (column{}) {
		o.RelativeGap, o.AbsoluteGap = 0, 1e-3
		o.Params = map[string]string{
			"rrhs.points": c.points, "rrhs.kappa": c.kappa, "rrhs.bounds": "centered", "rrhs.repair": "0", "rrhs.iterations": "10000",
		}
	}
	return o
}

func status(r solvers.Result) string {
	switch _, gap := solvers.Gap(r.Objective, r.Bound); {
	case !r.Certificate.Proved:
		return "–"
	case r.Status == solvers.Optimal:
		return "opt"
	default:
		return fmt.Sprintf("%.2g", gap)
	}
}
