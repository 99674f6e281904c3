package cluster

import (
	"os"
	"reflect"
	"testing"

	"github.com/sunder-solver/sunder/internal/model/subtree"
)

// The files were encoded by release 0.1.0. Gob matches fields by name, and silently drops one that is renamed.
func TestMessagesOfProtocolOneAreRead(t *testing.T) {
	tree := subtree.Subtree{Nodes: []byte{1}, Bound: 2, Open: 3}
	tally := subtree.Tally{Floor: 4, Abandoned: 5, Unbounded: true, Effort: subtree.Effort{Nodes: 6, Work: 7, Steps: 8}}
	for name, want := range map[string]any{
		"advertisement": &advertisement{"s", 1, true},
		"problem": &problem{
			Problem: subtree.Problem{Method: "m", Format: "f", Program: "p", Slack: true, Root: []byte{1}},
			Model:   []byte{2}, Terms: sharedOptions{1, 2, 3, []float64{4}, map[string]string{"a": "b"}},
		},
		"report":    &report{"w", []float64{1}, "t", true, true, "r", []part{{"i", tree}}, true, tally},
		"heartbeat": &heartbeat{"w", true, true, "f", "t", "s", 1, 2, 3, 4},
		"command":   &command{"s", 1, true, true, "r"},
		"incumbent": &incumbent{[]float64{1}, 2},
		"pool":      &subtreePool{map[string]*poolEntry{"i": {Subtree: tree, Ticket: "t", Losses: 1}}, tally, []float64{9}},
	} {
		got := reflect.New(reflect.TypeOf(want).Elem()).Interface()
		data, err := os.ReadFile("testdata/" + name + ".gob")
		if err == nil {
			err = decode(data, got)
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}
