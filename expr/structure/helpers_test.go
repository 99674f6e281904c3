package structure_test

import (
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/nl"
)

var inf = math.Inf(1)

func read(t testing.TB, folder, name string) *expr.Model {
	t.Helper()
	m, _, err := nl.ReadFile(testenv.Data(t, "instances", folder, name+".nl"))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// table gives the fields of each line of a file about MINLPLib.
func table(t testing.TB, name string) (lines [][]string) {
	t.Helper()
	text, err := os.ReadFile(testenv.Data(t, "instances", "minlplib", name))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		lines = append(lines, strings.Fields(line))
	}
	return lines
}

func unitBox(m *expr.Model, n int) []expr.ID {
	x := make([]expr.ID, n)
	for j := range x {
		x[j] = m.Continuous("", 0, 1)
	}
	return x
}

// shuffled is m with its variables and constraints in a random order.
func shuffled(m *expr.Model, seed uint64) *expr.Model {
	random := rand.New(rand.NewPCG(seed, 0))
	out := &expr.Model{}
	nodes := make([]expr.ID, len(m.Variables))
	for _, j := range random.Perm(len(nodes)) {
		nodes[j] = out.AddVariable(m.Variables[j])
	}
	roots := []expr.ID{m.Objectives[0].Body}
	for _, c := range m.Constraints {
		roots = append(roots, c.Body)
	}
	roots = out.Import(&m.Graph, roots, func(j int) expr.ID { return nodes[j] })
	out.Objectives = []expr.Objective{{Body: roots[0], Maximize: m.Objectives[0].Maximize}}
	for _, i := range random.Perm(len(m.Constraints)) {
		out.Constrain("", m.Constraints[i].Lower, roots[i+1], m.Constraints[i].Upper)
	}
	return out
}

func pick(x []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for k, j := range indices {
		picked[k] = x[j]
	}
	return picked
}

func judge(m *expr.Model, x []float64) (objective float64, feasible bool) {
	return expr.NewChecker(m).Feasible(x, 1e-9)
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(1, math.Abs(b)) }

func label(m *expr.Model, name string, target expr.SuffixTarget, values map[int]float64) {
	m.Suffixes = append(m.Suffixes, expr.Suffix{Name: name, Target: target, Values: values})
}
