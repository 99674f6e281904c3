package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/sunder-solver/sunder/internal/model/library"
	"github.com/sunder-solver/sunder/minlplib"
)

func init() { sources["minlplib"] = minlplib.Locate }

func minlplibCommand() *cli.Command {
	return &cli.Command{
		Name:        "minlplib",
		Usage:       "list, show and fetch the instances of MINLPLib",
		Description: "A fetched instance is a model for any command, as in `sunder solve minlplib:alkyl`.",
		Subcommands: []*cli.Command{listCommand(), showCommand(), fetchCommand()},
	}
}

// libraryFlags say where MINLPLib's files are, and come after a command's own.
func libraryFlags(own ...cli.Flag) []cli.Flag {
	return append(own,
		&cli.StringFlag{Name: "cache", Usage: "the `FOLDER` of MINLPLib's files", DefaultText: "$SUNDER_MINLPLIB, or sunder/minlplib in your cache folder"},
		&cli.StringFlag{Name: "catalog", Usage: "take the instances' facts from `FILE`, an instancedata.csv"},
		&cli.StringFlag{Name: "solu", Usage: "take the known optima and bounds from `FILE`"},
	)
}

func libraryFiles(c *cli.Context) library.Files {
	return library.Files{CacheDir: c.String("cache"), Catalog: c.String("catalog"), References: c.String("solu")}
}

func whereFlag() cli.Flag {
	return &cli.StringFlag{Name: "where", Usage: "only instances that pass a `FILTER`, like 'convex=false,nvars<=100,probtype=MINLP|QCQP'"}
}

// interruptible lets an action end in good order at a signal.
func interruptible(action cli.ActionFunc) cli.ActionFunc {
	return func(c *cli.Context) error {
		ctx, stop := signal.NotifyContext(c.Context, os.Interrupt, syscall.SIGTERM)
		defer stop()
		c.Context = ctx
		return action(c)
	}
}

func listCommand() *cli.Command {
	return &cli.Command{
		Name:      "list",
		Usage:     "list instances with their facts",
		ArgsUsage: "[--where FILTER]",
		Flags: libraryFlags(
			whereFlag(),
			&cli.StringFlag{Name: "columns", Value: library.DefaultColumns, Usage: "the `COLUMNS` to show, or all"},
			&cli.StringFlag{Name: "format", Value: "table", Usage: "`FORMAT`: table, markdown, csv, or names for a name list"},
		),
		Action: func(c *cli.Context) error {
			if c.NArg() > 0 {
				return usageError(c)
			}
			return library.List(os.Stdout, libraryFiles(c), c.String("where"), c.String("columns"), c.String("format"))
		},
	}
}

func showCommand() *cli.Command {
	return &cli.Command{
		Name:      "show",
		Usage:     "print an instance's facts and known bounds",
		ArgsUsage: "NAME",
		Flags:     libraryFlags(),
		Action: func(c *cli.Context) error {
			if c.NArg() != 1 {
				return usageError(c)
			}
			return library.Show(os.Stdout, libraryFiles(c), c.Args().First())
		},
	}
}

func fetchCommand() *cli.Command {
	return &cli.Command{
		Name:      "fetch",
		Usage:     "download the catalogue, the known bounds and models into the cache",
		ArgsUsage: "[NAME ...]",
		Flags: libraryFlags(
			&cli.StringFlag{Name: "list", Usage: "also the instances named in `FILE`"},
			whereFlag(),
			&cli.BoolFlag{Name: "all", Usage: "every instance"},
			&cli.StringFlag{Name: "format", Usage: "`FORMAT` of the models: osil or nl", DefaultText: "osil, else nl"},
			&cli.StringFlag{Name: "from", Value: minlplib.Site, EnvVars: []string{"SUNDER_MINLPLIB_SOURCE"}, Usage: "the site, a mirror's `URL`, or a folder"},
			&cli.IntFlag{Name: "retries", Value: 4, Usage: "repeat a failed download up to `N` times"},
			&cli.BoolFlag{Name: "refresh", Usage: "also fetch what is cached already"},
		),
		Action: interruptible(func(c *cli.Context) error {
			return library.Fetch(c.Context, os.Stderr, libraryFiles(c), library.Request{
				Source: minlplib.Source{Base: c.String("from"), Retries: c.Int("retries")},
				Names:  c.Args().Slice(), List: c.String("list"), Where: c.String("where"), All: c.Bool("all"),
				Format: c.String("format"), Refresh: c.Bool("refresh"),
			})
		}),
	}
}
