// Package result defines the record of a run, and the JSON Lines file that holds records.
package result

import (
	"fmt"
	"time"

	"github.com/sunder-solver/sunder/minlplib"
)

// Version is the format of a Record. Fields may be added without changing it.
const Version = 1

// Status is what a solver claims.
type Status string

// The statuses. Error also stands for a solver that gave no answer.
const (
	Optimal    Status = "optimal"
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
	Limit      Status = "limit"
	Error      Status = "error"
)

// Verdict is what became of the claim when it was checked.
type Verdict string

// The verdicts.
const (
	Solved Verdict = "solved"
	// Open says that the solver stopped early and claimed nothing false.
	Open   Verdict = "open"
	Wrong  Verdict = "wrong"
	Failed Verdict = "failed"
	// Unsupported says that the solver, or its file format, lacks something that the model has.
	Unsupported Verdict = "unsupported"
)

// Record is one run of a configuration on an instance. Values are in the model's own sense,
// and nil where there is none or it is infinite.
type Record struct {
	Version  int     `json:"version"`
	Instance string  `json:"instance"`
	Config   string  `json:"config"`
	Verdict  Verdict `json:"verdict"`
	Reason   string  `json:"reason,omitempty"`
	Seconds  float64 `json:"seconds"`
	Claim
	// Rank is the configuration's place among those of the file, whose records come in any order.
	Rank       int         `json:"rank,omitempty"`
	Nodes      *int64      `json:"nodes"`
	Incumbents []Incumbent `json:"incumbents,omitempty"`
	// CPUSeconds is the processor time of the whole process, which other load changes less than Seconds.
	CPUSeconds float64 `json:"cpu_seconds,omitempty"`
	// MemoryMB is the largest resident size seen, which a short run may not have.
	MemoryMB  int64               `json:"memory_mb,omitempty"`
	Reference *minlplib.Reference `json:"reference,omitempty"`
	Model     Model               `json:"model"`
	Solver    Solver              `json:"solver"`
	Settings  Settings            `json:"settings"`
	Machine   Machine             `json:"machine"`
	Started   time.Time           `json:"started"`
	Statistics
}

// Statistics is what sunder says about its own run. Other solvers leave it empty.
type Statistics struct {
	// Stats are those of the answer's stats that are numbers.
	Stats      map[string]float64 `json:"stats,omitempty"`
	Techniques []Technique        `json:"techniques,omitempty"`
	// Certified says that sunder has proved its point exactly feasible.
	Certified bool `json:"certified,omitempty"`
}

// Technique is what a technique of branch-and-bound has cost and gained.
type Technique struct {
	Name   string `json:"name"`
	Calls  int64  `json:"calls,omitempty"`
	Work   int64  `json:"work,omitempty"`
	Bounds int64  `json:"bounds,omitempty"`
	Cuts   int64  `json:"cuts,omitempty"`
	Points int64  `json:"points,omitempty"`
	Pruned int64  `json:"pruned,omitempty"`
}

// Gained reports whether the technique has tightened a bound, added a cut, found a point or closed a node.
func (t Technique) Gained() bool { return t.Bounds+t.Cuts+t.Points+t.Pruned > 0 }

// Work is that of all techniques.
func (s Statistics) Work() (work int64) {
	for _, t := range s.Techniques {
		work += t.Work
	}
	return work
}

// Claim is a solver's answer. Objective and Violation are those of its point in the model,
// whatever the solver says they are.
type Claim struct {
	Status    Status   `json:"status"`
	Objective *float64 `json:"objective"`
	Bound     *float64 `json:"bound"`
	Violation float64  `json:"violation"`
	// Violated names the requirement with the largest violation, if that is too large.
	Violated string `json:"violated,omitempty"`
	// Rounded is nil without a point, and in the records of release 0.1.0.
	Rounded *Rounded `json:"rounded,omitempty"`
}

// Rounded is what becomes of a point when its integers are made whole.
type Rounded struct {
	// Objective is nil unless the point is still feasible.
	Objective *float64 `json:"objective"`
}

// Incumbent is a better point's value, and when it was found.
type Incumbent struct {
	Seconds   float64 `json:"seconds"`
	Objective float64 `json:"objective"`
}

// Model holds the facts of an instance that reports need.
type Model struct {
	Class       string `json:"class"`
	Maximize    bool   `json:"maximize"`
	Variables   int    `json:"variables"`
	Integers    int    `json:"integers"`
	Constraints int    `json:"constraints"`
}

// Sense turns a value of the model into one of a minimisation.
func (m Model) Sense() float64 {
	if m.Maximize {
		return -1
	}
	return 1
}

// Solver says what ran.
type Solver struct {
	Kind    string `json:"kind"`
	Version string `json:"version"`
	// Build is the start of the executable's SHA-256, which tells builds of one version apart.
	Build   string   `json:"build,omitempty"`
	Options []string `json:"options,omitempty"`
}

// Settings are the conditions that all configurations of a comparison share.
type Settings struct {
	TimeLimit float64 `json:"time_limit"`
	// MemoryLimit is in MB, and absent when zero.
	MemoryLimit int64   `json:"memory_limit"`
	Gap         float64 `json:"gap"`
	Threads     int     `json:"threads"`
	// AllowMissingBound takes an AMPL solver's optimum as its bound, if it returns none.
	AllowMissingBound bool `json:"allow_missing_bound,omitempty"`
}

func (s Settings) String() string {
	text := fmt.Sprintf("%g s, gap %g, threads %d", s.TimeLimit, s.Gap, s.Threads)
	if s.MemoryLimit > 0 {
		text += fmt.Sprintf(", %d MB", s.MemoryLimit)
	}
	if s.AllowMissingBound {
		text += ", bound optional"
	}
	return text
}

// Machine says where a run took place.
type Machine struct {
	CPU      string `json:"cpu"`
	Cores    int    `json:"cores"`
	MemoryMB int64  `json:"memory_mb,omitempty"`
	System   string `json:"system"`
}

func (m Machine) String() string {
	text := fmt.Sprintf("%s, %d cores", m.CPU, m.Cores)
	if m.MemoryMB > 0 {
		text += fmt.Sprintf(", %.0f GB", float64(m.MemoryMB)/1024)
	}
	return text + ", " + m.System
}

// Key identifies a run in a file.
type Key struct{ Instance, Config string }

// Key is the identity of the record.
func (r *Record) Key() Key { return Key{r.Instance, r.Config} }

// Trusted reports whether the answer stood its check.
func (r *Record) Trusted() bool { return r.Verdict == Solved || r.Verdict == Open }

// Attained is a value that the record's point proves attainable, and so may hold against the claims
// of other runs. It is nil if there is none, as when the point gains from a tolerance on integrality.
func (r *Record) Attained() *float64 {
	const noise = 1e-9
	switch {
	case r.Rounded != nil:
		return r.Rounded.Objective
	case r.Model.Integers > 0 && r.Violation > noise: // the point is not stored, so it cannot be rounded now
		return nil
	}
	return r.Objective
}
