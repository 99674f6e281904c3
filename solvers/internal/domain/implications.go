package domain

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// Implication says that Column lies in If[0] where the binary column Switch is 0, and in If[1] where it is 1.
type Implication struct {
	Switch, Column int32
	If             [2]interval.Interval
}

// Literal is 2·j + v. It is true where the binary column j has the value v.
func Literal(j int32, value int) int32 { return 2*j + int32(value) }

// ImplicationTable holds what is known to follow from the values of binaries. It is read-only, so threads can share it.
type ImplicationTable struct {
	Implications []Implication
	// Cliques are sets of literals of which at most one is true. MemberOf lists each literal's cliques.
	Cliques, MemberOf [][]int32
	// Operations counts the steps that it took to build the table.
	Operations int
}

// NewImplicationTable finds the cliques of some rows and implications, for the points of box.
func NewImplicationTable(integer []bool, box []interval.Interval, rows []*lp.Row, implications []Implication) *ImplicationTable {
	t := &ImplicationTable{Implications: implications, MemberOf: make([][]int32, 2*len(box))}
	isBinary := func(j int32) bool { return integer[j] && box[j] == interval.Interval{Lo: 0, Hi: 1} }
	for _, row := range rows {
		t.addRow(row, 1, row.Upper, box, isBinary)
		t.addRow(row, -1, -row.Lower, box, isBinary)
	}
	for _, implied := range implications {
		if !isBinary(implied.Switch) || !isBinary(implied.Column) {
			continue
		}
		for value, then := range implied.If {
			if then.Hi < 1-num.Integrality {
				t.add(Literal(implied.Switch, value), Literal(implied.Column, 1))
			} else if then.Lo > num.Integrality {
				t.add(Literal(implied.Switch, value), Literal(implied.Column, 0))
			}
		}
		t.Operations += 15
	}
	return t
}

func (t *ImplicationTable) add(clique ...int32) {
	for _, l := range clique {
		t.MemberOf[l] = append(t.MemberOf[l], int32(len(t.Cliques)))
	}
	t.Cliques = append(t.Cliques, clique)
}

// addRow adds the clique of the heaviest literals of sign·row ≤ side.
func (t *ImplicationTable) addRow(row *lp.Row, sign, side float64, box []interval.Interval, isBinary func(int32) bool) {
	type weighted struct {
		literal int32
		weight  float64
	}
	if math.IsInf(side, 1) {
		return
	}
	var literals []weighted
	mass := math.Abs(side)
	for k, j := range row.Index {
		coef := sign * row.Coef[k]
		least := box[j].Scale(coef).Lo
		side, mass = interval.SubUp(side, least), mass+math.Abs(least)
		if isBinary(j) && coef > 0 {
			literals = append(literals, weighted{Literal(j, 1), coef})
		} else if isBinary(j) {
			literals = append(literals, weighted{Literal(j, 0), -coef})
		}
	}
	t.Operations += 10 * len(row.Index)
	slices.SortFunc(literals, func(a, b weighted) int {
		return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(a.literal, b.literal))
	})
	var clique []int32
	for k, l := range literals {
		if k > 0 && !(interval.AddDown(l.weight, literals[k-1].weight) > side+num.Integrality+num.Touching*mass) {
			break
		}
		clique = append(clique, l.literal)
	}
	if len(clique) > 1 {
		t.add(clique...)
	}
}
