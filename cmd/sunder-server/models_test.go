package main

import (
	"math"
	"path/filepath"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

// instance is a model whose tree outlasts the ramp-up by a second or two.
type instance struct {
	path, options  string
	sense, optimum float64
}

func (l lab) save(m *expr.Model, optimum float64, options string) instance {
	path := filepath.Join(l.TempDir(), "model.nl")
	modeltest.Must(l, modelfile.Write(path, m))
	return instance{path, options, m.Sense(), optimum}
}

// The most that the least squared distance of seven points in the unit square can be.
var sevenPoints = math.Pow(4-2*math.Sqrt(3), 2)

// spread asks for seven points in the unit square with a least squared distance of at least atLeast.
func spread(atLeast, scale float64) *expr.Model {
	m := &expr.Model{}
	least := m.Continuous("", atLeast, 2)
	for k := range 7 {
		x, y := m.Continuous("", 0, 1), m.Continuous("", 0, 1)
		for other := range k {
			distance := m.Add(m.Square(m.Sub(x, m.Var(1+2*other))), m.Square(m.Sub(y, m.Var(2+2*other))))
			m.Constrain("", 0, m.Sub(distance, least), math.Inf(1))
		}
	}
	m.Maximize(m.Scale(scale, least))
	return m
}

func (l lab) points() instance { return l.save(spread(0, 1), sevenPoints, "") }

// waves is a two-stage model in integers, whose optimum comes from enumeration.
func (l lab) waves(size, scenarios int, options string) instance {
	const recourse = 3
	rates := func(s int) (a, b, c float64) {
		return 0.3 + 0.41*float64(s), 1.1 - 0.23*float64(s), 0.2 + 0.05*float64(s)
	}
	m := &expr.Model{}
	u, v := m.Integer("", 0, float64(size)), m.Integer("", 0, float64(size))
	sum := m.Const(0)
	for s := range scenarios {
		a, b, c := rates(s)
		y := m.Integer("", 0, recourse)
		sum = m.Add(sum, m.Apply(expr.OpSin, m.Add(m.Scale(a, u), m.Scale(b, v), m.Scale(c, y))), m.Scale(0.1, y))
	}
	m.Minimize(sum)
	m.Suffixes = []expr.Suffix{{Name: "stage", Target: expr.OnVariables, Values: map[int]float64{0: 1, 1: 1}}}
	for s := range scenarios {
		m.Suffixes[0].Values[2+s] = 2
	}
	optimum := math.Inf(1)
	for point := range (size + 1) * (size + 1) {
		var total float64
		for s := range scenarios {
			a, b, c := rates(s)
			best := math.Inf(1)
			for y := 0.0; y <= recourse; y++ {
				best = min(best, math.Sin(a*float64(point/(size+1))+b*float64(point%(size+1))+c*y)+0.1*y)
			}
			total += best
		}
		optimum = min(optimum, total)
	}
	return l.save(m, optimum, "method=musebb "+options)
}
