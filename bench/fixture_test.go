package bench

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

// fakeSolver is an AMPL solver that answers as its options say.
const fakeSolver = `#!/bin/sh
[ "$1" = -v ] && { echo "fake 1.0"; exit; }
stub=$1 code=0 x=1.5 n=2 bound=4.25
echo "$@"
for option; do
	case $option in
	x=*) x=${option#*=} ;;
	n=*) n=${option#*=} ;;
	code=*) code=${option#*=} ;;
	bound=*) bound=${option#*=} ;;
	tally=*) echo call >>"${option#*=}"; calls=$(wc -l <"${option#*=}") ;;
	hold=*) [ "$calls" -ne 3 ] || { sleep 60 >"${option#*=}" & wait; } ;;
	crash) echo "out of cheese" >&2; exit 7 ;;
	old) echo "fake 1.0: bad line 12 of model.nl: o79"; echo terminate >&2; exit 1 ;;
	choosy) echo "ERROR: unsupported construct in AMPL .nl file m.nl: unsupported: floor" >&2; code=500 ;;
	hang) sleep 60 ;;
	mute) exit ;;
	esac
done
{
	printf '%s\n' fake '' Options 3 1 1 0 1 0 2 2 "$x" "$n" "objno 0 $code"
	[ -z "$bound" ] || printf '%s\n' 'suffix 6 1 10 0 0' bestbound "0 $bound"
} >"$stub.sol"
`

// resumeIn makes the test program a benchmark in the folder that this variable names, for a test to kill.
const resumeIn = "SUNDER_TEST_BENCH_FOLDER"

func TestMain(m *testing.M) {
	if dir := os.Getenv(resumeIn); dir != "" {
		fmt.Println(Run(context.Background(), holding(dir)))
		return
	}
	m.Run()
}

// product is min x² + n with x·n ≥ 3 and n in {1, 2}, which give 10 and 4.25.
// In a .nl file x comes first.
func product() *expr.Model {
	m := &expr.Model{}
	n, x := m.Integer("n", 1, 2), m.Continuous("x", 0, 5)
	m.Constrain("demand", 3, m.Mul(x, n), 100)
	m.Minimize(m.Add(m.Square(x), n))
	return m
}

// newSet makes a folder with the fake solver, and the product model under each file name.
func newSet(t *testing.T, files ...string) string {
	t.Helper()
	dir, references := t.TempDir(), ""
	for _, file := range files {
		modeltest.Must(t, modelfile.Write(filepath.Join(dir, file), product()))
		references += fmt.Sprintf("=opt= %s 4.25\n", file[:len(file)-len(filepath.Ext(file))])
	}
	writeFile(t, dir, "known.solu", references)
	writeFile(t, dir, "fake", fakeSolver)
	return dir
}

func writeFile(t *testing.T, dir, name, text string) string {
	t.Helper()
	modeltest.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o700))
	return filepath.Join(dir, name)
}

func fake(dir, name, options string) string {
	return fmt.Sprintf("%s=ampl:'%s/fake' %s", name, dir, options)
}

func benchmarkOf(dir string, configs ...string) RunOptions {
	return RunOptions{
		Instances: []string{dir}, Cache: filepath.Join(dir, "cache"), Configs: configs,
		TimeLimit: 20 * time.Second, Gap: 1e-4, Output: filepath.Join(dir, "results.jsonl"),
	}
}

// holding is a benchmark whose third call of the solver hangs, with a child that holds a named pipe open.
func holding(dir string) RunOptions {
	return benchmarkOf(dir, fake(dir, "a", fmt.Sprintf("'tally=%s/tally' 'hold=%[1]s/pipe'", dir)))
}

func results(t *testing.T, o RunOptions) []result.Record {
	t.Helper()
	modeltest.Must(t, Run(t.Context(), o))
	records, err := result.Read(o.Output)
	modeltest.Must(t, err)
	return records
}
