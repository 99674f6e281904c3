package main

import (
	"os"

	"github.com/urfave/cli/v2"

	"github.com/sunder-solver/sunder/driver"
	"github.com/sunder-solver/sunder/internal/base/system"
)

func solveCommand() *cli.Command {
	return &cli.Command{
		Name:        "solve",
		Usage:       "solve a .nl or OSiL model",
		ArgsUsage:   "MODEL [key=value ...]",
		Description: "`sunder -=` lists the key=value options. Ctrl-C ends the search and keeps the best point.",
		Flags: []cli.Flag{
			&cli.BoolFlag{Name: "json", Usage: "print the answer as one JSON object, and the log on standard error"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write the answer to `FILE` (.sol, .osrl or .json)"},
			&cli.BoolFlag{Name: "attached", Usage: "end the search, as Ctrl-C does, when standard input gives a byte or ends"},
		},
		Action: func(c *cli.Context) error {
			if c.NArg() == 0 {
				return usageError(c)
			}
			path, err := locate(c.Args().First())
			if err != nil {
				return err
			}
			job := driver.Job{File: path, Options: c.Args().Tail(), Output: c.String("output"), JSON: c.Bool("json")}
			if job.JSON {
				job.Stdout = system.ReserveStdout()
			}
			if !c.Bool("attached") {
				return job.Run(c.Context)
			}
			ctx, cancel := system.UntilInput(c.Context, os.Stdin)
			defer cancel()
			return job.Run(ctx)
		},
	}
}
