// Package inspect describes a model without solving it: its sizes, its class and its structure.
package inspect

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/internal/model/partition"
)

// formatVersion changes when a key of the JSON form is removed or changes its meaning.
const formatVersion = 1

// Report describes a model as it was read. docs/structure.md explains each field.
type Report struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	Class   string `json:"class"`
	Sense   string `json:"sense"`
	Convex  bool   `json:"convex"`

	Variables            int `json:"variables"`
	Integers             int `json:"integers"`
	Binaries             int `json:"binaries"`
	Semicontinuous       int `json:"semicontinuous"`
	NonlinearVariables   int `json:"nonlinear_variables"`
	Constraints          int `json:"constraints"`
	Equalities           int `json:"equalities"`
	NonlinearConstraints int `json:"nonlinear_constraints"`
	LogicalConstraints   int `json:"logical_constraints"`
	OrderedSets          int `json:"ordered_sets"`
	Complementarities    int `json:"complementarities"`
	Objectives           int `json:"objectives"`

	HessianBlocks            int `json:"hessian_blocks"`
	LargestHessianBlock      int `json:"largest_hessian_block"`
	Blocks                   int `json:"blocks"`
	LargestBlock             int `json:"largest_block"`
	LinkingConstraints       int `json:"linking_constraints"`
	CoarseBlocks             int `json:"coarse_blocks"`
	LargestCoarseBlock       int `json:"largest_coarse_block"`
	CoarseLinkingConstraints int `json:"coarse_linking_constraints"`

	Scenarios           int      `json:"scenarios"`
	LargestScenario     int      `json:"largest_scenario"`
	ScenarioShapes      int      `json:"scenario_shapes"`
	FirstStageVariables int      `json:"first_stage_variables"`
	FirstStageNames     []string `json:"first_stage_names"`

	Partitions []Partition `json:"partitions"`

	UnboundedVariables int      `json:"unbounded_variables"`
	UnboundedNames     []string `json:"unbounded_names"`
	Warnings           []string `json:"warnings"`

	model   *expr.Model
	layouts []layout
}

// Partition is a candidate for branch-and-price.
type Partition struct {
	Kind               string  `json:"kind"`
	Stated             bool    `json:"stated"`
	Blocks             int     `json:"blocks"`
	LargestBlock       int     `json:"largest_block"`
	LinkingVariables   int     `json:"linking_variables"`
	LinkingConstraints int     `json:"linking_constraints"`
	Merit              float64 `json:"merit"`

	text string
}

// Analysis is what only the solver's relaxation and bound tightening can tell.
type Analysis struct {
	// Convex says that the model without integrality is proven convex after presolve.
	Convex bool
	// Unbounded are the variables whose missing bounds weaken the relaxation.
	Unbounded []int
}

// New inspects m.
func New(m *expr.Model, analysis Analysis) *Report {
	r := &Report{
		Version: formatVersion, Name: m.Name, Convex: analysis.Convex, model: m,
		UnboundedVariables: len(analysis.Unbounded), UnboundedNames: names(m, analysis.Unbounded),
		FirstStageNames: []string{}, Partitions: []Partition{}, Warnings: []string{},
	}
	r.countItems()
	r.classify()
	r.findBlocks()
	r.findScenarios()
	r.findPartitions()
	return r
}

func (r *Report) countItems() {
	m := r.model
	r.Variables, r.Constraints, r.Objectives = len(m.Variables), len(m.Constraints), len(m.Objectives)
	r.LogicalConstraints, r.OrderedSets, r.Complementarities = len(m.Assertions), len(m.Sets), len(m.Complements)
	for _, v := range m.Variables {
		r.Integers += one(v.Integer)
		r.Binaries += one(v.Integer && v.Lower >= 0 && v.Upper <= 1)
		r.Semicontinuous += one(v.Semi)
	}
	for _, c := range m.Constraints {
		r.Equalities += one(c.Lower == c.Upper)
	}
	switch {
	case len(m.Objectives) == 0:
		r.Sense = "none"
	case m.Objectives[0].Maximize:
		r.Sense = "maximize"
	default:
		r.Sense = "minimize"
	}
}

func (r *Report) findBlocks() {
	for _, block := range structure.HessianBlocks(r.model) {
		r.HessianBlocks++
		r.NonlinearVariables += len(block)
		r.LargestHessianBlock = max(r.LargestHessianBlock, len(block))
	}
	fine, coarse := structure.Separate(r.model, structure.Fine), structure.Separate(r.model, structure.Coarse)
	if fine.Warning != "" {
		r.Warnings = append(r.Warnings, fine.Warning)
	}
	byBlock, byCoarseBlock := blockLayout("block", fine, r.Variables), blockLayout("coarse block", coarse, r.Variables)
	r.Blocks, r.LinkingConstraints, r.LargestBlock = len(fine.Blocks), len(fine.Links), byBlock.largest()
	r.CoarseBlocks, r.CoarseLinkingConstraints, r.LargestCoarseBlock = len(coarse.Blocks), len(coarse.Links), byCoarseBlock.largest()
	r.layouts = append(r.layouts, byBlock)
	if r.CoarseLinkingConstraints < r.LinkingConstraints && r.CoarseBlocks > 1 {
		r.layouts = append(r.layouts, byCoarseBlock)
	}
}

func (r *Report) findScenarios() {
	two, err := structure.Scenarios(r.model)
	if err != nil {
		if errors.Unwrap(err) != nil { // it has a reason, which lies in the user's suffixes
			r.Warnings = append(r.Warnings, err.Error())
		}
		return
	}
	byScenario := scenarioLayout(two, r.Variables)
	r.Scenarios, r.ScenarioShapes, r.LargestScenario = len(two.Scenarios), two.Shapes, byScenario.largest()
	r.FirstStageVariables, r.FirstStageNames = len(two.Variables), names(r.model, two.Variables)
	r.layouts = append(r.layouts, byScenario)
}

func (r *Report) findPartitions() {
	for k, p := range partition.Find(r.model) {
		text := fmt.Sprintf("%v; merit %.2f", p, p.Merit)
		if p.Stated {
			text = fmt.Sprintf("%v; as stated", p)
		}
		r.Partitions = append(r.Partitions, Partition{
			string(p.Kind), p.Stated, p.Blocks, p.Largest, p.LinkingVariables, p.LinkingRows, math.Round(1000*p.Merit) / 1000, text,
		})
		r.layouts = append(r.layouts, partitionLayout(fmt.Sprintf("partition %d (%s)", k+1, p.Kind), p))
	}
}

func (r *Report) title() string { return quoteIfUnsafe(cmp.Or(r.Name, "model")) }

func names(m *expr.Model, variables []int) []string {
	list := make([]string, len(variables))
	for k, j := range variables {
		list[k] = m.VariableName(j)
	}
	return list
}

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
