package domain

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// chain has x + y ≤ 4 as row 0, and z ≤ y² as row 1 on the term's column 3, for x, y and z in [0, 10].
func chain(t *testing.T) *Domain {
	t.Helper()
	m := new(expr.Model)
	x, y, z := m.Continuous("", 0, 10), m.Continuous("", 0, 10), m.Continuous("", 0, 10)
	m.Constrain("", math.Inf(-1), m.Add(x, y), 4)
	m.Constrain("", math.Inf(-1), m.Sub(z, m.Square(y)), 0)
	m.Minimize(x)
	d := NewNetwork(lift.Build(m)).NewDomain(effort.NewMeter())
	if !d.PropagateAll() {
		t.Fatal("the chain seems infeasible")
	}
	d.Reset(slices.Clone(d.Box))
	return d
}

func TestTrailHasTheReasonOfEachChange(t *testing.T) {
	d := chain(t)
	if !d.Try(0, interval.Interval{Lo: 3, Hi: 10}) {
		t.Fatal("x = 3 is feasible")
	}
	var got []string
	for _, e := range d.Trail() {
		got = append(got, fmt.Sprint(e.Column, e.Reason))
	}
	want := []string{fmt.Sprint(0, Reason{}), fmt.Sprint(1, Reason{Kind: ByRow}), fmt.Sprint(3, Reason{Kind: ByTerm}), fmt.Sprint(2, Reason{Kind: ByRow, Index: 1})}
	if !slices.Equal(got, want) || math.Abs(d.Box[2].Hi-1) > 1e-9 {
		t.Errorf("the trail is %v, want %v; z is in %v", got, want, d.Box[2])
	}
}

func TestFailureNamesItsConstraint(t *testing.T) {
	d := chain(t)
	before := slices.Clone(d.Box)
	d.Restrict(0, interval.Point(3))
	d.Restrict(1, interval.Point(2))
	if d.Propagate() || d.Failure() != (Failure{Reason{Kind: ByRow}, lift.None}) {
		t.Errorf("the failure is %+v", d.Failure())
	}
	if d.Undo(0); !slices.Equal(d.Box, before) {
		t.Errorf("undoing leaves %v", d.Box)
	}
	d.Because(Reason{Kind: ByTechnique, Index: 7})
	if d.Deduce(1, interval.Point(5)) || d.Failure() != (Failure{Reason{Kind: ByTechnique, Index: 7}, 1}) {
		t.Errorf("the failure is %+v", d.Failure())
	}
}

// In 3a + 3b + 2c − 4d ≤ 0, no two of a, b, c and ¬d can be true, since each pair weighs more than 4.
func TestCliquesOfRowsAndImplications(t *testing.T) {
	unit := interval.Interval{Hi: 1}
	row := &lp.Row{Index: []int32{0, 1, 2, 3}, Coef: []float64{3, 3, 2, -4}, Lower: math.Inf(-1)}
	implied := Implication{Switch: 4, Column: 0, If: [2]interval.Interval{unit, interval.Point(1)}}
	table := NewImplicationTable(slices.Repeat([]bool{true}, 5), slices.Repeat([]interval.Interval{unit}, 5), []*lp.Row{row}, []Implication{implied})
	want := [][]int32{{Literal(3, 0), Literal(0, 1), Literal(1, 1), Literal(2, 1)}, {Literal(4, 1), Literal(0, 0)}}
	if !reflect.DeepEqual(table.Cliques, want) || !slices.Equal(table.MemberOf[Literal(0, 0)], []int32{1}) {
		t.Errorf("the cliques are %v, want %v", table.Cliques, want)
	}
}
