package main

import (
	"github.com/urfave/cli/v2"

	"github.com/sunder-solver/sunder/internal/app/inspect"
	"github.com/sunder-solver/sunder/solvers/bnb"
)

func inspectCommand() *cli.Command {
	return &cli.Command{
		Name:      "inspect",
		Usage:     "print a model's sizes, class, blocks, scenarios and missing bounds",
		ArgsUsage: "MODEL",
		Flags: []cli.Flag{
			&cli.BoolFlag{Name: "json", Usage: "print one JSON object"},
			&cli.StringFlag{Name: "plot", Usage: "draw the Jacobian and Hessian into `FILE` (.svg or .png)"},
		},
		Action: func(c *cli.Context) error {
			if c.NArg() != 1 {
				return usageError(c)
			}
			file, err := readModel(c.Args().First())
			if err != nil {
				return err
			}
			analysis := bnb.Analyze(file.Model)
			report := inspect.New(file.Model, inspect.Analysis{Convex: analysis.Convex, Unbounded: analysis.Unbounded})
			if c.IsSet("plot") {
				if err := report.SavePlot(c.String("plot")); err != nil {
					return err
				}
			}
			if c.Bool("json") {
				return report.WriteJSON(c.App.Writer)
			}
			return report.WriteText(c.App.Writer)
		},
	}
}
