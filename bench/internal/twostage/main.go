// Command twostage measures the studies of docs/musebb.md, and prints their tables in Markdown.
// Run again, it does only the runs that its results file lacks.
//
//	twostage [flags] FOLDER growth|priority|multisection ...
//
// FOLDER has models named FAMILY_SCENARIOS.nl, and their reference.solu.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/sunder-solver/sunder/bench"
	"github.com/sunder-solver/sunder/bench/internal/result"
)

// lab runs configurations on the models of a folder.
type lab struct {
	ctx     context.Context
	options bench.RunOptions
	folder  string
	peers   []string
	// patience is the time limit of the default variant, whose series is to reach the largest model.
	patience time.Duration
	plot     string
	out      io.Writer
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "twostage:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	l := &lab{ctx: ctx, out: out, options: bench.RunOptions{Gap: 1e-2}}
	flags := flag.NewFlagSet("twostage", flag.ContinueOnError)
	flags.StringVar(&l.options.Sunder, "sunder", "bin/sunder", "the executable")
	flags.StringVar(&l.options.Python, "python", "python3", "the Python that has the peers")
	flags.StringVar(&l.options.Output, "results", "results/musebb.jsonl", "the results file")
	flags.StringVar(&l.plot, "plot", "results/musebb.svg", "the plot of the study growth")
	flags.DurationVar(&l.options.TimeLimit, "timelim", 20*time.Second, "the time limit of a run")
	flags.DurationVar(&l.patience, "patience", 2*time.Minute, "the time limit of the default variant")
	peers := flags.String("peers", "scip maingo", "the other solvers")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if flags.NArg() < 2 {
		return errors.New("name the folder of the models, and the studies: growth, priority or multisection")
	}
	l.folder, l.peers = flags.Arg(0), strings.Fields(*peers)
	studies := map[string]func() error{"growth": l.growth, "priority": l.priority, "multisection": l.multisection}
	for _, name := range flags.Args()[1:] {
		study, known := studies[name]
		if !known {
			return fmt.Errorf("there is no study %q", name)
		}
		if err := study(); err != nil {
			return err
		}
	}
	return nil
}

// model is a file FAMILY_SCENARIOS.nl.
type model struct {
	name, family string
	scenarios    int
}

// models lists the folder's models by name, which is by size if the numbers have leading zeros.
func (l *lab) models() ([]model, error) {
	entries, err := os.ReadDir(l.folder)
	var models []model
	for _, entry := range entries {
		name, isModel := strings.CutSuffix(entry.Name(), ".nl")
		family, size, _ := strings.Cut(name, "_")
		if scenarios, err := strconv.Atoi(size); isModel && err == nil && scenarios > 0 {
			models = append(models, model{name, family, scenarios})
		}
	}
	if err == nil && len(models) == 0 {
		err = fmt.Errorf("%s has no model named like chp_0016.nl", l.folder)
	}
	return models, err
}

// measure gives the record of a configuration, "NAME=KIND OPTION ...", on a model. A wrong answer is an error.
func (l *lab) measure(name, config string, limit time.Duration) (result.Record, error) {
	options := l.options
	options.Instances, options.Configs, options.TimeLimit = []string{filepath.Join(l.folder, name+".nl")}, []string{config}, limit
	label, _, _ := strings.Cut(config, "=")
	for range 2 {
		records, _ := result.Read(options.Output) // bench.Run reports what is wrong with the file
		for _, r := range records {
			if r.Instance != name || r.Config != label || r.Settings.TimeLimit != limit.Seconds() {
				continue
			}
			if r.Verdict == result.Wrong {
				return r, fmt.Errorf("%s is wrong on %s: %s", label, name, r.Reason)
			}
			return r, nil
		}
		if err := bench.Run(l.ctx, options); err != nil {
			return result.Record{}, err
		}
	}
	return result.Record{}, fmt.Errorf("%s has no run of %s on %s", options.Output, label, name)
}
