package effort

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/internal/base/table"
)

// Counts say what a technique has cost and gained.
type Counts struct {
	Calls int64 `json:"calls"`
	// Work leaves out that of the techniques that this one has called.
	Work int64 `json:"work"`
	// Bounds counts the changes of bounds that outlasted the call, with those that followed by propagation.
	Bounds int64 `json:"bounds"`
	// Cuts counts the rows that entered the LP.
	Cuts int64 `json:"cuts"`
	// Points counts the new incumbents.
	Points int64 `json:"points"`
	// Pruned counts the nodes that the technique closed.
	Pruned int64 `json:"pruned"`
}

func (c *Counts) add(other Counts) {
	*c = Counts{
		c.Calls + other.Calls, c.Work + other.Work, c.Bounds + other.Bounds,
		c.Cuts + other.Cuts, c.Points + other.Points, c.Pruned + other.Pruned,
	}
}

// Row is the statistics of one technique.
type Row struct {
	Name string `json:"name"`
	Counts
}

// Row finds or makes a technique's row.
func (m *Meter) Row(name string) *Row {
	k := slices.IndexFunc(m.rows, func(row *Row) bool { return row.Name == name })
	if k < 0 {
		k, m.rows = len(m.rows), append(m.rows, &Row{Name: name})
	}
	return m.rows[k]
}

// Table has a row for each technique that has run.
type Table []Row

// Table is a copy of the present solve's statistics.
func (m *Meter) Table() Table {
	var t Table
	for _, row := range m.rows {
		if row.Counts != (Counts{}) {
			t = append(t, *row)
		}
	}
	return t
}

// Of gives a technique's counts, which are zero if it has not run.
func (t Table) Of(name string) Counts {
	if k := slices.IndexFunc(t, func(row Row) bool { return row.Name == name }); k >= 0 {
		return t[k].Counts
	}
	return Counts{}
}

// Plus is the sum of two tables.
func (t Table) Plus(other Table) Table {
	sum := new(Meter)
	for _, row := range slices.Concat(t, other) {
		sum.Row(row.Name).add(row.Counts)
	}
	return sum.Table()
}

// String is the table as the log shows it.
func (t Table) String() string {
	text := table.Table{Heading: []string{"technique", "calls", "work", "bounds", "cuts", "points", "pruned"}}
	for _, row := range t {
		cells := []string{row.Name}
		for _, count := range []int64{row.Calls, row.Work, row.Bounds, row.Cuts, row.Points, row.Pruned} {
			cells = append(cells, fmt.Sprint(count))
		}
		text.Add(cells...)
	}
	var b strings.Builder
	_ = text.WriteText(&b) // a Builder does not fail
	return b.String()
}
