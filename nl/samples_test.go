package nl_test

import (
	"testing"

	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/nl"
)

func TestSamples(t *testing.T) {
	for _, sample := range modeltest.Samples(t, "nl") {
		t.Run(sample.Name, func(t *testing.T) {
			m, header, err := nl.ReadFile(sample.Path)
			if sample.Has("imported-function") {
				modeltest.MustFail(t, err, sample.Name, "imported function")
				return
			}
			modeltest.Must(t, err)
			sample.Check(t, m)
			for _, encoding := range encodings {
				roundTrip(t, m, encoding)
			}
			if got := header.Encoding == nl.Binary; got != sample.Has("binary") {
				t.Errorf("binary: %v", got)
			}
			if got := len(m.Assertions) > 0; got != sample.Has("logical") {
				t.Errorf("has logical constraints: %v", got)
			}
			if sample.Has("names") && (m.Variables[0].Name == "" || m.Constraints[0].Name == "") {
				t.Error("the names are missing")
			}
		})
	}
}
