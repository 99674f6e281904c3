package main

import (
	"fmt"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/table"
	"github.com/sunder-solver/sunder/internal/model/families"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/minlplib"
	"github.com/sunder-solver/sunder/solvers"
)

const example = "example 1"

// published has an instance's optimum, and its figures in Muts, Nowak and Hendrix (2020).
var published = []struct {
	name    string
	optimum float64
	// cg is from Table 1: |K|, m, N_LP, N_sub, |R| and the duality gap in percent.
	cg [6]float64
	// dior2 is from Table 2: N_sub, |R|, N_MIP, the estimate and the objective; and T from Table 3.
	dior2 [6]float64
}{
	{"alkyl", -1.765, [6]float64{4, 6, 13, 68, 27, 23.2}, [6]float64{150, 79, 4, -1.7, -1.8, 26.7}},
	{"ex2_1_1", -17, [6]float64{5, 1, 3, 30, 15, 11.2}, [6]float64{95, 20, 2, -17, -17, 8.7}},
	{example, -8.5, [6]float64{2, 1, 4, 12, 8, 1.2}, [6]float64{21, 11, 2, -8.5, -8.5, 1.7}},
	{"pooling_rt2tp", -4391.826, [6]float64{3, 18, 19, 75, 41, 25.9}, [6]float64{603, 530, 20, -4647.6, -3274, 203}},
	{"sep1", -510.081, [6]float64{2, 10, 15, 48, 29, 41.8}, [6]float64{366, 334, 20, -499.3, -510.1, 104.4}},
	{"st_e05", 7049.249, [6]float64{3, 2, 4, 39, 9, 78.3}, [6]float64{119, 76, 7, 7049.3, 7049.2, 17.8}},
	{"st_glmp_kky", -2.5, [6]float64{3, 4, 5, 42, 12, 20}, [6]float64{95, 23, 3, -2.5, -2.5, 11.4}},
	{"st_jcbpaf2", -794.856, [6]float64{5, 13, 2, 65, 19, 17.9}, [6]float64{252, 93, 5, -794.9, -794.9, 28.3}},
	{"tln2", 5.3, [6]float64{3, 6, 4, 36, 9, 21.5}, [6]float64{88, 17, 3, 5.3, 5.3, 7.1}},
	{"util", 999.579, [6]float64{3, 15, 39, 120, 55, 3.6}, [6]float64{653, 450, 20, 1115.3, 1034.7, 143}},
}

func libraryNames() (names []string) {
	for _, p := range published {
		if p.name != example {
			names = append(names, p.name)
		}
	}
	return names
}

// load drops the start point, since a local solve from some of them is enough.
func load(name string) (*expr.Model, error) {
	if name == example {
		return families.Example1(), nil
	}
	path, err := minlplib.Locate(name)
	if err != nil {
		return nil, err
	}
	file, err := modelfile.Read(path)
	if err != nil {
		return nil, err
	}
	for j := range file.Model.Variables {
		file.Model.Variables[j].Start, file.Model.Variables[j].HasStart = 0, false
	}
	file.Model.Name = name
	return file.Model, nil
}

func paperTables() (map[string]*table.Table, error) {
	cg := &table.Table{Heading: []string{"instance", "variables", "blocks", "linking rows", "master LPs", "sub-problems", "columns", "duality gap, %"}}
	dior2 := &table.Table{Heading: []string{"instance", "sub-problems", "columns", "inner MIPs", "estimate", "objective", "seconds", "optimum"}}
	dior1 := &table.Table{Heading: []string{"instance", "outer MIPs", "cells", "sub-problems", "dior1", "dior1.pricing=0", "bnb"}}
	for _, p := range published {
		m, err := load(p.name)
		if err != nil {
			return nil, err
		}
		r := measure(m, "cg", nil, 10*time.Second)
		_, gap := solvers.Gap(p.optimum, r.Bound)
		ours := append(r.figures("blocks", "linking_constraints", "lp_masters", "subproblems", "columns"), fmt.Sprintf("%.1f", 100*gap))
		cg.Add(append([]string{p.name, fmt.Sprint(len(m.Variables))}, beside(ours, p.cg)...)...)

		r = measure(m, "dior2", nil, 10*time.Second)
		ours = append(r.figures("subproblems", "columns", "mip_masters", "estimate"), fmt.Sprintf("%.6g", r.Objective), fmt.Sprintf("%.2f", r.seconds))
		dior2.Add(append(append([]string{p.name}, beside(ours, p.dior2)...), fmt.Sprintf("%.6g", p.optimum))...)

		r = measure(m, "dior1", nil, time.Minute)
		plain, tree := measure(m, "dior1", map[string]string{"dior1.pricing": "0"}, 3*time.Second), measure(m, "bnb", nil, time.Minute)
		dior1.Add(append(append([]string{p.name}, r.figures("mip_masters", "cells", "subproblems")...), r.timeOrGap(), plain.timeOrGap(), tree.timeOrGap())...)
	}
	return map[string]*table.Table{"cg": cg, "dior1": dior1, "dior2": dior2}, nil
}

func (r run) figures(names ...string) (cells []string) {
	for _, name := range names {
		switch figure := r.Stats[name].(type) {
		case nil:
			cells = append(cells, "–")
		case float64:
			cells = append(cells, fmt.Sprintf("%.6g", figure))
		default:
			cells = append(cells, fmt.Sprint(figure))
		}
	}
	return cells
}

func beside(ours []string, theirs [6]float64) (cells []string) {
	for k, cell := range ours {
		cells = append(cells, fmt.Sprintf("%s (%g)", cell, theirs[k]))
	}
	return cells
}
