package families

import (
	"math/rand/v2"

	"github.com/sunder-solver/sunder/expr"
)

// Risk says how the costs of scenarios make an objective, and what ties them beside the first stage.
type Risk int

// The attitudes to risk.
const (
	Mean      Risk = iota
	Capped         // the mean, with a cap on the expected use of a resource
	Chance         // the mean, and a share of the scenarios may miss their demand
	Tail           // the conditional value at risk, whose threshold has no bounds
	WorstCase      // the largest cost
	Risks          // counts them
)

func seeded(family string, size int, seed uint64) builder {
	b := newBuilder(family, size)
	b.random = rand.New(rand.NewPCG(seed, uint64(size)))
	return b
}

// unit is a machine with a capacity, which may be off, whose yield falls with its speed and whose
// running cost is concave. It gives its output, its cost and its speed.
func (b builder) unit(capacity expr.ID) (output, cost, speed expr.ID) {
	on, load, speed := b.Integer("", 0, 1), b.Continuous("", 0, 10), b.Continuous("", 0.5, 2)
	b.Constrain("", -infinity, b.Sub(load, b.Scale(10, on)), 0)
	b.Constrain("", -infinity, b.Sub(load, b.Mul(capacity, speed)), 0)
	output = b.Sub(load, b.Scale(b.between(0.1, 0.25), b.Mul(load, speed)))
	return output, b.Add(b.Scale(b.between(0.5, 3), on), b.Scale(b.between(1, 3), b.Apply(expr.OpSqrt, b.Add(load, b.Const(0.1))))), speed
}

// Workshop has a machine for each capacity, sized before the demand is known. A binary design
// picks each machine in one size or not at all, and at most all but one of them.
func Workshop(scenarios, machines int, binary bool, risk Risk, seed uint64) *expr.Model {
	b := seeded("workshop", scenarios, seed)
	var capacities, choices, investment, costs, resource []expr.ID
	for range machines {
		if binary {
			choices = append(choices, b.Integer("", 0, 1))
			capacities = append(capacities, b.Scale(b.between(2, 5), choices[len(choices)-1]))
			investment = append(investment, b.Scale(b.between(1, 5), choices[len(choices)-1]))
		} else {
			capacities = append(capacities, b.Continuous("", 0.2, 6))
			investment = append(investment, b.Scale(b.between(1, 2), b.Pow(capacities[len(capacities)-1], b.Const(0.7))))
		}
	}
	if len(choices) > 2 {
		b.Constrain("", -infinity, b.Add(choices...), float64(machines-1))
	}
	for range scenarios {
		demand := b.between(1, 4) * float64(machines)
		missing := b.Continuous("", 0, demand)
		outputs, cost := []expr.ID{missing}, []expr.ID{b.Scale(b.between(3, 5), missing)}
		for _, capacity := range capacities {
			output, running, speed := b.unit(capacity)
			if outputs, cost = append(outputs, output), append(cost, running); risk == Capped {
				resource = append(resource, b.Square(speed))
			}
		}
		b.Constrain("", demand, b.Add(outputs...), infinity)
		if costs = append(costs, b.Add(cost...)); risk == Chance {
			resource = append(resource, b.Integer("", 0, 1))
			b.Constrain("", -infinity, b.Sub(missing, b.Scale(demand, resource[len(resource)-1])), 0.1*demand)
		}
	}
	if resource != nil {
		b.Constrain("", -infinity, b.Add(resource...), map[Risk]float64{Capped: 0.6, Chance: 0.12}[risk]*float64(len(resource)))
	}
	b.Minimize(b.Add(append(investment, b.riskMeasure(costs, risk))...))
	return b.Model
}

// riskMeasure makes one objective of the costs of the scenarios.
func (b builder) riskMeasure(costs []expr.ID, risk Risk) expr.ID {
	if risk != Tail && risk != WorstCase {
		return b.Scale(1/float64(len(costs)), b.Add(costs...))
	}
	threshold := b.Continuous("", -infinity, infinity)
	parts := []expr.ID{threshold}
	for _, cost := range costs {
		room := threshold
		if risk == Tail {
			excess := b.Continuous("", 0, infinity)
			room, parts = b.Add(threshold, excess), append(parts, b.Scale(1/(0.4*float64(len(costs))), excess))
		}
		b.Constrain("", -infinity, b.Sub(cost, room), 0)
	}
	return b.Add(parts...)
}

