package compare

import (
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/bench/internal/result"
)

func TestTechniquesAreSummedOverRuns(t *testing.T) {
	run := func(techniques ...result.Technique) *result.Record {
		return &result.Record{Statistics: result.Statistics{Techniques: techniques}}
	}
	got := Techniques([]*result.Record{
		run(result.Technique{Name: "obbt", Calls: 1, Work: 10, Bounds: 3}, result.Technique{Name: "LP", Calls: 5, Work: 10}),
		run(result.Technique{Name: "obbt", Calls: 2, Work: 10}, result.Technique{Name: "LP", Calls: 5, Work: 30, Pruned: 2}),
		run(result.Technique{Name: "LP", Calls: 5, Work: 20, Pruned: 1}),
		run(),
	})
	want := []TechniqueTotal{
		{result.Technique{Name: "LP", Calls: 15, Work: 60, Pruned: 3}, 3, 2, 0.75, 0.75},
		{result.Technique{Name: "obbt", Calls: 3, Work: 20, Bounds: 3}, 2, 1, 0.25, 0.375},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}
