package branchprice

import "github.com/sunder-solver/sunder/solvers"

var (
	pricingParam = solvers.Param{
		Name: "bnp.pricing", Default: "auto", Choices: []string{"auto", "cells", "global"},
		Help: "cells: keep each block's search tree from round to round; global: search each block anew; auto: cells until they become expensive",
	}
	dualsParam   = newSwitch("duals", "start the multipliers from the duals of a local optimum")
	probingParam = newSwitch("probing", "bound slices of each linking variable, and align the multipliers, in closed form")
	strongParam  = newSwitch("strong", "try a few splits of the linking variables before choosing one")
	bendersParam = newSwitch("benders", "run a Benders master problem beside the tree if the first stage is binary")
	improveParam = newSwitch("improve", "improve points by dives, moves of the first stage and windows of blocks")
)

func newSwitch(name, help string) solvers.Param {
	return solvers.Param{Name: Method + "." + name, Help: help, Default: "1", Max: 1, Whole: true}
}

// Params are the search's options.
func Params() []solvers.Param {
	return []solvers.Param{pricingParam, dualsParam, probingParam, strongParam, bendersParam, improveParam}
}

// settings are the values of the options.
type settings struct {
	pricing                                                   string
	useDuals, useProbing, useStrong, useBenders, useImproving bool
}

func settingsOf(o solvers.Options) settings {
	return settings{pricingParam.Text(o), dualsParam.On(o), probingParam.On(o), strongParam.On(o), bendersParam.On(o), improveParam.On(o)}
}
