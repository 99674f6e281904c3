package run

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/nl"
)

// answer is what a solver says, unchecked. Its point is nil if it has none.
type answer struct {
	status     result.Status
	message    string
	point      []float64
	bound      *float64
	nodes      *int64
	seconds    float64
	incumbents []result.Incumbent
	statistics result.Statistics
}

// reply is the JSON of "sunder solve --json", which the peers' scripts write too.
type reply struct {
	Status     result.Status
	Message    string
	Method     string
	Bound      *float64
	Nodes      *int64
	Seconds    float64
	Variables  []struct{ Value *float64 }
	Incumbents []result.Incumbent
	Stats      map[string]any
	Techniques []result.Technique
	Certified  bool
}

func (r reply) statistics() result.Statistics {
	s := result.Statistics{Stats: map[string]float64{}, Techniques: r.Techniques, Certified: r.Certified}
	for name, value := range r.Stats {
		if number, isNumber := value.(float64); isNumber {
			s.Stats[name] = number
		}
	}
	return s
}

func (w workspace) readJSON(file string) (r reply, err error) {
	data, err := os.ReadFile(w.path(file))
	if err != nil || len(data) == 0 {
		return r, errors.New("no answer")
	}
	if err := json.Unmarshal(data, &r); err != nil {
		return r, fmt.Errorf("unreadable answer: %w", err)
	}
	return r, nil
}

func (w workspace) readAnswer(file string) (answer, error) {
	r, err := w.readJSON(file)
	if err != nil {
		return answer{}, err
	}
	if !slices.Contains([]result.Status{result.Optimal, result.Infeasible, result.Unbounded, result.Limit, result.Error}, r.Status) {
		return answer{}, fmt.Errorf("unknown status %q", r.Status)
	}
	a := answer{r.Status, r.Message, nil, r.Bound, r.Nodes, r.Seconds, r.Incumbents, r.statistics()}
	for _, v := range r.Variables {
		value := math.NaN()
		if v.Value != nil {
			value = *v.Value
		}
		a.point = append(a.point, value)
	}
	return a, nil
}

func (w workspace) readSol(name string) (answer, error) {
	file, err := os.Open(w.path(name))
	if err != nil {
		return answer{}, errors.New("no .sol file")
	}
	defer func() { _ = file.Close() }()
	s, err := nl.ReadSolution(file, name)
	if err != nil {
		return answer{}, err
	}
	a := answer{status: statusOf(s.Code), message: fmt.Sprintf("solve_result_num %d: %s", s.Code, s.Message)}
	if len(s.Primal) > 0 {
		a.point = s.Primal
	}
	for _, suffix := range s.Suffixes {
		if suffix.Name == "bestbound" && (suffix.Target == expr.OnObjectives || suffix.Target == expr.OnProblem) {
			if bound := suffix.Values[0]; !math.IsNaN(bound) { // AMPL's library leaves out a value of 0
				a.bound = &bound
			}
		}
	}
	return a, nil
}

// statusOf reads AMPL's solve_result_num. The hundreds, "solved, but perhaps not", prove nothing.
func statusOf(code int) result.Status {
	if code < 0 || code >= 500 {
		return result.Error
	}
	return [...]result.Status{result.Optimal, result.Limit, result.Infeasible, result.Unbounded, result.Limit}[code/100]
}
