package driver

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xrash/smetrics"

	"github.com/sunder-solver/sunder/internal/app/cluster"
	"github.com/sunder-solver/sunder/internal/app/cluster/access"
	"github.com/sunder-solver/sunder/osil"
	"github.com/sunder-solver/sunder/solvers"
)

// Option describes one key=value setting. Its Default is the text to show to users.
type Option struct {
	solvers.Param
	Aliases []string
	// file says that the value is a path, which Param does not check.
	file bool
	// text, if set, says what the value is instead of a number. It is not checked either, and may hold a secret.
	text string
	set  func(s *settings, v value)
}

// settings are the values of all options.
type settings struct {
	solvers.Options
	method                          string
	debugFile, checkpointFile       string
	outlev, objno, wantsol          int
	duals, findConflict, poolSearch bool
	hangLimit                       time.Duration
	poolSize                        int
	poolStub                        string
	cluster                         cluster.Config
	multiobj                        bool
	osolFile                        string
	osol                            *osil.Options
	// remarks on the options go into the log.
	remarks []string
	// given holds the options that the user set, in order.
	given []assignment
}

// The parts of wantsol.
const (
	wantFile = 1 << iota
	wantPrimals
	wantDuals
	wantNoMessage
)

func defaultSettings() settings {
	return settings{Options: solvers.DefaultOptions(), method: autoMethod, outlev: 1, objno: 1, duals: true, poolSearch: true, hangLimit: defaultHangLimit}
}

// Options lists the general options, and then those of each registered method.
func Options() []Option {
	options := append(generalOptions(), clusterOptions()...)
	for _, m := range solvers.Methods() {
		for _, p := range m.Params {
			options = append(options, Option{Param: p, set: func(s *settings, v value) {
				if s.Params == nil {
					s.Params = map[string]string{}
				}
				s.Params[p.Name] = string(v)
			}})
		}
	}
	return options
}

