package propagate

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// slackRow is a one-sided constraint that one value of a binary leaves with room to spare.
// Its side can move in by that room for this value, and stay for the other (Savelsbergh 1994).
// That turns a big-M constraint on switched-off variables into the constraint itself.
type slackRow struct {
	row   *lp.Row
	value int
	room  float64
}

// findSlackRows looks at the constraints of a binary whose value is being probed.
func (p *prober) findSlackRows(binary int32, value int) {
	const minShare = 1e-3 // of the binary's coefficient
	for _, c := range p.Constraints(binary) {
		if int(c) < p.Problem().FirstConstraint || int(c) >= len(p.Problem().Rows) {
			continue
		}
		row := &p.Problem().Rows[c]
		sign, side, ok := oneSide(row)
		k := slices.Index(row.Index, binary)
		if p.Spend(int64(len(row.Index))); !ok || k < 0 {
			continue
		}
		var most float64
		for n, j := range row.Index {
			most = interval.AddUp(most, p.Box[j].Scale(sign*row.Coef[n]).Hi)
		}
		if room := interval.SubDown(side, most); room > minShare*math.Abs(row.Coef[k])+num.Integrality {
			p.slackRows = append(p.slackRows, slackRow{row, value, room})
		}
	}
}

// oneSide reads a row as sign·row ≤ side.
func oneSide(row *lp.Row) (sign, side float64, ok bool) {
	if math.IsInf(row.Lower, -1) {
		return 1, row.Upper, !math.IsInf(row.Upper, 1)
	}
	return -1, -row.Lower, math.IsInf(row.Upper, 1)
}

func setOneSide(row *lp.Row, sign, side float64) {
	if sign > 0 {
		row.Upper = side
	} else {
		row.Lower = -side
	}
}

// tighten moves the side in for the slack value of the binary.
func (s slackRow) tighten(binary int32) {
	const negligible = 1e-9
	sign, side, _ := oneSide(s.row)
	k := slices.Index(s.row.Index, binary)
	if k < 0 {
		return
	}
	coef := interval.AddDown(sign*s.row.Coef[k], s.room)
	if s.value == 0 {
		coef, side = interval.SubDown(sign*s.row.Coef[k], s.room), interval.SubUp(side, s.room)
	}
	if s.row.Coef[k] = sign * coef; math.Abs(coef) < negligible*max(1, s.room) {
		side = interval.SubUp(side, min(coef, 0))
		s.row.Index, s.row.Coef = slices.Delete(s.row.Index, k, k+1), slices.Delete(s.row.Coef, k, k+1)
	}
	setOneSide(s.row, sign, side)
}
