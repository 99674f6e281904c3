package lp_test

import (
	"math"
	"math/big"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/lp/lptest"
)

// The row, unscaled, has to lie below the exact left-hand side at each corner of the box.
func TestRowRelaxesTheInequality(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		// Column 0 has the largest coefficient, from which we can tell the scale.
		const anchor = 0x1p31
		box := []interval.Interval{{Hi: 1}, span(t), span(t), interval.Point(number(t))}
		b, constant := lp.NewBuilder(len(box)), number(t)
		coef := []*big.Rat{exact(anchor), new(big.Rat), new(big.Rat), new(big.Rat)}
		b.Add(0, anchor)
		b.AddConstant(interval.Point(constant))
		for range 6 {
			j, c := rapid.Int32Range(1, 3).Draw(t, "column"), span(t)
			if rapid.Bool().Draw(t, "exact") {
				c.Hi = c.Lo
			}
			b.AddInexact(j, c)
			addProduct(coef[j], exact(1), lowerEnd(c, rapid.IntRange(0, 1).Draw(t, "end")))
		}
		row, ok := b.Row(box)
		if !ok || row.Coef[0] != 1 || slices.Contains(row.Index, 3) {
			t.Fatalf("row %v, %t", row, ok)
		}
		for corner := range 1 << len(box) {
			want, got := exact(constant), exact(-row.Upper*anchor)
			for j := range box {
				addProduct(want, coef[j], lowerEnd(box[j], corner>>j&1))
			}
			for k, j := range row.Index {
				addProduct(got, exact(row.Coef[k]*anchor), lowerEnd(box[j], corner>>j&1))
			}
			if got.Cmp(want) > 0 {
				t.Fatalf("the row %v is %s at corner %b, above %s", row, got.FloatString(20), corner, want.FloatString(20))
			}
		}
	})
}

func TestRow(t *testing.T) {
	unit, b := interval.Interval{Hi: 1}, lp.NewBuilder(2)
	for _, c := range []struct {
		name   string
		coef   [2]float64 // of an inequality with the constant -1
		second interval.Interval
		want   *lp.Row
	}{
		{"scaled", [2]float64{8, -2}, unit, lptest.Dense(-inf, 0.125, 1, -0.25)},
		{"fixed column", [2]float64{1, 5}, interval.Point(2), lptest.Dense(-inf, -9, 1)},
		{"tiny", [2]float64{1, -0x1p-40}, unit, lptest.Dense(-inf, 1+0x1p-40, 1)},
		{"tiny, unbounded", [2]float64{1, -1e-12}, interval.Interval{Hi: inf}, lptest.Dense(-inf, 1, 1, -1e-9)},
		{"tiny, free", [2]float64{1, 1e-12}, interval.Entire(), nil},
		{"zero", [2]float64{0, 0}, unit, nil},
		{"NaN", [2]float64{1, math.NaN()}, unit, nil},
		{"infinite", [2]float64{1, inf}, unit, nil},
	} {
		b.Reset()
		b.Add(0, c.coef[0])
		b.Add(1, c.coef[1])
		b.AddConstant(interval.Point(-1))
		if row, ok := b.Row([]interval.Interval{unit, c.second}); ok != (c.want != nil) || ok && !reflect.DeepEqual(&row, c.want) {
			t.Errorf("%s: got %v, %t, want %v", c.name, row, ok, c.want)
		}
	}
}