func generalOptions() []Option {
	inf, defaults := math.Inf(1), solvers.DefaultOptions()
	return []Option{{
		Param: solvers.Param{Name: "method", Default: autoMethod, Choices: methodNames(),
			Help: "The solution method."},
		Aliases: []string{"alg:method"},
		set:     func(s *settings, v value) { s.method = string(v) },
	}, {
		Param: solvers.Param{Name: "timelim", Default: "none", Max: inf,
			Help: "The time limit in seconds of wall time, which includes reading the model."},
		Aliases: []string{"timelimit", "time_limit", "lim:time", "maxtime", "limits/time", "reslim"},
		set:     func(s *settings, v value) { s.TimeLimit = time.Duration(v.limit(float64(time.Second))) },
	}, {
		Param: solvers.Param{Name: "nodelim", Default: "none", Max: inf, Whole: true,
			Help: "The most nodes to search; 0 and 1 both mean the root alone."},
		Aliases: []string{"nodelimit", "node_limit", "lim:nodes", "limits/nodes"},
		set:     func(s *settings, v value) { s.NodeLimit = v.limit(1) },
	}, {
		Param: solvers.Param{Name: "memlim", Default: "0", Max: inf,
			Help: "The memory limit in MB; 0 means 80% of the machine's or container's. Near the limit the search goes depth first, and then stops."},
		Aliases: []string{"memlimit", "memory_limit", "lim:mem", "limits/memory"},
		set:     func(s *settings, v value) { s.MemoryLimit = int64(math.Ceil(min(v.float(), 1<<40))) },
	}, {
		Param: solvers.Param{Name: "checkpoint", Default: "none",
			Help: "Save the search to this file, periodically and at the end. If the file exists, go on from it."},
		file: true,
		set:  func(s *settings, v value) { s.checkpointFile = string(v) },
	}, {
		Param: solvers.Param{Name: "hanglim", Default: fmt.Sprint(defaultHangLimit.Seconds()), Max: inf,
			Help: "Seconds after which one LP in CLP, or one iteration of Ipopt, is taken to hang, and the run ends with its best point."},
		set: func(s *settings, v value) { s.hangLimit = time.Duration(v.limit(float64(time.Second))) },
	}, {
		Param: solvers.Param{Name: "mipgap", Default: fmt.Sprint(defaults.RelativeGap), Max: inf,
			Help: "Stop when the gap, divided by the magnitude of the objective, is at most this."},
		Aliases: []string{"gap", "relgap", "rel_gap", "mip:gap", "epsr", "limits/gap", "mip_rel_gap", "optcr"},
		set:     func(s *settings, v value) { s.RelativeGap = min(v.float(), math.MaxFloat64) },
	}, {
		Param: solvers.Param{Name: "mipgapabs", Default: fmt.Sprint(defaults.AbsoluteGap), Max: inf,
			Help: "Stop when the gap, the distance between objective and bound, is at most this."},
		Aliases: []string{"absgap", "abs_gap", "mip:gapabs", "epsa", "limits/absgap", "mip_abs_gap", "optca"},
		set:     func(s *settings, v value) { s.AbsoluteGap = min(v.float(), math.MaxFloat64) },
	}, {
		Param: solvers.Param{Name: "cutoff", Default: "none", Min: -inf, Max: inf,
			Help: "Look only for points whose objective is better than this."},
		Aliases: []string{"alg:cutoff"},
		set:     func(s *settings, v value) { s.Cutoff = finite(v.float()) },
	}, {
		Param: solvers.Param{Name: "bestobjstop", Default: "none", Min: -inf, Max: inf,
			Help: "Stop at a point whose objective is at least as good as this."},
		Aliases: []string{"mip:bestobjstop"},
		set:     func(s *settings, v value) { s.ObjectiveTarget = finite(v.float()) },
	}, {
		Param: solvers.Param{Name: "bestbndstop", Default: "none", Min: -inf, Max: inf,
			Help: "Stop when the bound proves that no point is better than this."},
		Aliases: []string{"mip:bestbndstop", "bestbdstop"},
		set:     func(s *settings, v value) { s.BoundTarget = finite(v.float()) },
	}, {
		Param: solvers.Param{Name: "feastol", Default: fmt.Sprint(defaults.FeasibilityTolerance), Max: 1,
			Help: "The absolute violation allowed in a constraint. Bounds and integrality hold exactly."},
		Aliases: []string{"alg:feastol", "feasibilitytol", "absconfeastol", "numerics/feastol"},
		set:     func(s *settings, v value) { s.FeasibilityTolerance = v.float() },
	}, {
		Param: solvers.Param{Name: "certify", Default: "0", Max: 1, Whole: true,
			Help: "Move the point to the inside of the constraints, and prove it feasible without any tolerance."},
		set: func(s *settings, v value) { s.Certify = v.int() == 1 },
	}, {
		Param: solvers.Param{Name: "threads", Default: "0", Max: 4096, Whole: true,
			Help: "The most threads that a method may use; 0 means one for each core."},
		Aliases: []string{"tech:threads", "parallel/maxnthreads", "lp/threads"},
		set: func(s *settings, v value) {
			if s.Threads = v.int(); s.Threads == 0 {
				s.Threads = runtime.GOMAXPROCS(0)
			}
		},
	}, {
		Param: solvers.Param{Name: "seed", Default: "0", Max: math.MaxUint32, Whole: true,
			Help: "The seed of the random numbers."},
		Aliases: []string{"tech:seed", "randomization/randomseedshift"},
		set:     func(s *settings, v value) { s.Seed = int64(v.float()) },
	}, {
		Param: solvers.Param{Name: "outlev", Default: "1", Max: 5, Whole: true,
			Help: "0: no log. 1: the progress table and a summary. 2 or more: also every better point, and statistics."},
		Aliases: []string{"tech:outlev", "outputflag"},
		set:     func(s *settings, v value) { s.outlev = v.int() },
	}, {
		Param: solvers.Param{Name: "objno", Default: "1", Max: math.MaxInt32, Whole: true,
			Help: "Which objective to optimise, counted from 1; 0 asks for any feasible point."},
		Aliases: []string{"obj:no"},
		set:     func(s *settings, v value) { s.objno = v.int() },
	}, {
		Param: solvers.Param{Name: "multiobj", Default: "0", Max: 2, Whole: true,
			Help: "1 or 2: optimise all objectives, in turn or blended, by the suffixes objpriority, objweight, objabstol and objreltol."},
		Aliases: []string{"obj:multi"},
		set:     func(s *settings, v value) { s.multiobj = v.int() > 0 },
	}, {
		Param: solvers.Param{Name: "osol", Default: "none",
			Help: "An OSoL file with start values, branching priorities and options. The command line overrules its options."},
		file: true,
		set:  func(s *settings, v value) { s.osolFile = string(v) },
	}, {
		Param: solvers.Param{Name: "wantsol", Default: "0", Max: 15, Whole: true,
			Help: "Without -AMPL, a sum of 1: write the .sol file, 2: print the variables, 4: print the duals, 8: omit the summary."},
		Aliases: []string{"tech:wantsol"},
		set:     func(s *settings, v value) { s.wantsol = v.int() },
	}, {
		Param: solvers.Param{Name: "duals", Default: "1", Max: 1, Whole: true,
			Help: "Whether solution files get dual values and reduced costs, which cost one more local solve."},
		set: func(s *settings, v value) { s.duals = v.int() == 1 },
	}, {
		Param: solvers.Param{Name: "iisfind", Default: "0", Max: 1, Whole: true,
			Help: "For an infeasible model, name a small set of constraints and bounds that conflict, also in the suffix iis."},
		Aliases: []string{"iis", "alg:iisfind"},
		set:     func(s *settings, v value) { s.findConflict = v.int() == 1 },
	}, {
		Param: solvers.Param{Name: "sol:stub", Default: "none",
			Help: "Write the best distinct solutions to files of this name, with 1.sol, 2.sol and so on appended."},
		Aliases: []string{"solstub", "solutionstub", "ams_stub"},
		file:    true,
		set:     func(s *settings, v value) { s.poolStub = string(v) },
	}, {
		Param: solvers.Param{Name: "sol:poollimit", Default: "none", Min: 1, Max: math.MaxInt32, Whole: true,
			Help: "How many of the best distinct solutions to keep. With sol:stub alone, 10."},
		Aliases: []string{"poollimit", "solnlimit", "ams_limit"},
		set:     func(s *settings, v value) { s.poolSize = v.int() },
	}, {
		Param: solvers.Param{Name: "sol:poolmode", Default: "2", Max: 2, Whole: true,
			Help: "0: keep only the solutions met on the way. 1 or 2: also solve once more for each next best assignment of the integers."},
		Aliases: []string{"poolmode", "ams_mode"},
		set:     func(s *settings, v value) { s.poolSearch = v.int() > 0 },
	}, {
		Param: solvers.Param{Name: "debugsol", Default: "none",
			Help: "A solution file with a known optimal point. The solve fails at the first step that loses the point, and names the step."},
		file: true,
		set:  func(s *settings, v value) { s.debugFile = string(v) },
	}, {
		Param: solvers.Param{Name: "bestbound", Default: "1", Max: 1, Whole: true,
			Help: "Accepted for scripts written for other solvers: the suffix bestbound is always returned."},
		Aliases: []string{"return_bound", "mip:bestbound"},
		set:     func(*settings, value) {},
	}, {
		Param: solvers.Param{Name: "return_mipgap", Default: "3", Max: 7, Whole: true,
			Help: "Accepted for scripts written for other solvers: the suffixes relmipgap and absmipgap are always returned."},
		Aliases: []string{"mip:return_gap"},
		set:     func(*settings, value) {},
	}}
}

