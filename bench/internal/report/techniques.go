package report

import (
	"strconv"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/base/table"
)

const techniquesCaption = "Work is the share of all runs' work in branch-and-bound, and then the mean share in the runs that called the technique."

// Techniques is the table of what each technique has cost and gained in the runs.
func Techniques(runs []*result.Record) *table.Table {
	t := &table.Table{Heading: []string{"technique", "work", "where it ran", "ran on", "gained on", "calls", "bounds", "cuts", "points", "pruned"}}
	for _, sum := range compare.Techniques(runs) {
		t.Add(sum.Name, percent(sum.Share), percent(sum.MeanShare), strconv.Itoa(sum.RanOn), strconv.Itoa(sum.GainedOn),
			whole(sum.Calls), whole(sum.Bounds), whole(sum.Cuts), whole(sum.Points), whole(sum.Pruned))
	}
	return t
}
