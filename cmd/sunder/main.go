// Command sunder solves mixed-integer nonlinear programs to global optimality.
// It is an AMPL solver (`sunder STUB -AMPL`), and has commands of its own: see `sunder --help`.
package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/sunder-solver/sunder/driver"
	_ "github.com/sunder-solver/sunder/solvers/bnb"
	_ "github.com/sunder-solver/sunder/solvers/dior"
	_ "github.com/sunder-solver/sunder/solvers/local"
	_ "github.com/sunder-solver/sunder/solvers/musebb"
	_ "github.com/sunder-solver/sunder/solvers/rrhs"
	_ "github.com/sunder-solver/sunder/solvers/surrogate"
)

func newApp() *cli.App {
	return &cli.App{
		Name:    "sunder",
		Usage:   "a global solver for mixed-integer nonlinear programs",
		Version: driver.Version,
		UsageText: "sunder COMMAND [arguments]\n" +
			"sunder STUB -AMPL [key=value ...]   as AMPL, Pyomo and JuMP call it; see sunder -?\n" +
			"sunder -=                           list the key=value options",
		Commands: []*cli.Command{
			solveCommand(),
			inspectCommand(),
			checkCommand(),
			convertCommand(),
			minlplibCommand(),
			benchCommand(),
			workerCommand(),
		},
		ExitErrHandler:            func(*cli.Context, error) {}, // main prints and exits
		DisableSliceFlagSeparator: true,
	}
}

func main() {
	app := newApp()
	if !isCommandLine(app, os.Args[1:]) {
		driver.Main()
	}
	reportUsageErrors(app.Commands)
	err := app.Run(append(os.Args[:1:1], flagsFirst(app.Commands, os.Args[1:])...))
	if err == nil {
		return
	}
	if err.Error() != "" {
		fmt.Fprintln(os.Stderr, "sunder:", err)
	}
	if coder := cli.ExitCoder(nil); errors.As(err, &coder) {
		os.Exit(coder.ExitCode())
	}
	os.Exit(1)
}

// isCommandLine tells sunder's own commands from the AMPL protocol, in which a model may well be called "check".
func isCommandLine(app *cli.App, args []string) bool {
	switch {
	case len(args) == 0:
		return true
	case len(args) > 1 && args[1] == "-AMPL":
		return false
	default:
		return app.Command(args[0]) != nil || slices.Contains([]string{"help", "-h", "--help"}, args[0])
	}
}
