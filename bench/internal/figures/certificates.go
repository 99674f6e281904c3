package main

import (
	"fmt"
	"strconv"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/base/table"
)

// certificates measures how often certify=1 proves a point exactly feasible, and what that costs.
func certificates(r *runner) error {
	c, err := r.measure(experiment{
		file: "certificates", instances: []string{r.path("minlplib/quick.txt")},
		configs: []config{sunder, sunderWith("certify", "certify=1")}, seconds: 1,
	})
	if err != nil {
		return err
	}
	t := &table.Table{Heading: []string{"options", "instances", "solved", "certified", "time"}}
	for k, s := range summaries(c) {
		certified := count(c.Runs(k), func(r *result.Record) bool { return r.Certified })
		t.Add([]string{"none", "certify=1"}[k], strconv.Itoa(len(c.Instances)), solvedCount(s), strconv.Itoa(certified), fmt.Sprintf("%.3f", s.Time))
	}
	return publish(performancePage, r.target, t, r.caption(c))
}
