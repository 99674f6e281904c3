package nl_test

import (
	"bytes"
	"fmt"
	"log"
	"os"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/nl"
)

func Example() {
	var model expr.Model
	count, size := model.Integer("count", 1, 9), model.Continuous("size", 0, 2)
	model.Minimize(model.Add(count, model.Square(size)))

	var file bytes.Buffer
	order, err := nl.Write(&file, &model, nl.Text)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("first in the file:", model.VariableName(order.Variables[0]))

	again, _, err := nl.Read(&file, "boxes.nl")
	if err != nil {
		log.Fatal(err)
	}
	objective, feasible := expr.NewChecker(again).Feasible([]float64{1.5, 4}, 1e-6)
	fmt.Println(objective, feasible)
	// Output:
	// first in the file: size
	// 6.25 true
}

func ExampleWriteSolution() {
	header := nl.Header{Options: []int{1, 1, 0}} // as Read gives it
	solution := nl.Solution{Message: "optimal", Primal: []float64{2.5}, Variables: 1}
	if err := nl.WriteSolution(os.Stdout, header, solution); err != nil {
		log.Fatal(err)
	}
	// Output:
	// optimal
	//
	// Options
	// 3
	// 1
	// 1
	// 0
	// 0
	// 0
	// 1
	// 1
	// 2.5
	// objno 0 0
}
