// Command figures measures the tables and plots that sunder publishes, and writes them into its pages.
// It has "sunder bench run" do the runs that its results lack, so it can be stopped and started again.
// The targets of mk/figures.mk call it in the root of the repository.
//
//	figures [flags] FIGURE ...
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
)

// figures gives the function that measures each figure, by the name of its make target.
func figures() map[string]func(*runner) error {
	all := map[string]func(*runner) error{
		"comparison": comparison, "techniques": techniques, "certificates": certificates, "workshops": workshops,
		"survey": survey, "ablation": ablation,
		"musebb-growth": musebbGrowth, "musebb-priority": musebbPriority, "musebb-multisection": musebbMultisection,
		"dior-instances": diorInstances, "dior-families": diorFamilies,
		"surrogate-rootgap": surrogateRootGap, "surrogate-presets": surrogatePresets, "surrogate-pooling": surrogatePooling,
		"surrogate-large": surrogateLarge, "surrogate-pool": surrogatePool,
		"rrhs-example": rrhsExample, "rrhs-table": rrhsTable,
	}
	for _, s := range slices.Concat(comparedSets, checkedSets) {
		all["set-"+s.name] = s.report
	}
	return all
}

func main() {
	if err := run(os.Args[1:], os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "figures:", err)
		os.Exit(1)
	}
}

func run(args []string, out io.Writer) error {
	r := &runner{out: out}
	flags := flag.NewFlagSet("figures", flag.ContinueOnError)
	flags.StringVar(&r.sunder, "sunder", "bin/sunder", "the `program` to measure")
	flags.StringVar(&r.python, "python", "python3", "the `interpreter` that has the peers")
	flags.StringVar(&r.instances, "instances", "instances", "the `folder` that has a folder for each set")
	flags.StringVar(&r.results, "results", "results/figures", "the `folder` of the results")
	flags.IntVar(&r.jobs, "jobs", 1, "runs at a time")
	flags.Float64Var(&r.timeFactor, "time-factor", 1, "multiplies every time limit")
	switches := flags.String("off", "", "for ablation: the `techniques` to switch off, separated by blanks")
	flags.Float64Var(&r.ablationSeconds, "ablation-seconds", 300, "for ablation: about how long to measure each technique")
	if err := flags.Parse(args); err != nil {
		return err
	}
	r.switches = strings.Fields(*switches)
	all := figures()
	if flags.NArg() == 0 || slices.ContainsFunc(flags.Args(), func(name string) bool { return all[name] == nil }) {
		return errors.New("name one or more of these figures: " + strings.Join(slices.Sorted(maps.Keys(all)), ", "))
	}
	for _, r.target = range flags.Args() {
		if err := all[r.target](r); err != nil {
			return fmt.Errorf("%s: %w", r.target, err)
		}
	}
	return nil
}
