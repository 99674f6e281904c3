package driver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/sunder-solver/sunder/internal/base/native"
)

// Main makes the program an AMPL solver with the registered methods: it serves the command line
// `STUB -AMPL [key=value ...]` and exits. The status is 0 whenever a .sol file was written,
// 1 for a bad option or model, and 2 if the .sol file cannot be written.
func Main() {
	os.Exit(serveAMPL(context.Background(), os.Args, os.Stdout, os.Stderr))
}

const amplUsage = `usage: %[1]s [switches] STUB [-AMPL] [key=value ...]

Solves the model in STUB.nl. With -AMPL, writes the answer to STUB.sol.
Options are also read from $sunder_options.

Switches:
  -?  show this text, and exit
  -=  list the options, and exit
  -!  list the result codes, and exit
  -v  show the version, and exit
  -e  do not echo the options
  -s  write STUB.sol, even without -AMPL
  --  end the switches

'%[1]s --help' lists any other commands.
`

func serveAMPL(ctx context.Context, argv []string, stdout, stderr io.Writer) int {
	r := newRun(Job{Stdout: stdout, Stderr: stderr})
	r.program = argv[0]
	name := filepath.Base(r.program)
	args, finished, err := r.readSwitches(argv[1:])
	switch {
	case finished:
		return 0
	case err == nil && len(args) == 0:
		fmt.Fprintf(stderr, amplUsage, name)
		return 1
	case err == nil:
		if err = r.readStub(args); err == nil {
			err = r.execute(ctx)
		}
	}
	if err == nil {
		return 0
	}
	fmt.Fprintf(stderr, "%s: %v\n", name, err)
	if errors.As(err, new(outputError)) {
		return 2
	}
	return 1
}

// readSwitches returns the arguments after the switches, unless a switch has finished the run.
func (r *run) readSwitches(args []string) (rest []string, finished bool, err error) {
	for ; len(args) > 0 && strings.HasPrefix(args[0], "-"); args = args[1:] {
		switch args[0] {
		case "--":
			return args[1:], false, nil
		case "-e":
			r.noEcho = true
			continue
		case "-s":
			r.writeSol = true
			continue
		case "-v", "--version":
			fmt.Fprintf(r.Stdout, "sunder %s (%s/%s), %s\n", Version, runtime.GOOS, runtime.GOARCH, native.Libraries())
		case "-?", "-h", "--help":
			fmt.Fprintf(r.Stdout, amplUsage, filepath.Base(r.program))
		case "-=":
			listOptions(r.Stdout)
		case "-!":
			listCodes(r.Stdout)
		default:
			return nil, false, fmt.Errorf("unknown switch %q; -? lists the switches, which go before the model", args[0])
		}
		return nil, true, nil
	}
	return args, false, nil
}

// readStub takes `STUB [-AMPL] [key=value ...]`.
func (r *run) readStub(args []string) error {
	for _, arg := range args[1:] {
		if arg == "-AMPL" {
			r.ampl, r.writeSol = true, true
		} else {
			r.Options = append(r.Options, arg)
		}
	}
	stub := args[0]
	for _, path := range []string{stub + ".nl", stub + ".nl.gz", stub + ".NL", stub} {
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			r.File = path
			return nil
		}
	}
	return fmt.Errorf("there is no model file %s.nl; -? shows the usage", strings.TrimSuffix(stub, ".nl"))
}

func listOptions(w io.Writer) {
	for _, o := range Options() {
		fmt.Fprintln(w, strings.Join(append([]string{o.Name}, o.Aliases...), ", "))
		fmt.Fprintf(w, "      %s\n      Values: %s. Default: %s.\n", o.Help, o.Values(), o.Default)
	}
}
