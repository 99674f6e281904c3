// Command sunder-server is a NATS server with JetStream, which sunder starts for cluster=embedded.
// It is a program of its own because linking it would slow the start of every solve.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/sunder-solver/sunder/internal/app/cluster/access"
)

// settings are named as sunder's options are after "cluster:".
type settings struct{ listen, store, creds, cert, key string }

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "sunder-server:", err)
		os.Exit(1)
	}
}

func run() error {
	var s settings
	flags := flag.NewFlagSet("sunder-server", flag.ExitOnError)
	flags.StringVar(&s.listen, "listen", access.DefaultListen, "`HOST:PORT`; port 0 takes a free one, and any host but loopback needs -creds")
	flags.StringVar(&s.store, "store", "", "the `FOLDER` for the streams")
	flags.StringVar(&s.creds, "creds", "", "admit only clients that have this `FILE`: NATS credentials, an NKey seed or a token")
	flags.StringVar(&s.cert, "cert", "", "speak only TLS, with the certificate in this `FILE`")
	flags.StringVar(&s.key, "key", "", "the `FILE` with the certificate's key")
	attached := flags.Bool("attached", false, "end when standard input does")
	if _ = flags.Parse(os.Args[1:]); s.store == "" || flags.NArg() > 0 { // a bad flag has ended the program
		return errors.New("usage: sunder-server -store FOLDER [flags]; see sunder-server -help")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if *attached {
		signal.Ignore(syscall.SIGPIPE) // a killed parent leaves no reader for the log
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin) // an error is an end too
			stop()
		}()
	}
	return s.serve(ctx, func(url string) { fmt.Println(url) })
}
