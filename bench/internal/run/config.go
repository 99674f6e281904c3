package run

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sunder-solver/sunder/bench/internal/process"
	"github.com/sunder-solver/sunder/bench/internal/result"
)

// The kinds of solver.
const (
	kindSunder = "sunder"
	kindAMPL   = "ampl"
	kindSCIP   = "scip"
	kindMAiNGO = "maingo"
	kindHiGHS  = "highs"
	kindSHOT   = "shot"
)

// Config is a solver with its options, under a name.
type Config struct {
	Name string
	// Program is the solver's executable or, for a peer, the Python interpreter.
	Program string
	Solver  result.Solver
}

// Programs are the executables for configurations that name none.
type Programs struct{ Sunder, Python string }

var (
	quotedWord = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|\S)+`)
	quotedPart = regexp.MustCompile(`"([^"]*)"|'([^']*)'`)
	solverWord = regexp.MustCompile(`^(?:([^=]+)=)?(sunder|ampl|scip|maingo|highs|shot)(?::(.+))?$`)
)

// ParseConfigs reads configurations of the form "[NAME=]KIND[:PROGRAM] [OPTION ...]".
func ParseConfigs(texts []string, programs Programs) ([]Config, error) {
	var configs []Config
	for _, text := range texts {
		c, err := parseConfig(text, programs)
		if err == nil && slices.ContainsFunc(configs, func(other Config) bool { return other.Name == c.Name }) {
			err = fmt.Errorf("the name %q is taken: put NAME= in front", c.Name)
		}
		if err != nil {
			return nil, fmt.Errorf("configuration %q: %w", text, err)
		}
		configs = append(configs, c)
	}
	return configs, nil
}

func parseConfig(text string, programs Programs) (Config, error) {
	words := quotedWord.FindAllString(text, -1)
	for k, w := range words {
		words[k] = quotedPart.ReplaceAllString(w, "$1$2")
	}
	var m []string
	if len(words) > 0 {
		m = solverWord.FindStringSubmatch(words[0])
	}
	if m == nil || m[2] == kindAMPL && m[3] == "" {
		return Config{}, errors.New("expected sunder, scip, maingo, highs, shot or ampl:PROGRAM, after an optional NAME= and before any options")
	}
	name, kind, program, options := m[1], m[2], m[3], words[1:]
	label := kind
	switch kind {
	case kindAMPL:
		label = filepath.Base(program)
	case kindSunder:
		program = cmp.Or(program, programs.Sunder)
	default:
		program = cmp.Or(program, programs.Python)
	}
	program, err := exec.LookPath(program)
	if err == nil {
		program, err = filepath.Abs(program)
	}
	name = cmp.Or(name, strings.Join(append([]string{label}, options...), " "))
	return Config{name, program, result.Solver{Kind: kind, Options: options}}, err
}

// Identify enters the solver's version and build in c. It fails if a peer is not installed,
// or sunder refuses the options, which would otherwise be recorded as a failure on every instance.
func (e Executor) Identify(ctx context.Context, c *Config) error {
	w, err := e.newWorkspace()
	if err != nil {
		return err
	}
	defer w.remove()
	ask := func(args ...string) (reply string, failure, err error) {
		outcome, err := w.run(ctx, c.Program, args, 1, process.Limits{Time: 20 * time.Second})
		if err != nil {
			return "", nil, fmt.Errorf("configuration %q: %w", c.Name, err)
		}
		return cmp.Or(w.firstLine(stdoutFile), w.firstLine(stderrFile)), outcome.Failure, nil
	}
	if kind := c.Solver.Kind; slices.Contains([]string{kindSCIP, kindMAiNGO, kindHiGHS, kindSHOT}, kind) {
		script, err := w.installPeer(kind)
		if err != nil {
			return err
		}
		_, failure, err := ask(append([]string{script, "--check"}, c.Solver.Options...)...)
		if failure != nil {
			return fmt.Errorf("configuration %q: %s: %s", c.Name, c.Program, w.explain(failure))
		}
		c.Solver.Version = w.lastLine(stdoutFile) // a library may have logged before it
		return err
	}
	version, failure, err := ask("-v")
	if err != nil {
		return err
	}
	if failure == nil {
		c.Solver.Version = version
	}
	if data, err := os.ReadFile(c.Program); err == nil {
		c.Solver.Build = fmt.Sprintf("%.6x", sha256.Sum256(data))
	}
	if c.Solver.Kind != kindSunder {
		return nil
	}
	if _, _, err := ask(append([]string{"solve", "--json", os.DevNull}, c.Solver.Options...)...); err != nil {
		return err
	}
	// sunder chooses its method after it has accepted the options, and before it reads the model.
	if reply, err := w.readJSON(stdoutFile); err != nil || reply.Method == "" {
		return fmt.Errorf("configuration %q: %s", c.Name, cmp.Or(reply.Message, "it does not answer as sunder does; is it ampl:PROGRAM?"))
	}
	return nil
}
