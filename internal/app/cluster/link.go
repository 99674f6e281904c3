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

// link is a connection that mends itself.
type link struct {
	*nats.Conn
	js      jetstream.JetStream
	version string
}

// dial connects, by TLS if secure is not nil. Version is the program's.
func (c Config) dial(version string, secure *tls.Config, log func(string)) (*link, error) {
	options := []nats.Option{
		nats.Name("sunder " + version), nats.Timeout(10 * time.Second), nats.MaxReconnects(-1), nats.ReconnectWait(beat),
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
		options = append(options, present(credentials))
	}
	conn, err := nats.Connect(c.URL, options...)
	if errors.Is(err, nats.ErrAuthorization) {
		err = fmt.Errorf("the credentials are missing or wrong (%w)", err)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot connect to %s: %w", access.Redact(c.URL), err)
	}
	js, err := jetstream.New(conn)
	return &link{conn, js, version + " (protocol " + protocol + ")"}, err
}

func present(c *access.Credentials) nats.Option {
	switch {
	case c.Keys == nil:
		return nats.Token(c.Token)
	case c.JWT != "":
		return nats.UserJWT(func() (string, error) { return c.JWT, nil }, c.Keys.Sign)
	}
	public, _ := c.Keys.PublicKey() // a seed has one
	return nats.Nkey(public, c.Keys.Sign)
}

func (l *link) message(subject string, data []byte) *nats.Msg {
	return &nats.Msg{Subject: subject, Header: nats.Header{versionHeader: {l.version}}, Data: data}
}

// tell sends a message whose loss does no harm.
func (l *link) tell(subject string, message any) {
	_ = l.PublishMsg(l.message(subject, encode(message)))
}

// listen passes the messages that come from this version to hear, until ctx ends.
func listen[T any](ctx context.Context, l *link, subject string, hear func(T)) error {
	return l.subscribe(ctx, subject, func(m *nats.Msg) {
		var message T
		if m.Header.Get(versionHeader) == l.version && decode(m.Data, &message) == nil {
			hear(message)
		}
	})
}

func (l *link) subscribe(ctx context.Context, subject string, handle nats.MsgHandler) error {
	subscription, err := l.Subscribe(subject, handle)
	if err == nil {
		context.AfterFunc(ctx, func() { _ = subscription.Unsubscribe() })
	}
	return err
}

// persist tries until there is no error, or ctx has ended.
func persist(ctx context.Context, try func() error) error {
	for {
		if err := try(); err == nil || !sleep(ctx, beat) {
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

// wake leaves a signal in a channel that has room for one.
func wake(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
