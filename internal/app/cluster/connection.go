package cluster

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sunder-solver/sunder/internal/app/cluster/access"
)

// Embedded is the URL that starts a server for one solve.
const Embedded = "embedded"

// Config says how to reach a server, or how to start one.
type Config struct {
	URL string
	// Creds, CA, Cert and Key are files. The certificate is the embedded server's, or else the client's.
	Creds, CA, Cert, Key string
	// Listen and Store are the embedded server's address and folder, if not the default.
	Listen, Store string
	// Lease is how long a silent worker keeps its subtree, if not the default.
	Lease time.Duration
	// Idle, if not zero, is how long a worker waits for a solve.
	Idle time.Duration
}

// connection leads to a NATS server, and reconnects by itself.
type connection struct {
	*nats.Conn
	js      jetstream.JetStream
	version string
}

// dial connects, by TLS if secure is not nil. Version is the program's.
func (c Config) dial(version string, secure *tls.Config, log func(string)) (*connection, error) {
	options := []nats.Option{
		nats.Name("sunder " + version), nats.Timeout(10 * time.Second), nats.MaxReconnects(-1), nats.ReconnectWait(heartbeatInterval),
		nats.PingInterval(20 * time.Second), nats.NoCallbacksAfterClientClose(),
		nats.ReconnectBufSize(-1), // whoever has something to store tries again
		nats.DisconnectErrHandler(func(*nats.Conn, error) { log("the connection to the server is lost") }),
		nats.ReconnectHandler(func(*nats.Conn) { log("the connection to the server is back") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log("NATS: " + err.Error()) }),
	}
	if secure != nil {
		options = append(options, nats.Secure(secure))
	}
	if c.CA != "" {
		options = append(options, nats.RootCAs(c.CA))
	}
	if c.Cert != "" || c.Key != "" {
		options = append(options, nats.ClientCert(c.Cert, c.Key))
	}
	if c.Creds != "" {
		credentials, err := access.ReadCredentials(c.Creds)
		if err != nil {
			return nil, err
		}
		options = append(options, authentication(credentials))
	}
	conn, err := nats.Connect(c.URL, options...)
	if errors.Is(err, nats.ErrAuthorization) {
		err = fmt.Errorf("the credentials are missing or wrong (%w)", err)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot connect to %s: %w", access.Redact(c.URL), err)
	}
	js, err := jetstream.New(conn)
	return &connection{conn, js, version + " (protocol " + protocol + ")"}, err
}

func authentication(c *access.Credentials) nats.Option {
	switch {
	case c.Keys == nil:
		return nats.Token(c.Token)
	case c.JWT != "":
		return nats.UserJWT(func() (string, error) { return c.JWT, nil }, c.Keys.Sign)
	}
	public, _ := c.Keys.PublicKey() // a seed has one
	return nats.Nkey(public, c.Keys.Sign)
}

func (c *connection) message(subject string, data []byte) *nats.Msg {
	return &nats.Msg{Subject: subject, Header: nats.Header{versionHeader: {c.version}}, Data: data}
}

// publish sends a message whose loss does no harm.
func (c *connection) publish(subject string, message any) {
	_ = c.PublishMsg(c.message(subject, encode(message)))
}

// subscribeDecoded passes the messages that come from this version to handle, until ctx ends.
func subscribeDecoded[T any](ctx context.Context, c *connection, subject string, handle func(T)) error {
	return c.subscribe(ctx, subject, func(m *nats.Msg) {
		var message T
		if m.Header.Get(versionHeader) == c.version && decode(m.Data, &message) == nil {
			handle(message)
		}
	})
}

func (c *connection) subscribe(ctx context.Context, subject string, handle nats.MsgHandler) error {
	subscription, err := c.Subscribe(subject, handle)
	if err == nil {
		context.AfterFunc(ctx, func() { _ = subscription.Unsubscribe() })
	}
	return err
}

// retry tries until there is no error, or ctx has ended.
func retry(ctx context.Context, try func() error) error {
	for {
		if err := try(); err == nil || !sleep(ctx, heartbeatInterval) {
			return err
		}
	}
}

// sleep reports whether ctx has lasted.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// notify leaves a signal in a channel that has room for one.
func notify(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
