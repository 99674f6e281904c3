package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/table"
	"github.com/sunder-solver/sunder/internal/model/families"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/minlplib"
)

const diorExample = "example1"

// diorPublished has each instance's optimum, and its figures in Muts, Nowak and Hendrix (2020).
var diorPublished = []struct {
	name    string
	optimum float64
	// cg is from Table 1: |K|, m, N_LP, N_sub, |R| and the duality gap in percent.
	cg string
	// dior2 is from Table 2: N_sub, |R|, N_MIP, the estimate and the objective; and T from Table 3.
	dior2 string
}{
	{"alkyl", -1.765, "4 6 13 68 27 23.2", "150 79 4 -1.7 -1.8 26.7"},
	{"ex2_1_1", -17, "5 1 3 30 15 11.2", "95 20 2 -17 -17 8.7"},
	{diorExample, -8.5, "2 1 4 12 8 1.2", "21 11 2 -8.5 -8.5 1.7"},
	{"pooling_rt2tp", -4391.826, "3 18 19 75 41 25.9", "603 530 20 -4647.6 -3274 203"},
	{"sep1", -510.081, "2 10 15 48 29 41.8", "366 334 20 -499.3 -510.1 104.4"},
	{"st_e05", 7049.249, "3 2 4 39 9 78.3", "119 76 7 7049.3 7049.2 17.8"},
	{"st_glmp_kky", -2.5, "3 4 5 42 12 20", "95 23 3 -2.5 -2.5 11.4"},
	{"st_jcbpaf2", -794.856, "5 13 2 65 19 17.9", "252 93 5 -794.9 -794.9 28.3"},
	{"tln2", 5.3, "3 6 4 36 9 21.5", "88 17 3 5.3 5.3 7.1"},
	{"util", 999.579, "3 15 39 120 55 3.6", "653 450 20 1115.3 1034.7 143"},
}

var (
	cg    = sunderWith("cg", "method=cg")
	dior1 = sunderWith("dior1", "method=dior1")
	dior2 = sunderWith("dior2", "method=dior2")
)

// diorInstances repeats the paper's Tables 1 to 3, and runs DIOR1 on the same instances.
func diorInstances(r *runner) error {
	paths, err := r.writeDIORModels()
	if err != nil {
		return err
	}
	configs := []config{cg, dior2, dior1, sunderWith("cones", "method=dior1 dior1.pricing=0"), bnb}
	c, err := r.measure(experiment{file: "dior", instances: paths, configs: configs, seconds: 10})
	if err != nil {
		return err
	}
	columns := &table.Table{Heading: []string{"instance", "variables", "blocks", "linking rows", "master LPs", "sub-problems", "columns", "duality gap, %"}}
	inner := &table.Table{Heading: []string{"instance", "optimum", "sub-problems", "columns", "inner MIPs", "estimate", "objective", "seconds"}}
	outer := &table.Table{Heading: []string{"instance", "outer MIPs", "cells", "sub-problems", "dior1", "dior1.pricing=0", "bnb"}}
	for _, p := range diorPublished {
		runs := instance(c, p.name).Runs
		ours := append(stats(runs[0], "blocks", "linking_constraints", "lp_masters", "subproblems", "columns"), dualityGap(runs[0], p.optimum))
		columns.Add(append([]string{p.name, strconv.Itoa(runs[0].Model.Variables)}, beside(ours, strings.Fields(p.cg))...)...)

		ours = append(stats(runs[1], "subproblems", "columns", "mip_masters", "estimate"), value(runs[1], runs[1].Objective, "%.6g"), fmt.Sprintf("%.2f", runs[1].Seconds))
		inner.Add(append([]string{p.name, significant(p.optimum, 6)}, beside(ours, strings.Fields(p.dior2))...)...)

		outer.Add(slices.Concat([]string{p.name}, stats(runs[2], "mip_masters", "cells", "subproblems"),
			[]string{timeOrGap(runs[2]), timeOrGap(runs[3]), timeOrGap(runs[4])})...)
	}
	return errors.Join(publish(papersPage, "cg", columns, ""), publish(papersPage, "dior2", inner, ""), publish(papersPage, "dior1", outer, r.caption(c)))
}

func dualityGap(r *result.Record, optimum float64) string {
	if r.Bound == nil {
		return absent
	}
	gap := 100 * math.Abs(1-*r.Bound/optimum)
	return value(r, &gap, "%.1f")
}

// writeDIORModels writes the instances with their optima, but without their start points: from some, a local solve is enough.
func (r *runner) writeDIORModels() (paths []string, _ error) {
	var references strings.Builder
	for _, p := range diorPublished {
		m, err := r.diorModel(p.name)
		if err != nil {
			return nil, err
		}
		for j := range m.Variables {
			m.Variables[j].Start, m.Variables[j].HasStart = 0, false
		}
		path, err := r.writeModel(p.name, m)
		if err != nil {
			return nil, err
		}
		paths = append(paths, path)
		fmt.Fprintln(&references, "=opt=", p.name, p.optimum)
	}
	return paths, os.WriteFile(filepath.Join(filepath.Dir(paths[0]), "reference.solu"), []byte(references.String()), 0o666)
}

// diorModel fetches an instance from MINLPLib, unless it is among the instances.
func (r *runner) diorModel(name string) (*expr.Model, error) {
	if name == diorExample {
		return families.Example1(), nil
	}
	path := r.models("minlplib", name)[0]
	if _, err := os.Stat(path); err != nil {
		if err := r.call("minlplib", "fetch", name); err != nil {
			return nil, err
		}
		if path, err = minlplib.Locate(name); err != nil {
			return nil, err
		}
	}
	file, err := modelfile.Read(path)
	if err != nil {
		return nil, err
	}
	return file.Model, nil
}

// diorFamilies compares the methods on models of many blocks.
func diorFamilies(r *runner) error {
	e := experiment{file: "dior-families", seconds: 2, configs: []config{
		bnb, sunderWith("blockcuts", "method=bnb bnb.blockcuts=1"), sunderWith("start", "method=bnb bnb.dior2=1"), cg, dior1, dior2, sunder,
	}}
	models := []*expr.Model{families.Pools(10), families.Pools(40), families.Pools(200), families.Quadratics(100), families.Dispatch(40)}
	fileName := func(m *expr.Model) string { return strings.ReplaceAll(m.Name, " ", "_") }
	for _, m := range models {
		path, err := r.writeModel(fileName(m), m)
		if err != nil {
			return err
		}
		e.instances = append(e.instances, path)
	}
	c, err := r.measure(e)
	if err != nil {
		return err
	}
	t := &table.Table{Heading: []string{"model", "variables", "bnb", "bnb.blockcuts=1", "bnb.dior2=1", "cg", "dior1", "dior2", "auto"}}
	for _, m := range models {
		t.Add(append([]string{m.Name}, row(strconv.Itoa(len(m.Variables)), instance(c, fileName(m)).Runs, timeOrGap)...)...)
	}
	return publish(papersPage, r.target, t, r.caption(c))
}
