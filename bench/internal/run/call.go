package run

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/sunder-solver/sunder/internal/base/textio"
	"github.com/sunder-solver/sunder/nl"
	"github.com/sunder-solver/sunder/osil"
)

// call is how a kind of solver is asked, and how its answer is read.
type call struct {
	args []string
	read func() (answer, error)
	// order gives the model's index of each variable in the solver's file, or -1 for one that
	// the export added. It is nil if file and model agree.
	order []int
	// startUp is allowed to an interpreter on top of the limit. Such a solver times itself.
	startUp time.Duration
}

// answer reads the solver's answer, and puts its point in the order of a model with n variables.
func (c call) answer(n int) (answer, error) {
	a, err := c.read()
	if err != nil || a.point == nil {
		return a, err
	}
	if want := max(n, len(c.order)); len(a.point) != want {
		return a, fmt.Errorf("the point has %d values for %d variables", len(a.point), want)
	}
	inFile := slices.Clone(a.point)
	for k, j := range c.order {
		if j >= 0 {
			a.point[j] = inFile[k]
		}
	}
	a.point = a.point[:n]
	return a, nil
}

// errInexpressible marks a model that the solver's file format cannot hold.
var errInexpressible = errors.New("cannot export the model")

func (a attempt) prepare() (call, error) {
	switch a.Config.Solver.Kind {
	case kindSunder:
		return a.callSunder(), nil
	case kindAMPL:
		return a.callAMPL()
	default:
		return a.callPeer()
	}
}

// limitOptions are the shared settings, by the names that AMPL's own drivers use.
var limitOptions = []string{"timelim={time}", "mipgap={gap}", "threads={threads}"}

func (a attempt) substitute(options []string) []string {
	s := a.Settings
	values := strings.NewReplacer("{time}", fmt.Sprint(s.TimeLimit), "{gap}", fmt.Sprint(s.Gap),
		"{threads}", strconv.Itoa(s.Threads), "{memory}", strconv.FormatInt(s.MemoryLimit, 10))
	words := make([]string, len(options))
	for k, option := range options {
		words[k] = values.Replace(option)
	}
	return words
}

func (a attempt) callSunder() call {
	options := slices.Clone(limitOptions)
	if a.Settings.MemoryLimit > 0 {
		options = append(options, "memlim={memory}")
	}
	return call{
		args: slices.Concat([]string{"solve", "--json", a.Instance.Path}, a.substitute(options), a.substitute(a.Config.Solver.Options)),
		read: func() (answer, error) { return a.readAnswer(stdoutFile) },
	}
}

// callAMPL leaves the limits to options that hold {time}, for a solver with other names for them.
func (a attempt) callAMPL() (call, error) {
	options := a.Config.Solver.Options
	if !strings.Contains(strings.Join(options, " "), "{time}") {
		options = slices.Concat(limitOptions, options)
	}
	order, err := a.stageNL()
	return call{
		args:  append([]string{a.path("model"), "-AMPL"}, a.substitute(options)...),
		read:  func() (answer, error) { return a.readSol("model.sol") },
		order: order,
	}, err
}

const peerStartUp = 5 * time.Second

func (a attempt) callPeer() (call, error) {
	const answerFile = "answer.json"
	c := call{read: func() (answer, error) { return a.readAnswer(answerFile) }, startUp: peerStartUp}
	script, err := a.installPeer(a.Config.Solver.Kind)
	if err != nil {
		return c, err
	}
	model := a.path("model.nl")
	if kind := a.Config.Solver.Kind; kind == kindMAiNGO || kind == kindHiGHS {
		model = a.path("model.osil")
		err = exportError(textio.WriteFile(model, func(w io.Writer) error { return osil.Write(w, a.model) }))
	} else {
		c.order, err = a.stageNL()
	}
	limits := []string{"--time={time}", "--gap={gap}", "--threads={threads}", "--memory={memory}"}
	c.args = slices.Concat([]string{script, "--model", model, "--answer", a.path(answerFile)},
		a.substitute(limits), a.substitute(a.Config.Solver.Options))
	return c, err
}

// stageNL puts the model in the workspace as model.nl: a copy, if it is such a file already.
func (a attempt) stageNL() (order []int, err error) {
	if strings.EqualFold(filepath.Ext(a.Instance.Path), ".nl") {
		return nil, join(a.path("model.nl"), a.Instance.Path)
	}
	written, err := nl.WriteFile(a.path("model.nl"), a.model, nl.Text)
	return written.Variables, exportError(err)
}

// exportError tells a fault of the model, which is a result, from one of the disk, which is not.
func exportError(err error) error {
	if err == nil || errors.As(err, new(*fs.PathError)) || errors.As(err, new(syscall.Errno)) {
		return err
	}
	return fmt.Errorf("%w: %w", errInexpressible, err)
}
