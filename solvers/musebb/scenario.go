package musebb

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/bounder"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/parallel"
	"github.com/sunder-solver/sunder/solvers/internal/template"
)

// scenario is a compiled scenario. Only one worker at a time has it.
type scenario struct {
	*program
	// variables counts the first stage's and its own, which are the first columns of the program.
	variables int
	// data is the box of the program's model for this scenario, and root what propagation makes of it.
	data, root  box
	relaxations int64
}

// program is a compiled model for one scenario, or for all that differ only in data.
type program struct {
	*engine.Program
	// bounders has one for each worker, or just one if the program is not shared.
	bounders []*bounder.Bounder
}

// load gives a worker the scenario's root box.
func (sc *scenario) load(worker int) *bounder.Bounder {
	b := &sc.bounders[worker%len(sc.bounders)]
	if *b == nil {
		*b = bounder.New(sc.Program)
	}
	(*b).Load(sc.root)
	return *b
}

// compile prepares the scenarios and the root's first-stage box, and reports whether they may be feasible.
func (s *search) compile(slack float64) bool {
	config := engine.Config{Reusable: true, Light: true, FeasibilityTolerance: s.options.FeasibilityTolerance, Slack: slack}
	s.scenarios, s.programs = make([]scenario, len(s.stages.Scenarios)), 0
	s.root = template.Bounds(s.stages.First)
	s.upper = newUpperBounds(s)
	shapes := make([][]int, s.stages.Shapes)
	for k, sc := range s.stages.Scenarios {
		shapes[sc.Shape] = append(shapes[sc.Shape], k)
	}
	for _, members := range shapes {
		s.programs += s.share(members, config)
	}
	feasible := s.inParallel(func(worker, k int) bool {
		sc, m := &s.scenarios[k], s.stages.Scenarios[k].Model
		if sc.variables = len(m.Variables); sc.program == nil {
			sc.program, sc.data = s.newProgram(m, config, 1), template.Bounds(m)
		}
		if sc.Infeasible() {
			return false
		}
		b := sc.load(worker)
		feasible := b.Confine(sc.data) && b.Propagate()
		sc.root = slices.Clone(b.Box())
		return feasible
	})
	for k := range s.scenarios {
		feasible = feasible && s.ctx.Err() == nil && intersect(s.root, s.scenarios[k].root)
	}
	return feasible
}

func (s *search) newProgram(m *expr.Model, config engine.Config, workers int) *program {
	return &program{compileScenario(s.ctx, s.stages.First, m, config), make([]*bounder.Bounder, workers)}
}

// compileScenario compiles a scenario's model together with the constraints of the first stage.
func compileScenario(ctx context.Context, first, m *expr.Model, config engine.Config) *engine.Program {
	m = m.Clone()
	imported := func(body expr.ID) expr.ID { return m.Import(&first.Graph, []expr.ID{body}, m.Var)[0] }
	for _, pair := range first.Complements {
		m.Complements = append(m.Complements, expr.Complement{Constraint: len(m.Constraints) + pair.Constraint, Variable: pair.Variable})
	}
	for _, row := range first.Constraints {
		m.Constrain(row.Name, row.Lower, imported(row.Body), row.Upper)
	}
	for _, a := range first.Assertions {
		m.Assertions = append(m.Assertions, expr.Assertion{Name: a.Name, Body: imported(a.Body)})
	}
	m.Sets = append(m.Sets, first.Sets...)
	compiled, _ := engine.Compile(ctx, m, config) // no debug solution, so no error
	return compiled
}

// share gives the scenarios of one shape one program, where that does no harm. It counts the programs that they need.
func (s *search) share(members []int, config engine.Config) int {
	const growth = 2
	models := make([]*expr.Model, len(members))
	for i, k := range members {
		models[i] = s.stages.Scenarios[k].Model
	}
	compiled, boxes := template.Share(models, growth, func(m *expr.Model) *engine.Program { return compileScenario(s.ctx, s.stages.First, m, config) })
	if compiled == nil {
		return len(members)
	}
	shared := &program{compiled, make([]*bounder.Bounder, s.workers())}
	for i, k := range members {
		s.scenarios[k].program, s.scenarios[k].data = shared, boxes[i]
	}
	return 1
}

func (s *search) workers() int { return min(max(s.options.Threads, 1), len(s.scenarios)) }

// inParallel calls work for each scenario. It stops early when a call fails, which it reports,
// and when the context ends, which it does not.
func (s *search) inParallel(work func(worker, k int) bool) bool {
	var (
		next   atomic.Int64
		failed atomic.Bool
	)
	count := int64(len(s.scenarios))
	batch := 1 + count/int64(32*s.workers())
	parallel.Run(s.workers(), func(worker int) {
		for from := next.Add(batch) - batch; from < count; from = next.Add(batch) - batch {
			for k := from; k < min(from+batch, count); k++ {
				if failed.Load() || s.ctx.Err() != nil {
					return
				}
				if !work(worker, int(k)) {
					failed.Store(true)
				}
			}
		}
	})
	return !failed.Load()
}
