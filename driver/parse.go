package driver

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sunder-solver/sunder/internal/app/cluster/access"
	"github.com/sunder-solver/sunder/internal/base/textio"
	"github.com/sunder-solver/sunder/solvers"
)

// assignment is an option, by its main name, with the value that a user gave it.
type assignment struct{ name, value string }

// parseSettings reads the options from the environment, then from the OSoL file if one is named, and then from args.
// The last value wins.
func parseSettings(program string, args []string) (settings, error) {
	s, err := parseWithOSoL(program, "", args)
	if err == nil && s.osolFile != "" {
		return parseWithOSoL(program, s.osolFile, args)
	}
	return s, err
}

func parseWithOSoL(program, path string, args []string) (settings, error) {
	s := defaultSettings()
	for _, variable := range optionVariables(program) {
		if err := s.parse(&scanner{rest: os.Getenv(variable)}); err != nil {
			return s, fmt.Errorf("$%s: %w", variable, err)
		}
	}
	if path != "" {
		if err := s.readOSoL(path); err != nil {
			return s, fmt.Errorf("option osol: %w", err)
		}
	}
	err := s.parse(&scanner{args: args, commandLine: true})
	return s, err
}

// withoutMinusOne translates the -1 that BARON and SCIP take for no limit, under their names.
func withoutMinusOne(name, text string) string {
	if text == "-1" && slices.Contains([]string{"maxtime", "limits/nodes"}, strings.ToLower(name)) {
		return "inf"
	}
	return text
}

// calledByPyomo recognises the client behind Pyomo's SolverFactory: no other gives its options twice,
// as arguments and in the environment.
func calledByPyomo(program string, args []string) bool {
	inEnvironment, _ := parseWithOSoL(program, "", nil) // a bad option has ended the run before
	inArguments := defaultSettings()
	_ = inArguments.parse(&scanner{args: args, commandLine: true})
	return len(inArguments.given) > 0 && !slices.ContainsFunc(inArguments.given, func(a assignment) bool {
		return !slices.Contains(inEnvironment.given, a)
	})
}

// optionVariables names the environment variables that hold options. AMPL and Pyomo name theirs
// after the solver as the user called it, which in Pyomo may be a path.
func optionVariables(program string) []string {
	return slices.Compact([]string{"sunder_options", filepath.Base(program) + "_options", program + "_options"})
}

func (s *settings) parse(in *scanner) error {
	for in.skipBlanks() {
		name := in.name()
		option, err := findOption(name)
		if err != nil {
			return err
		}
		text, err := in.value(option.file)
		if err != nil {
			return fmt.Errorf("option %s: %w", name, err)
		}
		if err := s.assign(option, withoutMinusOne(name, text)); err != nil {
			return err
		}
	}
	return nil
}

func (s *settings) assign(option Option, text string) error {
	earlier := slices.IndexFunc(s.given, func(a assignment) bool { return a.name == option.Name })
	if text == "?" { // AMPL's way to ask for a value: the echo answers
		if earlier < 0 {
			s.given = append(s.given, assignment{option.Name, option.Default})
		}
		return nil
	}
	if !option.file && option.text == "" {
		if number, ok := textio.ParseFloat(text); ok && len(option.Choices) == 0 && strings.ContainsAny(text, "dD") {
			text = strconv.FormatFloat(number, 'g', -1, 64) // it had a Fortran exponent
		}
		if err := option.Check(text); err != nil {
			return err
		}
		text = option.Text(solvers.Options{Params: map[string]string{option.Name: text}})
	}
	option.set(s, value(text))
	if option.text != "" {
		text = access.Redact(text)
	}
	if earlier >= 0 {
		s.given = slices.Delete(s.given, earlier, earlier+1)
	}
	s.given = append(s.given, assignment{option.Name, text})
	return nil
}

// scanner splits text into names and values, written as `k=v`, `k = v` or `k v`.
type scanner struct {
	rest string
	args []string
	// commandLine says that a shell, or no shell at all, has split the text and removed quotes.
	commandLine bool
}

// skipBlanks reports whether any text is left.
func (in *scanner) skipBlanks() bool {
	for {
		if in.rest = strings.TrimLeftFunc(in.rest, unicode.IsSpace); in.rest != "" || len(in.args) == 0 {
			return in.rest != ""
		}
		in.rest, in.args = in.args[0], in.args[1:]
	}
}

func (in *scanner) until(end func(rune) bool) string {
	n := strings.IndexFunc(in.rest, end)
	if n < 0 {
		n = len(in.rest)
	}
	word := in.rest[:n]
	in.rest = in.rest[n:]
	return word
}

// name reads a name, and the equals sign after it if there is one.
func (in *scanner) name() string {
	name := in.until(func(r rune) bool { return r == '=' || unicode.IsSpace(r) })
	in.skipBlanks()
	in.rest = strings.TrimPrefix(in.rest, "=")
	return name
}

// value reads a value. Pyomo and JuMP pass a path without quotes, so it takes up its whole argument.
func (in *scanner) value(path bool) (string, error) {
	switch {
	case !in.skipBlanks():
		return "", errors.New("the value is missing")
	case in.rest[0] == '"' || in.rest[0] == '\'':
		return in.quoted()
	case path && in.commandLine:
		return in.until(func(rune) bool { return false }), nil
	default:
		return in.until(unicode.IsSpace), nil
	}
}

// quoted reads a value in quotes, inside which a doubled quote stands for itself.
func (in *scanner) quoted() (string, error) {
	quote := in.rest[:1]
	var parts []string
	for strings.HasPrefix(in.rest, quote) {
		part, rest, closed := strings.Cut(in.rest[1:], quote)
		if !closed {
			return "", fmt.Errorf("the closing %s is missing", quote)
		}
		parts, in.rest = append(parts, part), rest
	}
	return strings.Join(parts, quote), nil
}
