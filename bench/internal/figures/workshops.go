package main

import (
	"fmt"

	"github.com/sunder-solver/sunder/internal/base/table"
	"github.com/sunder-solver/sunder/internal/model/families"
)

// workshops measures how the time of the defaults grows with the number of scenarios.
func workshops(r *runner) error {
	kinds := []struct {
		name, description string
		machines          int
		binary            bool
		risk              families.Risk
	}{
		{"mean", "mean cost", 2, false, families.Mean},
		{"expectation", "with an expectation row", 2, false, families.Capped},
		{"cvar", "conditional value at risk", 2, false, families.Tail},
		{"binary", "binary design of four machines", 4, true, families.Mean},
	}
	sizes := []int{10, 50, 250}
	name := func(kind string, scenarios int) string { return fmt.Sprintf("%s_%04d", kind, scenarios) }
	e := experiment{file: "workshops", configs: []config{sunder}, seconds: 10, gap: 0.01}
	for _, kind := range kinds {
		for _, scenarios := range sizes {
			path, err := r.writeModel(name(kind.name, scenarios), families.Workshop(scenarios, kind.machines, kind.binary, kind.risk, 1))
			if err != nil {
				return err
			}
			e.instances = append(e.instances, path)
		}
	}
	c, err := r.measure(e)
	if err != nil {
		return err
	}
	t := &table.Table{Heading: row("workshop", sizes, func(n int) string { return fmt.Sprint(n, " scenarios") })}
	for _, kind := range kinds {
		t.Add(row(kind.description, sizes, func(n int) string { return timeOrGap(instance(c, name(kind.name, n)).Runs[0]) })...)
	}
	return publish(performancePage, r.target, t, r.caption(c))
}
