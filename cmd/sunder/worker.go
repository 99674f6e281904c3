package main

import (
	"github.com/urfave/cli/v2"

	"github.com/sunder-solver/sunder/driver"
)

func workerCommand() *cli.Command {
	return &cli.Command{
		Name:      "worker",
		Usage:     "search subtrees for the solves on a NATS server",
		ArgsUsage: "nats://HOST[:PORT] [key=value ...]",
		Description: "It serves each `sunder solve MODEL cluster=...` on that server, until it gets a signal; it then hands back its nodes.\n" +
			"Its options are threads, timelim, memlim, hanglim, outlev, cluster:idle, cluster:creds, cluster:ca, cluster:cert and cluster:key.",
		Action: func(c *cli.Context) error {
			if c.NArg() == 0 {
				return usageError(c)
			}
			return driver.Work(c.Context, c.Args().First(), c.Args().Tail())
		},
	}
}
