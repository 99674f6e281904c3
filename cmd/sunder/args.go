package main

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/urfave/cli/v2"

	"github.com/sunder-solver/sunder/internal/model/modelfile"
)

// flagsFirst lets users put flags anywhere on the line: cli takes none after the first operand.
func flagsFirst(commands []*cli.Command, args []string) []string {
	if len(args) == 0 {
		return nil
	}
	at := slices.IndexFunc(commands, func(c *cli.Command) bool { return c.HasName(args[0]) })
	if at < 0 || commands[at].SkipFlagParsing {
		return args
	}
	command := commands[at]
	if len(command.Subcommands) > 0 {
		return append(args[:1:1], flagsFirst(command.Subcommands, args[1:])...)
	}
	var flags, operands []string
	for rest := args[1:]; len(rest) > 0; {
		n := 1
		switch arg := rest[0]; {
		case arg == "--":
			n, operands = len(rest), append(operands, rest[1:]...)
		case !isFlag(arg):
			operands = append(operands, arg)
		case !takesValue(command, arg):
			flags = append(flags, arg)
		case len(rest) == 1:
			return []string{args[0], arg} // for cli to say that the value is missing
		default:
			n, flags = 2, append(flags, rest[:2]...)
		}
		rest = rest[n:]
	}
	return slices.Concat(args[:1], flags, []string{"--"}, operands)
}

// isFlag is false for a negative number, as in `cutoff -5`.
func isFlag(arg string) bool {
	name := strings.TrimLeft(arg, "-")
	return name != arg && name != "" && unicode.IsLetter(rune(name[0]))
}

func takesValue(command *cli.Command, arg string) bool {
	return slices.ContainsFunc(command.Flags, func(f cli.Flag) bool {
		described, ok := f.(cli.DocGenerationFlag)
		return ok && described.TakesValue() && slices.Contains(f.Names(), strings.TrimLeft(arg, "-"))
	})
}

// reportUsageErrors makes a bad flag one line on standard error, and not a page on standard output.
func reportUsageErrors(commands []*cli.Command) {
	for _, c := range commands {
		c.OnUsageError = func(ctx *cli.Context, err error, _ bool) error {
			return fmt.Errorf("%w; see %s --help", err, ctx.Command.HelpName)
		}
		c.HideHelpCommand = true // a file may be called "help" or "h"
		reportUsageErrors(c.Subcommands)
	}
}

// usageError says how the running command is called.
func usageError(c *cli.Context) error {
	return fmt.Errorf("usage: %s %s", c.Command.HelpName, c.Command.ArgsUsage)
}

// sources turn the NAME of a model given as PREFIX:NAME into the path of its file.
var sources = map[string]func(name string) (path string, err error){}

// locate is the path of the model that an operand names.
func locate(operand string) (string, error) {
	if prefix, name, found := strings.Cut(operand, ":"); found && sources[prefix] != nil {
		return sources[prefix](name)
	}
	return operand, nil
}

// readModel reads the model that an operand names.
func readModel(operand string) (*modelfile.File, error) {
	path, err := locate(operand)
	if err != nil {
		return nil, err
	}
	return modelfile.Read(path)
}
