package decompose

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/internal/base/printable"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

var infinity = math.Inf(1)

// Settings steer the algorithms. Start from DefaultSettings.
type Settings struct {
	Grain structure.Grain
	// SubgradientSteps is p_max of Algorithm 1.
	SubgradientSteps int
	// Smoothing is the weight of the best duals so far in those at which blocks are priced.
	Smoothing float64
	// LocalPricing tries local solves before global ones.
	LocalPricing bool
	// CellPricing lets DIOR1 add the cuts of column generation in the selected cells.
	CellPricing bool
	// InnerMIPs limits the iterations of DIOR2, and SupportColumns is p in (49).
	InnerMIPs, SupportColumns int
}

// DefaultSettings are the paper's, with stabilisation, local pricing and pricing in cells.
func DefaultSettings() Settings {
	return Settings{
		Grain: structure.Coarse, SubgradientSteps: 5, Smoothing: 0.5, LocalPricing: true, CellPricing: true,
		InnerMIPs: 20, SupportColumns: 3,
	}
}

// Algorithm is one of ColumnGeneration, DIOR1 and DIOR2.
type Algorithm func(*Decomposition)

// Run solves a model for a user. Like [treesearch.Run], it says "infeasible" only after a second
// proof with half the tolerance given away.
func Run(ctx context.Context, model *expr.Model, options solvers.Options, settings Settings, algorithm Algorithm) (solvers.Result, error) {
	monitor, ctx, cancel := tree.Start(ctx, model, options)
	defer cancel()
	job := job{ctx: ctx, model: model, options: options, settings: settings, monitor: monitor}
	form := structure.Separate(model, settings.Grain)
	if form.Warning != "" {
		monitor.Logf("%s", form.Warning)
	}
	if len(form.Blocks) == 1 {
		monitor.Logf("one block: its sub-problem is the whole model")
		return solveAsOneBlock(ctx, model, options, monitor)
	}
	monitor.Logf("%s, %s", printable.Count(len(form.Blocks), "block"), printable.Count(len(form.Links), "linking constraint"))
	treesearch.OfferStart(ctx, model, options, monitor)
	d := job.run(form, algorithm)
	if d.bound == infinity && d.lost == nil {
		monitor.Retract()
		job.options.FeasibilityTolerance /= 2
		d = job.run(structure.Separate(widen(model, job.options.FeasibilityTolerance), settings.Grain), algorithm)
	}
	if d.lost != nil {
		return solvers.Result{}, d.lost
	}
	result := d.result()
	if result.Stop == solvers.Exhausted && d.bound == -infinity {
		monitor.Logf("the blocks give no finite bound, so they are merged into one")
		return solveAsOneBlock(ctx, model, options, monitor)
	}
	return result, nil
}

func solveAsOneBlock(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor) (solvers.Result, error) {
	result, err := treesearch.Run(ctx, model, options, monitor)
	if err == nil {
		result.Stats["blocks"], result.Stats["linking_constraints"] = 1, 0
	}
	return result, err
}

// job is what a user has asked for.
type job struct {
	ctx      context.Context
	model    *expr.Model
	options  solvers.Options
	settings Settings
	monitor  *tree.Monitor
	// workLimit is absent when zero.
	workLimit int64
}

func (j job) run(form *structure.Form, algorithm Algorithm) *Decomposition {
	d := &Decomposition{job: j, form: form, bound: -infinity, lagrangianBound: -infinity, estimate: infinity}
	if d.prepare() {
		d.tryStart()
		algorithm(d)
	} else {
		d.raiseBound(infinity)
	}
	return d
}

func widen(model *expr.Model, slack float64) *expr.Model {
	wide := model.Clone()
	for i := range wide.Constraints {
		wide.Constraints[i].Lower -= slack
		wide.Constraints[i].Upper += slack
	}
	return wide
}

// raiseBound records a bound on the form's objective.
func (d *Decomposition) raiseBound(bound float64) {
	d.auditBound(bound)
	d.bound = max(d.bound, bound)
	if stop := d.monitor.Advance(d.ctx, d.bound, d.masters.lp+d.masters.mip, d.open); stop != "" {
		d.stop = stop
	}
}

// proceeds reports whether the gap is still open, and no limit is reached.
func (d *Decomposition) proceeds() bool {
	d.raiseBound(-infinity)
	return d.stop == "" && d.lost == nil && !d.monitor.Closed() && (d.workLimit == 0 || d.work() < d.workLimit)
}

// work is all the effort so far, in the engine's units.
func (d *Decomposition) work() int64 {
	total := d.masterWork + d.primal.work
	for _, b := range d.blocks {
		total += b.work
	}
	return total
}

// tolerance is a difference of objective values, near the given one, that does not matter for the gap.
func (d *Decomposition) tolerance(near float64) float64 {
	if _, incumbent := d.monitor.Incumbent(); math.Abs(incumbent) < math.Abs(near) {
		near = incumbent
	}
	if math.IsInf(near, 0) {
		near = 1
	}
	return max(d.options.AbsoluteGap, max(min(d.options.RelativeGap, 1), 1e-9)*math.Abs(near), 1e-9) / 4
}

func (d *Decomposition) result() solvers.Result {
	d.raiseBound(-infinity)
	result := d.monitor.Result(d.stop)
	var subproblems, localSolves, columns, cells int
	for _, b := range d.blocks {
		subproblems, localSolves = subproblems+b.solves, localSolves+b.localSolves
		columns, cells = columns+len(b.columns), cells+len(b.root.leaves())
	}
	result.Stats = map[string]any{
		"blocks": len(d.form.Blocks), "linking_constraints": len(d.form.Links), "columns": columns, "cells": cells,
		"subproblems": subproblems, "local_subproblems": localSolves, "lp_masters": d.masters.lp, "mip_masters": d.masters.mip,
	}
	for name, value := range map[string]float64{"lagrangian_bound": d.lagrangianBound, "estimate": d.estimate} {
		if !math.IsInf(value, 0) {
			result.Stats[name] = d.model.Sense() * value
		}
	}
	if result.Stop == solvers.Exhausted {
		result.Message = "this method cannot narrow the gap any further; method=bnb may"
	}
	return result
}
