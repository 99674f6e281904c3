// Package effort counts the work of a search, shares it out by budgets, and keeps each technique's statistics.
//
// Work is counted in operations and scaled so that a unit takes about a microsecond. Since no clock
// is read, a search on one thread repeats exactly.
package effort

// Meter counts the work of one thread. It is not safe for concurrent use.
type Meter struct {
	// Pivots counts the simplex iterations of the present solve.
	Pivots int64

	total, start int64
	rows         []*Row
	running      *Row
}

// NewMeter returns a Meter that books its work to the search itself.
func NewMeter() *Meter {
	m := new(Meter)
	m.running = m.Row("search")
	return m
}

// Begin starts the count and the statistics of a new solve.
func (m *Meter) Begin() {
	m.start, m.Pivots = m.total, 0
	for _, row := range m.rows {
		row.Counts = Counts{}
	}
}

// Add books work to the technique that is running.
func (m *Meter) Add(work int64) {
	m.total += work
	m.running.Work += work
}

// Work is that of the present solve.
func (m *Meter) Work() int64 { return m.total - m.start }

// Total is the work of all solves.
func (m *Meter) Total() int64 { return m.total }

// Running is the row of the technique that is running.
func (m *Meter) Running() *Row { return m.running }

// Enter counts a call of a technique, which is running until Leave gets the result.
func (m *Meter) Enter(row *Row) (caller *Row) {
	caller, m.running = m.running, row
	row.Calls++
	return caller
}

// Leave goes back to the caller of a technique.
func (m *Meter) Leave(caller *Row) { m.running = caller }

// Merge adds the work and the statistics of a solve that was done on this one's behalf.
func (m *Meter) Merge(other *Meter) {
	m.total += other.Work()
	m.Pivots += other.Pivots
	for _, row := range other.rows {
		m.Row(row.Name).add(row.Counts)
	}
}
