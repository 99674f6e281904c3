package main

import (
	"errors"
	"os"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/sunder-solver/sunder/bench"
)

func benchCommand() *cli.Command {
	return &cli.Command{
		Name:        "bench",
		Usage:       "run solvers on many instances, check their answers, and compare them",
		Subcommands: []*cli.Command{benchRunCommand(), benchCompareCommand()},
	}
}

func benchRunCommand() *cli.Command {
	return &cli.Command{
		Name:      "run",
		Usage:     "do the runs that a results file lacks",
		ArgsUsage: "[FOLDER | MODEL | NAME-LIST | minlplib:NAME ...]",
		Description: "A configuration is [NAME=]KIND[:PROGRAM] [OPTION ...], with the KIND sunder, scip, maingo or ampl:\n\n" +
			"  -c sunder -c 'tree=sunder method=bnb' -c scip -c 'old=sunder:/opt/old/sunder'\n" +
			"  -c 'ampl:baron maxtime={time} epsr={gap} threads={threads}'",
		Flags: libraryFlags(
			&cli.StringSliceFlag{Name: "config", Aliases: []string{"c"}, Usage: "a `CONFIGURATION` to run", DefaultText: "sunder"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Value: "results.jsonl", Usage: "append the results to `FILE`"},
			whereFlag(),
			&cli.Float64Flag{Name: "timelim", Value: 60, Usage: "`SECONDS` for each run"},
			&cli.Int64Flag{Name: "memlim", Value: 8192, Usage: "`MB` for each run, or 0 for no limit"},
			&cli.Float64Flag{Name: "gap", Value: 1e-4, Usage: "the relative `GAP` at which an instance is solved"},
			&cli.IntFlag{Name: "threads", Value: 1, Usage: "`N` threads for each run"},
			&cli.IntFlag{Name: "jobs", Aliases: []string{"j"}, Value: 1, Usage: "`N` runs at a time"},
			&cli.StringFlag{Name: "logs", Usage: "keep the solvers' output in `FOLDER`"},
			&cli.StringFlag{Name: "python", Value: "python3", EnvVars: []string{"SUNDER_PYTHON"}, Usage: "the `INTERPRETER` that has pyscipopt and maingopy"},
			&cli.BoolFlag{Name: "allow-missing-bound", Usage: "accept an optimum from an AMPL solver that returns no bestbound suffix"},
		),
		Action: interruptible(func(c *cli.Context) error {
			self, err := os.Executable()
			if err != nil {
				return err
			}
			return bench.Run(c.Context, bench.RunOptions{
				Instances: c.Args().Slice(), Where: c.String("where"),
				Cache: c.String("cache"), Catalog: c.String("catalog"), References: c.String("solu"),
				Configs: c.StringSlice("config"), Sunder: self, Python: c.String("python"),
				TimeLimit: time.Duration(c.Float64("timelim") * float64(time.Second)), MemoryLimit: c.Int64("memlim"),
				Gap: c.Float64("gap"), Threads: c.Int("threads"), Jobs: c.Int("jobs"), AllowMissingBound: c.Bool("allow-missing-bound"),
				Output: c.String("output"), Logs: c.String("logs"), Progress: os.Stderr,
			})
		}),
	}
}

func benchCompareCommand() *cli.Command {
	const regressionStatus = 3
	return &cli.Command{
		Name:      "compare",
		Usage:     "compare the configurations in results files",
		ArgsUsage: "RESULTS ...",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "format", Value: "table", Usage: "print in `FORMAT`: table, markdown, csv, summary-csv, trace or html"},
			&cli.StringSliceFlag{Name: "output", Aliases: []string{"o"}, Usage: "also write `FILE` (.txt, .md, .csv, .summary.csv, .trc or .html)"},
			&cli.StringFlag{Name: "baseline", Usage: "add the earlier results in `FILE`, and exit with 3 on a wrong answer that they lack"},
			&cli.StringFlag{Name: "against", Usage: "measure closed gaps from the configuration `NAME`", DefaultText: "the baseline, or the first"},
		},
		Action: func(c *cli.Context) error {
			if c.NArg() == 0 {
				return usageError(c)
			}
			err := bench.Compare(os.Stdout, bench.CompareOptions{
				Results: c.Args().Slice(), Baseline: c.String("baseline"), Against: c.String("against"),
				Format: c.String("format"), Outputs: c.StringSlice("output"),
			})
			if errors.Is(err, bench.ErrNewWrongAnswer) {
				return cli.Exit(err, regressionStatus)
			}
			return err
		},
	}
}
