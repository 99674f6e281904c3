// Command hunt looks for wrong answers. It solves each model in several disguises, and reports each
// bound that passes a point which any run has found. See docs/correctness.md.
//
//	hunt [flags] [FILE | FOLDER | LIST.txt ...] [key=value ...]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"time"

	_ "github.com/sunder-solver/sunder/solvers/bnb"
	_ "github.com/sunder-solver/sunder/solvers/local"
)

var errFound = errors.New("there are wrong answers")

func main() {
	if err := run(context.Background(), os.Stdout, os.Args[1:]); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "hunt:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, out io.Writer, args []string) error {
	h := newHunter(out)
	flags := flag.NewFlagSet("hunt", flag.ContinueOnError)
	flags.Uint64Var(&h.seed, "seed", 1, "the seed of the disguises, of the solver and of the random models")
	flags.DurationVar(&h.cpu, "cpu", time.Second, "the processor time of each run")
	flags.Int64Var(&h.nodes, "nodes", 0, "the nodes of each run, if they are to be limited")
	flags.StringVar(&h.pointFolder, "points", "", "a folder that keeps the best point of each file from one hunt to the next")
	flags.StringVar(&h.keepFolder, "keep", "", "a folder that gets the disguised model and the point of each finding")
	flags.BoolVar(&h.verbose, "v", false, "print a line for each run")
	random := flags.Int("random", 0, "how many random models to add")
	only := flags.String("only", "", "a regular expression for the names of the models")
	trialNames := flags.String("trials", "", "a regular expression for the names of the trials")
	if err := flags.Parse(args); err != nil {
		return err
	}
	wantedModels, modelsErr := regexp.Compile(*only)
	wantedTrials, trialsErr := regexp.Compile(*trialNames)
	if err := errors.Join(modelsErr, trialsErr); err != nil {
		return err
	}
	h.trials = trialsMatching(wantedTrials)
	var sources []source
	for _, arg := range flags.Args() {
		if key, value, isOption := strings.Cut(arg, "="); isOption {
			h.params[key] = value
			continue
		}
		more, err := sourcesAt(arg)
		if err != nil {
			return err
		}
		sources = append(sources, more...)
	}
	for _, s := range append(sources, randomSources(h.seed, *random)...) {
		if !wantedModels.MatchString(s.name) {
			continue
		}
		if err := h.hunt(ctx, s); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return h.summarise()
}
