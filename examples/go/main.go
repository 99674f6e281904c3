// This program builds the tank farm of examples/pyomo/tanks.py in Go, and solves it.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"time"

	"github.com/sunder-solver/sunder/driver"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	_ "github.com/sunder-solver/sunder/solvers/bnb"
)

func tankFarm() *expr.Model {
	m := &expr.Model{Name: "tanks"}
	tanks := m.Integer("tanks", 1, 8)
	radius := m.Continuous("radius", 0.5, 2.5)
	height := m.Continuous("height", 1, 6)

	wall, floor := m.Scale(0.5, m.Mul(radius, m.Square(height))), m.Scale(3, m.Square(radius))
	m.Minimize(m.Mul(tanks, m.Add(m.Const(8), wall, floor)))
	area := m.Mul(tanks, m.Square(radius))
	m.Constrain("volume", 200, m.Scale(math.Pi, m.Mul(area, height)), math.Inf(1))
	m.Constrain("land", math.Inf(-1), m.Scale(4, area), 80)
	return m
}

func main() {
	model := tankFarm()
	options := solvers.DefaultOptions()
	options.TimeLimit = time.Minute
	options.Progress = func(p solvers.Progress) {
		if p.Source != "" {
			log.Printf("%s found a point of cost %.4f", p.Source, p.Objective)
		}
	}
	result, err := driver.Solve(context.Background(), model, "auto", options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, cost %.2f\n", result.Status, result.Objective)
	for j, value := range result.X {
		fmt.Printf("%s = %.2f\n", model.VariableName(j), value)
	}
}
