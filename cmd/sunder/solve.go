package main

import (
	"os"

	"github.com/urfave/cli/v2"
	"golang.org/x/sys/unix"

	"github.com/sunder-solver/sunder/driver"
)

func solveCommand() *cli.Command {
	return &cli.Command{
		Name:        "solve",
		Usage:       "solve a .nl or OSiL model",
		ArgsUsage:   "MODEL [key=value ...]",
		Description: "`sunder -=` lists the key=value options. Ctrl-C ends the search and keeps the best point.",
		Flags: []cli.Flag{
			&cli.BoolFlag{Name: "json", Usage: "print the answer as one JSON object, and the log on standard error"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write the answer to `FILE` (.sol, .osrl or .json)"},
		},
		Action: func(c *cli.Context) error {
			if c.NArg() == 0 {
				return usageError(c)
			}
			path, err := locate(c.Args().First())
			if err != nil {
				return err
			}
			job := driver.Job{File: path, Options: c.Args().Tail(), Output: c.String("output"), JSON: c.Bool("json")}
			if job.JSON {
				job.Stdout = reserveStdout()
			}
			return job.Run(c.Context)
		},
	}
}

// reserveStdout returns the only way left to standard output. Whatever a native library prints
// goes to standard error from here on.
func reserveStdout() *os.File {
	reserved, err := unix.Dup(unix.Stdout)
	if err != nil || unix.Dup2(unix.Stderr, unix.Stdout) != nil {
		return os.Stdout
	}
	return os.NewFile(uintptr(reserved), os.Stdout.Name())
}
