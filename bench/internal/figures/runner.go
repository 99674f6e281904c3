package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
)

// runner has sunder do the runs of experiments.
type runner struct {
	sunder, python     string
	instances, results string
	jobs               int
	timeFactor         float64
	switches           []string
	ablationSeconds    float64
	// target is the make target of the figure in hand.
	target string
	out    io.Writer
}

// config is a configuration of "sunder bench run". The name stands in tables too.
type config struct{ name, command string }

var (
	sunder = config{"sunder", "sunder"}
	scip   = config{"scip", "scip"}
	highs  = config{"highs", "highs"}
	shot   = config{"shot", "shot"}
	maingo = config{"maingo", "maingo"}
	bnb    = sunderWith("bnb", "method=bnb")
)

func sunderWith(name string, options ...string) config {
	return config{name, "sunder " + strings.Join(options, " ")}
}

// experiment is the runs of some configurations on some instances.
type experiment struct {
	// file names the results. Experiments that share it share their runs.
	file      string
	instances []string
	where     string
	configs   []config
	seconds   float64
	// gap is 1e-4 when it is zero.
	gap float64
}

// measure does the runs that are missing, and compares the configurations, in the experiment's order, on all
// instances that they have run. The peers have a results file of their own, which a new build of sunder can keep.
func (r *runner) measure(e experiment) (*compare.Comparison, error) {
	byFile := map[string][]config{}
	var files []string
	for _, c := range e.configs {
		file := filepath.Join(r.results, "peers", e.file+".jsonl")
		if strings.HasPrefix(c.command, "sunder") {
			file = filepath.Join(r.results, "sunder", e.file+".jsonl")
		}
		if byFile[file] = append(byFile[file], c); len(byFile[file]) == 1 {
			files = append(files, file)
		}
	}
	var wanted []result.Record
	for _, file := range files {
		if err := r.call(r.benchRun(e, byFile[file], file)...); err != nil {
			return nil, err
		}
		records, err := result.Read(file)
		if err != nil {
			return nil, err
		}
		for _, record := range records {
			if record.Rank = slices.IndexFunc(e.configs, func(c config) bool { return c.name == record.Config }); record.Rank >= 0 {
				wanted = append(wanted, record)
			}
		}
	}
	return compare.New([]compare.Source{{Records: wanted}}, nil, "")
}

func (r *runner) benchRun(e experiment, configs []config, file string) []string {
	args := []string{
		"bench", "run", "--output", file, "--python", r.python, "--jobs", fmt.Sprint(r.jobs),
		"--timelim", fmt.Sprint(e.seconds * r.timeFactor), "--gap", fmt.Sprint(cmp.Or(e.gap, 1e-4)),
	}
	if e.where != "" {
		args = append(args, "--where", e.where)
	}
	for _, c := range configs {
		args = append(args, "--config", c.name+"="+c.command)
	}
	return append(args, e.instances...)
}

func (r *runner) call(args ...string) error {
	command := exec.Command(r.sunder, args...)
	command.Stdout, command.Stderr = r.out, os.Stderr
	if err := command.Run(); err != nil {
		return fmt.Errorf("%s %s %s: %w", r.sunder, args[0], args[1], err)
	}
	return nil
}

// path is that of a file or folder among the instances.
func (r *runner) path(name string) string {
	return filepath.Join(r.instances, filepath.FromSlash(name))
}

// models gives the paths of .nl files in a folder of the instances.
func (r *runner) models(folder string, names ...string) []string {
	paths := make([]string, len(names))
	for k, name := range names {
		paths[k] = filepath.Join(r.path(folder), name+".nl")
	}
	return paths
}

// writeModel puts a model beside the results, where "sunder bench run" can read it.
func (r *runner) writeModel(name string, m *expr.Model) (path string, _ error) {
	folder := filepath.Join(r.results, "models")
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return "", err
	}
	path = filepath.Join(folder, name+".nl")
	return path, modelfile.Write(path, m)
}

// instance finds an instance that the experiment of the comparison has named.
func instance(c *compare.Comparison, name string) compare.Instance {
	return c.Instances[slices.IndexFunc(c.Instances, func(in compare.Instance) bool { return in.Name == name })]
}
