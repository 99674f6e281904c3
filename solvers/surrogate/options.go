package surrogate

import (
	"strconv"

	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/aggregate"
)

// noTarget is the default of the option target, which no objective value reaches.
const noTarget = 1e300

// option is a Param, and what it does to the settings. Sense is the model's.
type option struct {
	solvers.Param
	apply func(s *aggregate.Settings, o solvers.Options, sense float64)
}

var presetParam = solvers.Param{
	Name: "surrogate.preset", Default: "default", Choices: []string{"default", "plain", "nostab", "nosupp", "noearly"},
	Help: "one of the paper's five settings; the other options override it",
}

// presets change the defaults. As in the paper's experiments, all keep the refined relaxation.
var presets = map[string]func(*aggregate.Settings){
	"default": func(*aggregate.Settings) {},
	"plain": func(s *aggregate.Settings) {
		s.StopEarly, s.Symmetry, s.Alpha, s.FixSupport, s.Radius = false, aggregate.NoSymmetry, 1, false, 0
		s.KeepConvex, s.FromDuals, s.Grow, s.Reuse, s.ManyPoints = false, false, false, false, false
	},
	"nostab":  func(s *aggregate.Settings) { s.FixSupport, s.Radius = false, 0 },
	"nosupp":  func(s *aggregate.Settings) { s.FixSupport = false },
	"noearly": func(s *aggregate.Settings) { s.Alpha = 1 },
}

type settings = aggregate.Settings

var options = []option{
	whole("k", "number of aggregations", 1, 64, func(s *settings) *int { return &s.K }),
	whole("iterlim", "most sub-problems to solve; 0 stops at the MILP relaxation", 0, 1e9, func(s *settings) *int { return &s.Iterations }),
	toggle("refined", "start from the root's linear relaxation, box and objective cutoff", func(s *settings) *bool { return &s.Refined }),
	toggle("earlystop", "end a sub-problem at a point that shows that its weights are of no use", func(s *settings) *bool { return &s.StopEarly }),
	{
		solvers.Param{
			Name: "surrogate.target", Default: "1e300", Min: -noTarget, Max: noTarget,
			Help: "with earlystop, seek only bounds beyond this one; ±1e300 for none",
		},
		func(s *settings, o solvers.Options, sense float64) {
			if target, err := strconv.ParseFloat(o.Params["surrogate.target"], 64); err == nil && -noTarget < target && target < noTarget {
				s.Target = sense * target
			}
		},
	},
	share("stride", "with earlystop, share of the gap that a step is at first to close", func(s *settings) *float64 { return &s.Stride }),
	{
		symmetryParam,
		func(s *settings, o solvers.Options, _ float64) {
			s.Symmetry = aggregate.Symmetry(symmetryParam.Text(o))
		},
	},
	share("alpha", "end the master at this share of its last bound; 1 solves it fully", func(s *settings) *float64 { return &s.Alpha }),
	toggle("filter", "at first, weigh only the constraints that the MILP relaxation violates", func(s *settings) *bool { return &s.Filter }),
	toggle("support", "keep the zeros of improving weights", func(s *settings) *bool { return &s.FixSupport }),
	share("trust", "radius of the trust region around improving weights; 0 for none", func(s *settings) *float64 { return &s.Radius }),
	whole("reset", "iterations without progress that lift the support, trust region and filter", 1, 1e9, func(s *settings) *int { return &s.Patience }),
	toggle("keepconvex", "keep convex constraints as they are, and aggregate only the others", func(s *settings) *bool { return &s.KeepConvex }),
	toggle("duals", "start from the duals of the root's LP and of the incumbent", func(s *settings) *bool { return &s.FromDuals }),
	toggle("grow", "go through 1 to k aggregations, each from the best weights before", func(s *settings) *bool { return &s.Grow }),
	toggle("reuse", "keep a sub-problem's program and pseudo-costs while the support stays", func(s *settings) *bool { return &s.Reuse }),
	toggle("points", "give the master every point that a sub-problem finds", func(s *settings) *bool { return &s.ManyPoints }),
}

var symmetryParam = solvers.Param{
	Name: "surrogate.symmetry", Default: string(aggregate.Defaults().Symmetry),
	Choices: []string{string(aggregate.ByFirst), string(aggregate.ByDiagonal), string(aggregate.NoSymmetry)},
	Help:    "how the master orders the aggregations",
}

// numeric declares an option for a field of the settings, whose default is the field's.
func numeric[T any](p solvers.Param, field func(*settings) *T, read func(solvers.Param, solvers.Options) T, format func(T) string) option {
	defaults := aggregate.Defaults()
	p.Name, p.Default = "surrogate."+p.Name, format(*field(&defaults))
	return option{p, func(s *settings, o solvers.Options, _ float64) { *field(s) = read(p, o) }}
}

func whole(name, help string, least, most float64, field func(*settings) *int) option {
	return numeric(solvers.Param{Name: name, Help: help, Min: least, Max: most, Whole: true}, field, solvers.Param.Int, strconv.Itoa)
}

func share(name, help string, field func(*settings) *float64) option {
	format := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	return numeric(solvers.Param{Name: name, Help: help, Max: 1}, field, solvers.Param.Float, format)
}

func toggle(name, help string, field func(*settings) *bool) option {
	format := func(on bool) string { return map[bool]string{false: "0", true: "1"}[on] }
	return numeric(solvers.Param{Name: name, Help: help, Max: 1, Whole: true}, field, solvers.Param.On, format)
}

func params() []solvers.Param {
	all := []solvers.Param{presetParam}
	for _, o := range options {
		all = append(all, o.Param)
	}
	return all
}

// settingsOf applies the preset, and then the options that the user has set.
func settingsOf(o solvers.Options, sense float64) settings {
	s := aggregate.Defaults()
	presets[presetParam.Text(o)](&s)
	for _, option := range options {
		if _, set := o.Params[option.Name]; set {
			option.apply(&s, o, sense)
		}
	}
	return s
}
