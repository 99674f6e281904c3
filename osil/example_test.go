package osil_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/osil"
)

func ExampleRead() {
	const file = `<osil><instanceData>
	  <variables><var name="width" ub="4"/><var name="height" ub="3"/></variables>
	  <objectives><obj maxOrMin="max"/></objectives>
	  <quadraticCoefficients><qTerm idx="-1" idxOne="0" idxTwo="1"/></quadraticCoefficients>
	</instanceData></osil>`
	model, err := osil.Read(strings.NewReader(file), "area.osil")
	if err != nil {
		log.Fatal(err)
	}
	area, feasible := expr.NewChecker(model).Feasible([]float64{4, 2.5}, 1e-6)
	fmt.Println(model.Name, area, feasible)
	// Output: area 10 true
}

func ExampleWrite() {
	model := &expr.Model{Name: "growth"}
	model.Minimize(model.Apply(expr.OpExp, model.Integer("n", 1, 5)))
	if err := osil.Write(os.Stdout, model); err != nil {
		log.Fatal(err)
	}
	// Output:
	// <?xml version="1.0" encoding="UTF-8"?>
	// <osil xmlns="os.optimizationservices.org">
	// <instanceHeader>
	// <name>growth</name>
	// </instanceHeader>
	// <instanceData>
	// <variables numberOfVariables="1">
	// <var name="n" type="I" lb="1" ub="5"/>
	// </variables>
	// <objectives numberOfObjectives="1">
	// <obj maxOrMin="min" numberOfObjCoef="0">
	// </obj>
	// </objectives>
	// <nonlinearExpressions numberOfNonlinearExpressions="1">
	// <nl idx="-1">
	// <exp><variable idx="0"/></exp>
	// </nl>
	// </nonlinearExpressions>
	// </instanceData>
	// </osil>
}
