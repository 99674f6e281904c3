package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/printable"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/solvers"
)

const exitInfeasiblePoint = 3

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:        "check",
		Usage:       "print a solution's objective value and worst violations",
		ArgsUsage:   "MODEL SOLUTION",
		Description: "The exit status is 3 if a violation is larger than the tolerance.",
		Flags: []cli.Flag{
			&cli.Float64Flag{Name: "feastol", Value: solvers.DefaultOptions().FeasibilityTolerance, Usage: "the absolute violation allowed"},
			&cli.UintFlag{Name: "worst", Value: 10, Usage: "list at most `N` violations"},
		},
		Action: func(c *cli.Context) error {
			if c.NArg() != 2 {
				return usageError(c)
			}
			tolerance := c.Float64("feastol")
			if tolerance < 0 || math.IsNaN(tolerance) {
				return fmt.Errorf("--feastol: %g is not a number from 0", tolerance)
			}
			file, err := readModel(c.Args().First())
			if err != nil {
				return err
			}
			x, err := modelfile.ReadPoint(c.Args().Get(1), file.Model)
			if err != nil {
				return err
			}
			table := tabwriter.NewWriter(c.App.Writer, 0, 0, 2, ' ', 0)
			printObjectives(table, file.Model, x)
			feasible := printViolations(table, file.Model, x, tolerance, c.Uint("worst"))
			if err := table.Flush(); err != nil || feasible {
				return err
			}
			return cli.Exit("", exitInfeasiblePoint)
		},
	}
}

func printObjectives(w io.Writer, model *expr.Model, x []float64) {
	values := model.Eval(x, nil)
	for k, o := range model.Objectives {
		label, value := "objective", "undefined"
		if len(model.Objectives) > 1 {
			label += " " + cmp.Or(printable.Line(o.Name), fmt.Sprint(k+1))
		}
		if v := values[o.Body]; !math.IsNaN(v) {
			value = fmt.Sprintf("%.12g", v)
		}
		fmt.Fprintf(w, "%s\t%s\n", label, value)
	}
}

// printViolations applies the tolerance to bounds and integrality too, as other solvers do.
func printViolations(w io.Writer, model *expr.Model, x []float64, tolerance float64, most uint) (feasible bool) {
	checker := expr.NewChecker(model)
	_, violations := checker.Check(x)
	slices.SortStableFunc(violations, func(a, b expr.Violation) int { return cmp.Compare(b.Amount, a.Amount) })
	beyond := slices.IndexFunc(violations, func(v expr.Violation) bool { return v.Amount <= tolerance })
	if beyond < 0 {
		beyond = len(violations)
	}
	if beyond == 0 {
		fmt.Fprintf(w, "status\tfeasible within %g\n", tolerance)
	} else {
		fmt.Fprintf(w, "status\tinfeasible: %d violated by more than %g\n", beyond, tolerance)
	}
	for k, v := range violations[:min(most, uint(len(violations)))] {
		if k == 0 {
			fmt.Fprint(w, "\nviolation\tkind\tname\n")
		}
		amount := fmt.Sprintf("%.6g", v.Amount)
		if math.IsInf(v.Amount, 1) {
			amount = "undefined"
		}
		fmt.Fprintf(w, "%s\t%s\t%s\n", amount, v.Condition, checker.Name(v))
	}
	return beyond == 0
}
