package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/sunder-solver/sunder/internal/app/cluster/access"
	"github.com/sunder-solver/sunder/internal/base/system"
)

// serve runs the server until ctx ends, and tells ready its URL.
func (s settings) serve(ctx context.Context, ready func(url string)) error {
	options, err := s.options()
	if err != nil {
		return err
	}
	lock, err := lockStore(s.store)
	if err != nil {
		return err
	}
	defer func() { _ = lock.Close() }()
	nats, err := server.NewServer(options)
	if err != nil {
		return err
	}
	fatal := make(logger, 1)
	nats.SetLogger(fatal, false, false)
	nats.Start()
	defer nats.Shutdown()
	for !nats.ReadyForConnections(time.Millisecond) && len(fatal) == 0 && ctx.Err() == nil {
		time.Sleep(time.Millisecond)
	}
	if len(fatal) == 0 {
		ready(nats.ClientURL())
	}
	select {
	case err = <-fatal:
	case <-ctx.Done():
	}
	return err
}

func (s settings) options() (_ *server.Options, err error) {
	o := &server.Options{JetStream: true, StoreDir: s.store, NoSigs: true, AuthTimeout: 10, TLSTimeout: 10}
	if o.Host, o.Port, err = access.Listen(s.listen, s.creds != ""); err != nil {
		return nil, err
	}
	if o.Port == 0 {
		o.Port = server.RANDOM_PORT
	}
	if s.creds != "" {
		credentials, err := access.ReadCredentials(s.creds)
		if err != nil {
			return nil, err
		}
		o.CustomClientAuthentication, o.AlwaysEnableNonce = gate{credentials}, true
	}
	if s.cert != "" || s.key != "" {
		certificate, err := tls.LoadX509KeyPair(s.cert, s.key)
		if err != nil {
			return nil, fmt.Errorf("TLS needs a certificate and its key: %w", err)
		}
		o.TLSConfig = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	}
	return o, nil
}

// gate admits the clients that have the server's own credentials.
type gate struct{ *access.Credentials }

func (g gate) Check(client server.ClientAuthentication) bool {
	given := client.GetOpts()
	return g.Admit(given.Token, given.Sig, client.GetNonce())
}

// lockStore keeps two servers out of one folder. It waits a little for one that is just ending.
func lockStore(folder string) (*os.File, error) {
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(filepath.Join(folder, "sunder.lock"), os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, err
	}
	// Any other error is that of a file system without locks.
	for began := time.Now(); errors.Is(system.TryLock(file), system.ErrLocked); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > 5*time.Second {
			return nil, errors.Join(fmt.Errorf("another server uses the folder %s", folder), file.Close())
		}
	}
	return file, nil
}

// logger prints the server's errors, and passes on the first that is fatal.
type logger chan error

func (l logger) Fatalf(format string, args ...any) {
	select {
	case l <- fmt.Errorf(format, args...):
	default:
	}
}

func (logger) Errorf(format string, args ...any) {
	fmt.Fprintln(os.Stderr, "sunder-server:", fmt.Sprintf(format, args...))
}

func (logger) Warnf(string, ...any)   {}
func (logger) Noticef(string, ...any) {}
func (logger) Debugf(string, ...any)  {}
func (logger) Tracef(string, ...any)  {}