// Values says which values the option takes.
func (o Option) Values() string {
	kind := "number"
	if o.Whole {
		kind = "integer"
	}
	number := func(v float64) string { return strconv.FormatFloat(v, 'g', 10, 64) }
	switch {
	case o.file:
		return "file name"
	case o.text != "":
		return o.text
	case len(o.Choices) > 0:
		return strings.Join(o.Choices, ", ")
	case o.Whole && o.Max == o.Min+1:
		return number(o.Min) + " or " + number(o.Max)
	case math.IsInf(o.Min, -1):
		return kind
	case math.IsInf(o.Max, 1):
		return kind + " from " + number(o.Min)
	default:
		return kind + " from " + number(o.Min) + " to " + number(o.Max)
	}
}

// findOption finds an option by its name or an alias, in any letter case.
func findOption(name string) (Option, error) {
	typed := strings.ToLower(name)
	nearest, least := "", math.MaxInt
	for _, o := range Options() {
		names := append([]string{o.Name}, o.Aliases...)
		if slices.ContainsFunc(names, func(n string) bool { return strings.EqualFold(n, name) }) {
			return o, nil
		}
		if _, short, own := strings.Cut(o.Name, "."); own {
			names = append(names, short)
		}
		for _, n := range names {
			if distance := smetrics.WagnerFischer(typed, strings.ToLower(n), 1, 1, 1); distance < least && resembles(typed, n, distance) {
				nearest, least = o.Name, distance
			}
		}
	}
	if nearest == "" {
		return Option{}, fmt.Errorf("unknown option %q; the switch -= lists them all", access.Redact(name))
	}
	return Option{}, fmt.Errorf("unknown option %q; the nearest is %q, and the switch -= lists them all", access.Redact(name), nearest)
}

// resembles reports whether typed may be a slip for name, from which it is distance edits away, or the start of name.
func resembles(typed, name string, distance int) bool {
	return distance <= min((len(typed)+1)/4, 3) || len(typed) >= 4 && strings.HasPrefix(name, typed)
}

// value is the text of an option's value, once it has been checked.
type value string

func (v value) float() float64 {
	f, _ := strconv.ParseFloat(string(v), 64)
	return f
}

func (v value) int() int { return int(v.float()) }

// limit is v in the given unit, as solvers.Options takes limits: at least 1, or 0 for none if it
// is too large to matter.
func (v value) limit(unit float64) int64 {
	if scaled := v.float() * unit; scaled < 1<<62 {
		return max(int64(scaled), 1)
	}
	return 0
}
