package domain

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// A row with more entries than this has its activities kept up to date. A shorter one is quicker to scan.
const longRow = 40

// activities is what the last scan of a long row has found, moved along with each change of a bound since.
// It only tells when a scan would find nothing, so its rounding errors can cost a deduction, but not make one.
type activities struct {
	// lowerRoom and upperRoom are the distances of the greatest and the least activity from the sides.
	// They are NaN if they are not known.
	lowerRoom, upperRoom float64
	// widest is at least the range of any one entry.
	widest float64
}

// longEntry is a column's coefficient in a long row.
type longEntry struct {
	row  int32
	coef float64
}

func (a *activities) forget() { a.lowerRoom, a.upperRoom = math.NaN(), math.NaN() }

// moveActivities follows a column from one interval to another. Where that is a tightening, it queues the rows that may now deduce something.
func (d *Domain) moveActivities(j int32, from, to interval.Interval, queue bool) {
	raised, lowered := step(from.Lo, to.Lo), step(to.Hi, from.Hi)
	for _, e := range d.longEntries[j] {
		a, size, least, most := &d.activities[e.row], math.Abs(e.coef), raised, lowered
		if e.coef < 0 {
			least, most = lowered, raised
		}
		a.upperRoom -= size * least
		a.lowerRoom -= size * most
		a.widest = max(a.widest, size*to.Width())
		if queue && (least != 0 && !a.isRoomy(a.upperRoom) || most != 0 && !a.isRoomy(a.lowerRoom)) {
			d.enqueue(e.row)
		}
	}
	d.steps += int64(len(d.longEntries[j]))
}

func (a *activities) isRoomy(room float64) bool { return room >= a.widest*(1+num.Touching) }

// step is to − from, or NaN if that would swamp the activity.
func step(from, to float64) float64 {
	if from == to {
		return 0
	}
	if difference := to - from; math.Abs(difference) < num.Far {
		return difference
	}
	return math.NaN()
}

// room is the distance of an activity from its side, for the record.
func (a activity) room(side float64) float64 {
	switch {
	case side > math.MaxFloat64:
		return side
	case a.infinite > 0 || a.mass > num.Far:
		return math.NaN()
	}
	return side - a.finite
}
