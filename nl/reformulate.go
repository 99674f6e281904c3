package nl

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/export"
)

var format = export.Format{
	Name: ".nl",
	Equivalents: map[expr.Op]export.Equivalent{
		expr.OpLog2:     export.Log2,
		expr.OpXLogX:    export.XLogX,
		expr.OpSign:     sign,
		expr.OpSignPow:  signPower,
		expr.OpErf:      nil,
		expr.OpErfc:     nil,
		expr.OpGamma:    nil,
		expr.OpLogGamma: nil,
	},
}

func sign(g *expr.Graph, x []expr.ID, _ float64) expr.ID {
	zero := g.Const(0)
	return g.Sub(g.LessEq(zero, x[0]), g.LessEq(x[0], zero))
}

// signPower avoids a comparison where it can, since few solvers accept one.
func signPower(g *expr.Graph, x []expr.ID, p float64) expr.ID {
	size := g.Apply(expr.OpAbs, x[0])
	if p >= 1 {
		return g.Mul(x[0], g.Pow(size, g.Const(p-1)))
	}
	return g.Mul(sign(g, x, 0), g.Pow(size, g.Const(p)))
}

// reformulate gives a copy of the model with only what the format can say. New variables and
// constraints come after the original ones, and have names only if those do.
func reformulate(original *expr.Model) (*expr.Model, error) {
	m, err := format.Rewrite(original)
	if err != nil {
		return nil, err
	}
	for j, v := range m.Variables {
		if v.Semi {
			addSwitch(m, j)
		}
	}
	freeComplementRows(m)
	markSets(m)
	return m, nil
}

func derivedName(name, ending string) string {
	if name == "" {
		return ""
	}
	return name + ending
}

// addSwitch ties the semicontinuous variable j to a binary z by lower·z ≤ x ≤ upper·z.
// An infinite side becomes the sign of x·(1 − z), so that no bound is invented.
func addSwitch(m *expr.Model, j int) {
	v, x, inf := m.Variables[j], m.Var(j), math.Inf(1)
	m.Variables[j].Semi = false
	m.Variables[j].Lower, m.Variables[j].Upper = min(v.Lower, 0), max(v.Upper, 0)
	if v.Lower <= 0 && 0 <= v.Upper {
		return
	}
	if v.Lower > v.Upper || v.Lower == inf || v.Upper == -inf {
		m.Variables[j].Lower, m.Variables[j].Upper = 0, 0
		return
	}
	z := m.Integer(derivedName(v.Name, "_on"), 0, 1)
	beyond := func(bound float64) expr.ID {
		if math.IsInf(bound, 0) {
			return m.Mul(x, m.Sub(m.Const(1), z))
		}
		return m.Sub(x, m.Scale(bound, z))
	}
	m.Constrain(derivedName(v.Name, "_lower"), 0, beyond(v.Lower), inf)
	m.Constrain(derivedName(v.Name, "_upper"), -inf, beyond(v.Upper), 0)
}

// freeComplementRows gives each complementarity a row without bounds to itself.
func freeComplementRows(m *expr.Model) {
	taken := map[int]bool{}
	for k, pair := range m.Complements {
		row := m.Constraints[pair.Constraint]
		if taken[pair.Constraint] || sidesKind(row.Lower, row.Upper) != free {
			m.Complements[k].Constraint = len(m.Constraints)
			m.Constrain(derivedName(row.Name, "_complement"), math.Inf(-1), row.Body, math.Inf(1))
		}
		taken[pair.Constraint] = true
	}
}

// markSets turns ordered sets into suffixes. A variable has only one set number, so in any
// further set an equal variable stands for it.
func markSets(m *expr.Model) {
	extractSets(m) // sets given as suffixes must not collide with the new numbers
	if len(m.Sets) == 0 {
		return
	}
	numbers, weights := newSuffix("sosno", realSuffix), newSuffix("ref", realSuffix)
	for k, set := range m.Sets {
		number := float64(k + 1)
		if set.Type == 2 {
			number = -number
		}
		for position, j := range set.Variables {
			if numbers.Values[j] != 0 {
				j = addTwin(m, j)
			}
			numbers.Values[j], weights.Values[j] = number, float64(position+1)
		}
	}
	m.Suffixes = slices.Concat(m.Suffixes, []expr.Suffix{numbers, weights})
}

func addTwin(m *expr.Model, j int) int {
	twin := m.Variables[j]
	twin.Name = derivedName(twin.Name, "_twin"+formatReal(float64(len(m.Variables))))
	m.Constrain(derivedName(twin.Name, "_equal"), 0, m.Sub(m.AddVariable(twin), m.Var(j)), 0)
	return len(m.Variables) - 1
}
