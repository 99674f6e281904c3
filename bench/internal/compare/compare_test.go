package compare

import (
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/minlplib"
)

// record is a run with a limit of 15 s on an instance whose optimum is 100.
func record(config, instance string, verdict result.Verdict, seconds, objective, bound float64, nodes int64) result.Record {
	optimum, status := 100.0, result.Optimal
	if verdict == result.Open {
		status = result.Limit
	}
	return result.Record{
		Config: config, Instance: instance, Verdict: verdict, Seconds: seconds, Nodes: &nodes,
		Claim:     result.Claim{Status: status, Objective: &objective, Bound: &bound},
		Reference: &minlplib.Reference{Primal: &optimum}, Settings: result.Settings{TimeLimit: 15, Gap: 1e-4},
	}
}

func compared(t *testing.T, baseline *Source, sources ...Source) *Comparison {
	t.Helper()
	c, err := New(sources, baseline, "")
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestMeasuresInBothSenses(t *testing.T) {
	for _, sense := range []float64{1, -1} {
		records := []result.Record{
			record("a", "p1", result.Solved, 0, 100, 100, 300), record("b", "p1", result.Solved, 3, 100, 100, 0),
			record("a", "p2", result.Open, 15.1, 125, 60, 9), record("b", "p2", result.Open, 15, 100, 90, 9),
			record("a", "q", result.Wrong, 1, 50, 50, 9), record("b", "q", result.Solved, 0, 100, 100, 9),
			record("a", "lonely", result.Solved, 1, 100, 100, 9),
		}
		records[2].Incumbents = []result.Incumbent{{Seconds: 1, Objective: sense * 200}, {Seconds: 5, Objective: sense * 125}}
		for k := range records {
			r := &records[k]
			r.Model.Maximize = sense < 0
			*r.Objective, *r.Bound, *r.Reference.Primal = sense**r.Objective, sense**r.Bound, sense*100
		}
		c := compared(t, nil, Source{Records: records})
		for k, want := range [][]float64{ // solved, wrong, time, nodes, gap, primal integral, gap closed
			{1, 1, math.Cbrt(1*16*16) - 1, 300, (0 + 65.0/125 + 1) / 3, (0 + (1 + 4*0.5 + 10*0.2) + 15) / 3, math.NaN()},
			{2, 0, math.Cbrt(4*16*1) - 1, 0, 0.1 / 3, (3 + 15 + 0) / 3, (0.75 + 1) / 2},
			{2, 0, math.Cbrt(1*16*1) - 1, 0, 0.1 / 3, (0 + 5 + 0) / 3.0, (0.75 + 1) / 2},
		} {
			s := c.Overall().Summaries[k]
			got := []float64{float64(s.Verdicts[result.Solved]), float64(s.Verdicts[result.Wrong]), s.Time, s.Nodes, s.Gap, s.PrimalIntegral, s.GapClosed}
			if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 || math.IsNaN(a) && math.IsNaN(b) }) {
				t.Errorf("sense %g, %s: got %v, want %v", sense, s.Config, got, want)
			}
		}
		if in := c.Instances[1]; in.GapClosed(in.Runs[0], in.Runs[1]) != -0.75 {
			t.Errorf("a loss is not the opposite of the gain: %v", in.GapClosed(in.Runs[0], in.Runs[1]))
		}
		if f := c.ByFamily(); len(f) != 2 || f[0].Name != "p" || f[0].Size != 2 || c.MostDifferent(1)[0].Name != "q" || len(c.Notes) != 1 {
			t.Errorf("families %v, notes %q", f, c.Notes)
		}
	}
}

func TestOnlyNewWrongAnswersCount(t *testing.T) {
	old := &Source{Records: []result.Record{record("a", "p", result.Wrong, 1, 1, 1, 1), record("a", "q", result.Solved, 1, 100, 100, 1)}}
	var now Source
	for _, name := range []string{"p", "q", "r"} {
		now.Records = append(now.Records, record("a", name, result.Wrong, 1, 1, 1, 1))
	}
	c := compared(t, old, now)
	if w := c.NewlyWrong; len(w) != 2 || w[0].Instance != "q" || w[1].Instance != "r" || c.Configs[0].Against != 1 {
		t.Errorf("newly wrong %v, configurations %v", w, c.Configs)
	}
}

func TestFilesAreRivalsOrParts(t *testing.T) {
	file := func(name, instance string) Source {
		return Source{name, []result.Record{record("a", instance, result.Solved, 1, 100, 100, 1)}}
	}
	if got := compared(t, nil, file("x", "p"), file("y", "p")).Names(); !slices.Equal(got, []string{"a (x)", "a (y)"}) {
		t.Errorf("rivals are %q", got)
	}
	if c := compared(t, nil, file("x", "p"), file("y", "q")); len(c.Configs) != 1 || len(c.Instances) != 2 {
		t.Errorf("parts give %v", c)
	}
}

func TestRunsCheckEachOtherWithoutReference(t *testing.T) {
	records := []result.Record{record("a", "p", result.Solved, 1, 7, 7, 1), record("b", "p", result.Open, 1, 5, 0, 1)}
	records[0].Reference, records[1].Reference = nil, nil
	if runs := compared(t, nil, Source{Records: records}).Instances[0].Runs; runs[0].Verdict != result.Wrong || runs[1].Verdict != result.Open {
		t.Errorf("verdicts %s and %s", runs[0].Verdict, runs[1].Verdict)
	}
}

func TestOnlyAnAttainedValueRefutesABound(t *testing.T) {
	better := 90.0
	for name, c := range map[string]struct {
		rounded   *result.Rounded
		violation float64
		want      result.Verdict
	}{
		"feasible when rounded":    {&result.Rounded{Objective: &better}, 1e-6, result.Wrong},
		"infeasible when rounded":  {&result.Rounded{}, 1e-6, result.Solved},
		"old record, exact":        {nil, 0, result.Wrong},
		"old record, in tolerance": {nil, 1e-6, result.Solved},
	} {
		ours, peer := record("a", "p", result.Solved, 1, 100, 100, 1), record("b", "p", result.Solved, 1, better, better, 1)
		ours.Reference, peer.Reference, peer.Model.Integers, peer.Rounded, peer.Violation = nil, nil, 1, c.rounded, c.violation
		if runs := compared(t, nil, Source{Records: []result.Record{ours, peer}}).Instances[0].Runs; runs[0].Verdict != c.want || runs[1].Verdict != result.Solved {
			t.Errorf("%s: the verdicts are %s and %s", name, runs[0].Verdict, runs[1].Verdict)
		}
	}
}

func TestRunsThatWaitedAreNoted(t *testing.T) {
	run := func(instance string, seconds, processor float64) result.Record {
		return result.Record{Instance: instance, Config: "a", Verdict: result.Open, Seconds: seconds, CPUSeconds: processor}
	}
	c, err := New([]Source{{Records: []result.Record{run("busy", 10, 9.9), run("waiting", 10, 5), run("short", 0.1, 0.01), run("old", 10, 0)}}}, nil, "")
	if err != nil || !slices.Contains(c.Notes, "Runs that had under 80% of a core, and so may have been slowed by other work: 1.") {
		t.Errorf("%v: %q", err, c.Notes)
	}
}
