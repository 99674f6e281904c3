package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/sunder-solver/sunder/bench"
)

func benchCommand() *cli.Command {
	return &cli.Command{
		Name:        "bench",
		Usage:       "run solvers on many instances, check their answers, and compare them",
		Subcommands: []*cli.Command{benchRunCommand(), benchCompareCommand(), benchTaskCommand()},
	}
}

func benchRunCommand() *cli.Command {
	return &cli.Command{
		Name:      "run",
		Usage:     "do the runs that a results file lacks",
		ArgsUsage: "[FOLDER | MODEL | NAME-LIST | minlplib:NAME ...]",
		Description: "A configuration is [NAME=]KIND[:PROGRAM] [OPTION ...], with the KIND sunder, scip, maingo, highs, shot or ampl:\n\n" +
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
			&cli.IntFlag{Name: "jobs", Aliases: []string{"j"}, Usage: "`N` runs at a time", DefaultText: "1, or no limit on Slurm"},
			&cli.StringFlag{Name: "logs", Usage: "keep the solvers' output in `FOLDER`"},
			&cli.StringFlag{Name: "python", Value: "python3", EnvVars: []string{"SUNDER_PYTHON"}, Usage: "the `INTERPRETER` that has the peers' packages"},
			&cli.BoolFlag{Name: "allow-missing-bound", Usage: "accept an optimum from an AMPL solver that returns no bestbound suffix"},
			&cli.BoolFlag{Name: "slurm", Usage: "submit the runs to Slurm as job arrays, and gather their results"},
			&cli.StringFlag{Name: "partition", Usage: "Slurm's `PARTITION`"},
			&cli.StringFlag{Name: "account", Usage: "Slurm's `ACCOUNT`"},
			&cli.StringFlag{Name: "time", Usage: "Slurm's `TIME` for each run, like 1:30:00", DefaultText: "enough for --timelim"},
			&cli.StringFlag{Name: "mem", Usage: "Slurm's `MEMORY` for each run, like 12G", DefaultText: "enough for --memlim"},
			&cli.StringSliceFlag{Name: "sbatch", Usage: "one more `ARGUMENT` for sbatch, like --qos=long", KeepSpace: true},
		),
		Action: interruptible(func(c *cli.Context) error {
			self, err := os.Executable()
			if err != nil {
				return err
			}
			cluster, err := slurmOptions(c)
			if err != nil {
				return err
			}
			return bench.Run(c.Context, bench.RunOptions{
				Instances: c.Args().Slice(), Where: c.String("where"),
				Cache: c.String("cache"), Catalog: c.String("catalog"), References: c.String("solu"),
				Configs: c.StringSlice("config"), Sunder: self, Python: c.String("python"),
				TimeLimit: time.Duration(c.Float64("timelim") * float64(time.Second)), MemoryLimit: c.Int64("memlim"),
				Gap: c.Float64("gap"), Threads: c.Int("threads"), Jobs: c.Int("jobs"), AllowMissingBound: c.Bool("allow-missing-bound"),
				Output: c.String("output"), Logs: c.String("logs"), Progress: os.Stderr, Slurm: cluster,
			})
		}),
	}
}

func slurmOptions(c *cli.Context) (*bench.SlurmOptions, error) {
	if c.Bool("slurm") {
		return &bench.SlurmOptions{
			Partition: c.String("partition"), Account: c.String("account"), Time: c.String("time"), Memory: c.String("mem"),
			Arguments: c.StringSlice("sbatch"),
		}, nil
	}
	for _, name := range []string{"partition", "account", "time", "mem", "sbatch"} {
		if c.IsSet(name) {
			return nil, fmt.Errorf("--%s needs --slurm; the limits of a run are --timelim and --memlim", name)
		}
	}
	return nil, nil
}

func benchTaskCommand() *cli.Command {
	return &cli.Command{
		Name:      "task",
		Usage:     "do one run of a job array; bench run --slurm has the nodes call this",
		ArgsUsage: "FOLDER INDEX",
		Hidden:    true,
		Action: interruptible(func(c *cli.Context) error {
			index, err := strconv.Atoi(c.Args().Get(1))
			if err != nil || c.NArg() != 2 {
				return usageError(c)
			}
			return bench.SlurmTask(c.Context, c.Args().First(), index)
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
			&cli.StringFlag{Name: "format", Value: "table", Usage: "print in `FORMAT`: table, markdown, csv, summary-csv, trace, html or svg"},
			&cli.StringSliceFlag{Name: "output", Aliases: []string{"o"}, Usage: "also write `FILE` (.txt, .md, .csv, .summary.csv, .trc, .html or .svg)"},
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
