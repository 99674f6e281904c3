package main

import (
	"github.com/urfave/cli/v2"

	"github.com/sunder-solver/sunder/internal/model/modelfile"
)

func convertCommand() *cli.Command {
	return &cli.Command{
		Name:        "convert",
		Usage:       "write a model as .nl or OSiL",
		ArgsUsage:   "MODEL OUTPUT",
		Description: "The extension of OUTPUT gives the format: .nl or .osil, and .gz after either to compress it.",
		Action: func(c *cli.Context) error {
			if c.NArg() != 2 {
				return usageError(c)
			}
			file, err := readModel(c.Args().First())
			if err != nil {
				return err
			}
			return modelfile.Write(c.Args().Get(1), file.Model)
		},
	}
}
