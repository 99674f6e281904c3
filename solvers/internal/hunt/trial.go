package main

import (
	"bytes"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/osil"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
)

// trial is one way to solve a model. All shuffle and negate it.
type trial struct {
	name, method string
	threads      int
	// digits is the largest power of ten by which rows and variables are scaled.
	digits      int
	throughOSiL bool
	// switchedOff is the chance of each technique to be left out, which leaves its work to the others.
	switchedOff float64
	// A watched run has the best point as its debug solution, a cutoff just above that point, and no heuristics.
	// Otherwise a heuristic finds the optimum early, and a step that cuts it off later does no visible harm.
	watched bool
}

var allTrials = []trial{
	{name: "permuted", method: "auto", threads: 2, throughOSiL: true},
	{name: "scaled", method: "auto", threads: 1, digits: 3, switchedOff: 0.15},
	{name: "watched", method: "auto", threads: 1, digits: 1, switchedOff: 0.05, watched: true},
	{name: "blocks", method: "bnp", threads: 1, watched: true},
}

func trialsMatching(names *regexp.Regexp) []trial {
	return slices.DeleteFunc(slices.Clone(allTrials), func(t trial) bool { return !names.MatchString(t.name) })
}

func (t *trial) disguise(m *expr.Model, random *rand.Rand) (*specimen.Disguised, error) {
	digits := t.digits
	if hasJumps(m) { // scaling rounds the data, and at a jump the last digit decides
		digits = 0
	}
	d := specimen.Disguise(m, digits, random)
	var file bytes.Buffer
	if !t.throughOSiL || osil.Write(&file, d.Model) != nil { // the format lacks a few operators
		return d, nil
	}
	var err error
	d.Model, err = osil.Read(&file, "the disguised model")
	return d, err
}

func (t *trial) options(d *specimen.Disguised, best *witness, random *rand.Rand) solvers.Options {
	options := solvers.DefaultOptions()
	options.Threads, options.Seed, options.Params = t.threads, int64(random.Uint32()), map[string]string{}
	watched := t.watched && best.x != nil
	for _, line := range techniques.List {
		if off := random.Float64() < t.switchedOff; line.Help != "" && (off || watched && line.Heuristic != nil) {
			options.Params["bnb."+line.Name] = "0"
		}
	}
	if watched {
		margin := math.Pow10(-1 - random.IntN(3))
		cutoff := d.Model.Sense() * (best.value + margin*(1+math.Abs(best.value)))
		options.Cutoff, options.DebugSolution = &cutoff, d.Image(best.x)
		options.Params["bnp.improve"] = "0"
	}
	return options
}
