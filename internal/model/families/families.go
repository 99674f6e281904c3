// Package families builds models with blocks, for tests and for the tables of docs/dior.md.
// The same size always gives the same model.
package families

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sunder-solver/sunder/expr"
)

var infinity = math.Inf(1)

// Example1 is Example 1 of Muts, Nowak and Hendrix (2020). Its minimum is −8.5.
func Example1() *expr.Model {
	m := &expr.Model{Name: "example 1"}
	x1, x2, x3, x4 := m.Integer("x1", 0, 5), m.Continuous("x2", 0, 1.5), m.Integer("x3", 2, 5), m.Continuous("x4", 1, 3)
	m.Constrain("link", -infinity, m.Add(m.Scale(2, x1), x2, m.Scale(2, x3), x4), 10)
	m.Constrain("g1", -infinity, m.Add(m.Scale(3, x2), m.Scale(-1, m.Pow(x1, m.Const(3))), m.Scale(6, m.Square(x1)), m.Scale(-8, x1)), 3)
	m.Constrain("g2", -infinity, m.Sub(x4, m.Div(m.Const(5), x3)), 5)
	m.Minimize(m.Scale(-1, m.Add(x1, m.Scale(2, x2), x3, x4)))
	return m
}

// builder is a model with a source of data.
type builder struct {
	*expr.Model
	random *rand.Rand
}

func newBuilder(family string, size int) builder {
	return builder{&expr.Model{Name: fmt.Sprintf("%s %d", family, size)}, rand.New(rand.NewPCG(1, uint64(size)))}
}

func (b builder) between(lo, hi float64) float64 { return lo + (hi-lo)*b.random.Float64() }

// Pools has blending plants that compete for one sweet crude. Each is Haverly's pooling
// problem, with its own prices, demands and limits on sulphur.
func Pools(plants int) *expr.Model {
	b := newBuilder("pools", plants)
	var costs, sweetUse []expr.ID
	for range plants {
		sour, sweet, sulphur := b.Continuous("", 0, 300), b.Continuous("", 0, 300), b.Continuous("", 1, 3)
		costs = append(costs, b.Scale(b.between(5, 7), sour), b.Scale(b.between(12, 16), sweet))
		var outflows []expr.ID
		for _, product := range []struct{ price, demand, limit float64 }{{9, 100, 2.5}, {15, 200, 1.5}} {
			pooled, direct := b.Continuous("", 0, 300), b.Continuous("", 0, 300)
			sold := b.Add(pooled, direct)
			b.Constrain("", -infinity, sold, product.demand*b.between(0.8, 1.2))
			b.Constrain("", -infinity, b.Add(b.Mul(sulphur, pooled), b.Scale(2, direct), b.Scale(-product.limit*b.between(0.95, 1.05), sold)), 0)
			costs = append(costs, b.Scale(10, direct), b.Scale(-product.price*b.between(0.95, 1.1), sold))
			outflows = append(outflows, pooled)
		}
		b.Constrain("", 0, b.Sub(b.Add(sour, sweet), b.Add(outflows...)), 0)
		b.Constrain("", 0, b.Sub(b.Add(b.Scale(3, sour), sweet), b.Add(b.Mul(sulphur, outflows[0]), b.Mul(sulphur, outflows[1]))), 0)
		sweetUse = append(sweetUse, sweet)
	}
	b.Constrain("sweet crude", -infinity, b.Add(sweetUse...), 50*float64(plants))
	b.Minimize(b.Add(costs...))
	return b.Model
}

// Quadratics has indefinite quadratic forms in five variables each, under two budgets that all share.
func Quadratics(blocks int) *expr.Model {
	const size = 5
	b := newBuilder("quadratics", blocks)
	var costs []expr.ID
	var budgets [2][]expr.ID
	for range blocks {
		var x [size]expr.ID
		for i := range x {
			x[i] = b.Continuous("", 0, 1)
			costs = append(costs, b.Scale(b.between(-5, 5), x[i]))
			for j := range i + 1 {
				costs = append(costs, b.Scale(b.between(-10, 10), b.Mul(x[i], x[j])))
			}
			for r := range budgets {
				budgets[r] = append(budgets[r], b.Scale(b.between(0, 2), x[i]))
			}
		}
	}
	for _, budget := range budgets {
		b.Constrain("", -infinity, b.Add(budget...), 0.3*size*float64(blocks))
	}
	b.Minimize(b.Add(costs...))
	return b.Model
}

// Dispatch has power units that together meet a demand exactly, at quadratic costs with the
// ripples of valve points.
func Dispatch(units int) *expr.Model {
	b := newBuilder("dispatch", units)
	var costs, outputs []expr.ID
	var demand float64
	for range units {
		least, most := b.between(40, 100), b.between(200, 500)
		p := b.Continuous("", least, most)
		ripple := b.Apply(expr.OpAbs, b.Apply(expr.OpSin, b.Scale(b.between(0.035, 0.085), b.Sub(p, b.Const(least)))))
		costs = append(costs, b.Scale(b.between(0.0003, 0.004), b.Square(p)), b.Scale(b.between(7.5, 8.6), p), b.Scale(b.between(100, 300), ripple))
		outputs, demand = append(outputs, p), demand+0.4*least+0.6*most
	}
	b.Constrain("demand", demand, b.Add(outputs...), demand)
	b.Minimize(b.Add(costs...))
	return b.Model
}
