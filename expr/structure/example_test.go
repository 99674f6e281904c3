package structure_test

import (
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
)

func ExampleSeparate() {
	m := &expr.Model{}
	x, y, z := m.Continuous("x", 0, 2), m.Continuous("y", 0, 2), m.Continuous("z", -1, 3)
	m.Constrain("budget", math.Inf(-1), m.Add(m.Mul(x, y), m.Square(z)), 4)
	m.Maximize(m.Add(x, y, z))

	form := structure.Separate(m, structure.Fine)
	for _, block := range form.Blocks {
		for _, v := range block.Model.Variables {
			fmt.Printf("%s in [%g, %g]; ", v.Name, v.Lower, v.Upper)
		}
		fmt.Println(len(block.Constraints), "local row")
	}
	fmt.Println(len(form.Links), "linking row")
	// Output:
	// x in [0, 2]; y in [0, 2]; budget.block1 in [0, 4]; 1 local row
	// z in [-1, 3]; budget.block2 in [0, 9]; 1 local row
	// 1 linking row
}

func ExampleScenarios() {
	m := &expr.Model{}
	size := m.Continuous("size", 1, 10)
	cost := []expr.ID{m.Apply(expr.OpSqrt, size)}
	for s, demand := range []float64{2, 3, 5} {
		load := m.Continuous(fmt.Sprint("load", s), 0, 1)
		m.Constrain("", demand, m.Mul(size, load), math.Inf(1))
		cost = append(cost, m.Square(load))
	}
	m.Minimize(m.Add(cost...))

	two, err := structure.Scenarios(m)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(two.First.VariableName(0), "links", len(two.Scenarios), "scenarios of", two.Shapes, "shape")
	// Output: size links 3 scenarios of 1 shape
}
