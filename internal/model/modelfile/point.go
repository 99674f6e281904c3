package modelfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/printable"
	"github.com/sunder-solver/sunder/internal/base/textio"
	"github.com/sunder-solver/sunder/nl"
	"github.com/sunder-solver/sunder/osil"
)

var (
	jsonStart = regexp.MustCompile(`^\s*\{`)
	// A .sol file is binary, has a keyword, or has a bare number after the empty line that ends its message.
	solMark = regexp.MustCompile(`^[\x00\x06]{4}binary|\n(Options[ \t]*\n|objno -?\d|\n[-+.\deE]+\n)`)
)

// ReadPoint reads a value for each variable of a model, from a .sol file, an OSrL file, sunder's
// JSON result, or lines of a name and a value, in which variables left out are 0.
func ReadPoint(path string, model *expr.Model) ([]float64, error) {
	data, err := textio.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var x []float64
	switch text := textio.Text(data); {
	case len(bytes.TrimSpace(data)) == 0:
		err = fmt.Errorf("%s: the file is empty", path)
	case xmlStart.Match(data):
		var result osil.Result
		result, err = osil.ReadResult(bytes.NewReader(data), path)
		x = result.Primal
	case jsonStart.Match(data):
		x, err = jsonPoint(text, path, model)
	case solMark.MatchString(text):
		x, err = solPoint(data, path, model)
	default:
		x, err = listedPoint(text, path, model)
	}
	switch n := len(model.Variables); {
	case err != nil:
		return nil, err
	case len(x) == n:
		return x, nil
	case len(x) == 0:
		return nil, fmt.Errorf("%s holds no point", path)
	default:
		return nil, fmt.Errorf("%s has values for %d variables, but the model has %d", path, len(x), n)
	}
}

func solPoint(data []byte, path string, model *expr.Model) ([]float64, error) {
	s, err := nl.ReadSolution(bytes.NewReader(data), path)
	if rows := len(model.Constraints); s.Variables == 0 && len(s.Dual) == 0 && len(s.Primal) == rows+len(model.Variables) {
		return s.Primal[rows:], err // a file without counts, whose duals come first
	}
	return s.Primal, err
}

// namedPoint collects values by name. Variables that share a name take their values in turn.
type namedPoint struct {
	x    []float64
	open map[string][]int
}

func newNamedPoint(model *expr.Model) namedPoint {
	p := namedPoint{make([]float64, len(model.Variables)), map[string][]int{}}
	for j := range model.Variables {
		name := model.VariableName(j)
		p.open[name] = append(p.open[name], j)
	}
	return p
}

func (p namedPoint) set(name string, value float64) error {
	name = printable.Line(name)
	open, known := p.open[name]
	switch {
	case !known && p.open["_svar[1]"] != nil:
		return fmt.Errorf("the model has no variable %s: it has no names, which for a .nl file come from its .col file", textio.Quote(name))
	case !known:
		return fmt.Errorf("the model has no variable %s", textio.Quote(name))
	case len(open) == 0:
		return fmt.Errorf("variable %s appears twice", textio.Quote(name))
	}
	p.x[open[0]], p.open[name] = value, open[1:]
	return nil
}

func jsonPoint(text, path string, model *expr.Model) ([]float64, error) {
	var result struct {
		Variables []struct {
			Name  string
			Value *float64
		}
	}
	if err := json.Unmarshal([]byte(text), &result); err != nil {
		if syntax := (*json.SyntaxError)(nil); errors.As(err, &syntax) {
			return nil, fmt.Errorf("%s:%d: malformed JSON: %w", path, 1+strings.Count(text[:syntax.Offset], "\n"), err)
		}
		return nil, fmt.Errorf("%s: variables must be a list of objects with a name and a numeric value", path)
	}
	p := newNamedPoint(model)
	for _, v := range result.Variables {
		if v.Value == nil {
			return nil, fmt.Errorf("%s: variable %s has no value", path, textio.Quote(v.Name))
		}
		if err := p.set(v.Name, *v.Value); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return p.x[:len(result.Variables)], nil
}

// notAValue matches comments and the heading that SCIP writes.
var notAValue = regexp.MustCompile(`^($|[#*]|solution status:|objective value:)`)

func listedPoint(text, path string, model *expr.Model) ([]float64, error) {
	p, number, listed := newNamedPoint(model), 0, false
	for line := range strings.Lines(text) {
		number++
		line, _, _ = strings.Cut(line, "(obj:")
		if line = strings.TrimSpace(line); notAValue.MatchString(line) {
			continue
		}
		gap := strings.LastIndexAny(line, " \t")
		value, ok := textio.ParseFloat(line[gap+1:])
		if gap < 0 || !ok {
			return nil, fmt.Errorf("%s:%d: expected a name and a value, found %s", path, number, textio.Quote(line))
		}
		name := strings.TrimSpace(line[:gap])
		listed = true
		if _, known := p.open[name]; !known && name == "objvar" {
			continue // MINLPLib's objective variable, which its .nl and OSiL files leave out
		}
		if err := p.set(name, value); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, number, err)
		}
	}
	if !listed {
		return nil, nil
	}
	return p.x, nil
}
