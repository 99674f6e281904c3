package run

import (
	"cmp"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"sync"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/memory"
)

func describe(m *expr.Model, class string) result.Model {
	facts := result.Model{Maximize: m.Sense() < 0, Variables: len(m.Variables), Constraints: len(m.Constraints)}
	general := false
	for _, v := range m.Variables {
		if v.Integer {
			facts.Integers++
			general = general || v.Lower < 0 || v.Upper > 1
		}
	}
	prefix := ""
	if facts.Integers > 0 {
		prefix = "B"
		if general {
			prefix = "I"
		}
		if facts.Integers < facts.Variables {
			prefix = "M" + prefix
		}
	}
	facts.Class = cmp.Or(class, prefix+functionClass(m))
	return facts
}

const beyondQuadratic = 3

// functionClass follows MINLPLib's problem types: QP has a quadratic objective, QCP quadratic
// constraints, and QCQP both.
func functionClass(m *expr.Model) string {
	degree := degrees(m)
	objective, constraints := 0, 0
	if len(m.Objectives) > 0 {
		objective = degree[m.Objectives[0].Body]
	}
	for _, row := range m.Constraints {
		constraints = max(constraints, degree[row.Body])
	}
	switch {
	case max(objective, constraints) == beyondQuadratic:
		return "NLP"
	case objective == 2 && constraints == 2:
		return "QCQP"
	case constraints == 2:
		return "QCP"
	case objective == 2:
		return "QP"
	}
	return "LP"
}

// degrees gives each node's degree as a polynomial, up to beyondQuadratic.
func degrees(m *expr.Model) []int {
	degree := make([]int, m.Len())
	for id := range expr.ID(m.Len()) {
		d := 0
		switch op, args := m.Op(id), m.Args(id); {
		case op == expr.OpVar:
			d = 1
		case op == expr.OpConst || op == expr.OpSum:
			for _, arg := range args {
				d = max(d, degree[arg])
			}
		case op == expr.OpMul:
			d = degree[args[0]] + degree[args[1]]
		case op == expr.OpPow && m.Param(id) == 2:
			d = 2 * degree[args[0]]
		default:
			d = beyondQuadratic
		}
		degree[id] = min(d, beyondQuadratic)
	}
	return degree
}

var thisMachine = sync.OnceValue(func() result.Machine {
	kilobytes, _ := strconv.ParseInt(procEntry("/proc/meminfo", `MemTotal:\s*(\d+)`), 10, 64)
	// NumCPU counts only the cores that this process may use, which on a cluster are those of its task.
	last, _ := strconv.Atoi(procEntry("/proc/cpuinfo", `(?s).*\nprocessor\s*: (\d+)`))
	return result.Machine{
		CPU:   cmp.Or(procEntry("/proc/cpuinfo", `model name\s*: (.*)`), runtime.GOARCH),
		Cores: max(runtime.NumCPU(), last+1), MemoryMB: cmp.Or(kilobytes>>10, memory.Capacity()>>20), System: runtime.GOOS + "/" + runtime.GOARCH,
	}
})

func procEntry(path, pattern string) string {
	data, _ := os.ReadFile(path) // only Linux has it
	if m := regexp.MustCompile(pattern).FindSubmatch(data); m != nil {
		return string(m[1])
	}
	return ""
}