// Expansion is a tree of three stages: a machine is sized, may be enlarged in each branch, and is run in each leaf.
func Expansion(branches, leaves int, seed uint64) *expr.Model {
	b := seeded("expansion", branches*leaves, seed)
	built := b.Continuous("", 0.2, 6)
	costs := []expr.ID{b.Scale(1.5, b.Pow(built, b.Const(0.7)))}
	for range branches {
		capacity, enlarged, trend := b.Continuous("", 0.2, 6), b.Integer("", 0, 1), b.between(1, 5)
		b.Constrain("", 0, b.Sub(capacity, built), infinity)
		b.Constrain("", -infinity, b.Sub(b.Sub(capacity, built), b.Scale(6, enlarged)), 0)
		costs = append(costs, b.Scale(1/float64(branches), b.Add(b.Scale(0.5, enlarged), b.Sub(capacity, built))))
		for range leaves {
			missing := b.Continuous("", 0, 7)
			output, running, _ := b.unit(capacity)
			b.Constrain("", trend*b.between(0.7, 1.3), b.Add(output, missing), infinity)
			costs = append(costs, b.Scale(1/float64(branches*leaves), b.Add(running, b.Scale(4, missing))))
		}
	}
	b.Minimize(b.Add(costs...))
	return b.Model
}

// Lots is a chain of periods in which machines make a product for a stock. With ramps, their
// speeds may change only a little from one period to the next.
func Lots(periods, machines int, ramps bool, seed uint64) *expr.Model {
	b := seeded("lots", periods, seed)
	stock, speeds := b.Const(1), make([]expr.ID, machines)
	var costs []expr.ID
	for t := range periods {
		bought, next := b.Continuous("", 0, 20), b.Continuous("", 0, 4)
		supply := []expr.ID{stock, bought, b.Scale(-1, next)}
		for u := range speeds {
			output, running, speed := b.unit(b.Const(2 + float64(u)))
			if ramps && t > 0 {
				b.Constrain("", -0.4, b.Sub(speed, speeds[u]), 0.4)
			}
			supply, costs, speeds[u] = append(supply, output), append(costs, running), speed
		}
		demand := b.between(1, 3) * float64(machines)
		b.Constrain("", demand, b.Add(supply...), demand)
		stock, costs = next, append(costs, b.Scale(4, bought), b.Scale(0.3, next))
	}
	b.Minimize(b.Add(costs...))
	return b.Model
}

// Tank is a chain of periods in which a tank mixes two feeds, and sells at a price that falls with
// the impurity. Its level and its concentration are in products of two periods each.
func Tank(periods int, seed uint64) *expr.Model {
	b := seeded("tank", periods, seed)
	level, impurity := b.Const(2), b.Const(0.5)
	var costs []expr.ID
	for range periods {
		clean, dirty, sold := b.Continuous("", 0, 2), b.Continuous("", 0, 2), b.Continuous("", 0, b.between(1, 3))
		nextLevel, nextImpurity := b.Continuous("", 1, 5), b.Continuous("", 0, 1)
		b.Constrain("", 0, b.Sub(b.Add(level, clean, dirty), b.Add(sold, nextLevel)), 0)
		b.Constrain("", 0, b.Sub(b.Add(b.Mul(level, impurity), dirty), b.Add(b.Mul(sold, nextImpurity), b.Mul(nextLevel, nextImpurity))), 0)
		costs = append(costs, b.Scale(b.between(3, 6), clean), b.Scale(b.between(1, 2), dirty), b.Scale(-b.between(6, 8), sold),
			b.Scale(4, b.Mul(sold, b.Square(nextImpurity))))
		level, impurity = nextLevel, nextImpurity
	}
	b.Minimize(b.Add(costs...))
	return b.Model
}

// Depots opens some of many depots, each of which serves a few of the customers of each scenario at a concave cost.
func Depots(scenarios, depots int, seed uint64) *expr.Model {
	b := seeded("depots", scenarios, seed)
	var open, costs []expr.ID
	for range depots {
		open = append(open, b.Integer("", 0, 1))
		costs = append(costs, b.Scale(b.between(0.2, 1), open[len(open)-1]))
	}
	b.Constrain("", -infinity, b.Add(open...), 0.5*float64(depots))
	for range scenarios {
		supply := []expr.ID{b.Continuous("", 0, 10)}
		costs = append(costs, b.Scale(6/float64(scenarios), supply[0]))
		for _, depot := range open {
			sent := b.Continuous("", 0, 4)
			b.Constrain("", -infinity, b.Sub(sent, b.Scale(b.between(1, 4), depot)), 0)
			supply, costs = append(supply, sent), append(costs, b.Scale(b.between(1, 6)/float64(scenarios), b.Pow(sent, b.Const(0.8))))
		}
		b.Constrain("", b.between(3, 9), b.Add(supply...), infinity)
	}
	b.Minimize(b.Add(costs...))
	return b.Model
}
