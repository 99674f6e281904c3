package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

const secret = "do-not-show-this-token"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (l lab) file(content string) string { return modeltest.File(l, l.TempDir(), "file", content) }

// certificate signs itself, for loopback.
func (l lab) certificate() (cert, key string) {
	private := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	write := func(kind string, data []byte) string {
		return l.file(string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data})))
	}
	return write("CERTIFICATE", must(x509.CreateCertificate(rand.Reader, template, template, private.Public(), private))),
		write("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(private)))
}

// credentials makes a NATS credentials file for a new user of an account.
func (l lab) credentials(account nkeys.KeyPair) string {
	user := must(nkeys.CreateUser())
	claims := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
	return l.file(string(must(jwt.FormatUserConfig(claims, must(user.Seed())))))
}

func TestEmbeddedServerWithTLSAndCredentials(t *testing.T) {
	l, account := newLab(t), must(nkeys.CreateAccount())
	cert, key := l.certificate()
	otherCert, _ := l.certificate()
	c, creds, ca := l.points(), "cluster:creds="+l.credentials(account), "cluster:ca="+cert
	solve := l.solve(c, "cluster=embedded", "cluster:listen="+anyPort, creds, "cluster:cert="+cert, "cluster:key="+key)
	url := solve.embeddedURL()
	l.worker(url, ca).exits(1).await("the credentials are missing or wrong")
	l.worker(url, ca, "cluster:creds="+l.credentials(account)).exits(1).await("the credentials are missing or wrong")
	l.worker(url, creds, "cluster:ca="+otherCert).exits(1).await("certificate signed by unknown authority")
	l.worker(url, creds, ca)
	solve.solves(c)
}

func TestTokensStaySecret(t *testing.T) {
	l := newLab(t)
	_, url := l.server(anyPort, t.TempDir(), "-creds", l.file(secret+"\r\n"))
	if _, err := nats.Connect(url, nats.Timeout(patience)); err == nil {
		t.Error("a client without credentials is admitted")
	}
	c, sol := l.points(), filepath.Join(t.TempDir(), "answer.sol")
	at := func(token string) string { return "nats://" + token + "@" + hostOf(url) }
	cert, _ := l.certificate()
	l.worker(at(secret), "cluster:ca="+cert).exits(1).await("secure connection not available")
	solve := l.solve(c, "cluster="+at(secret), "--output", sol)
	processes := []*process{solve, l.worker(at(secret)), l.worker(at("wrong-" + secret)).exits(1), l.worker(at("a/" + secret)).exits(1)}
	for _, option := range []string{"cluster=" + at("user:"+secret), "cluster=" + at("%"+secret), at(secret)} {
		processes = append(processes, l.solve(c, option).exits(1))
	}
	solve.solves(c)
	shown := string(must(os.ReadFile(sol)))
	for _, p := range processes {
		shown += p.out.String() + p.log.String()
	}
	if strings.Contains(shown, secret) {
		t.Errorf("the secret is in:\n%s", shown)
	}
}

func TestOnlyLoopbackIsServedWithoutCredentials(t *testing.T) {
	for listen, allowed := range map[string]bool{"127.0.0.1:0": true, "[::1]:0": true, "localhost:0": true, ":0": false, "0.0.0.0:0": false, "[::]:0": false} {
		if _, err := (settings{listen: listen}).options(); (err == nil) != allowed {
			t.Errorf("%s: %v", listen, err)
		}
	}
	l := newLab(t)
	if _, err := (settings{listen: ":0", creds: l.file(secret)}).options(); err != nil {
		t.Error(err)
	}
	_, err := settings{listen: ":0", creds: l.file("short\n")}.options()
	modeltest.MustFail(t, err, "at least 16 characters")
	l.solve(l.points(), "cluster=embedded", "cluster:listen=0.0.0.0:0").exits(1).await("the server needs credentials")
}

// The server is one that a site might run: an operator signs its accounts. Its limit on messages is below the size of a subtree.
func TestOperatorsServerWithTinyMessages(t *testing.T) {
	l, operator, resolver := newLab(t), must(nkeys.CreateOperator()), &server.MemAccResolver{}
	newAccount := func(storage int64) (nkeys.KeyPair, string) {
		keys := must(nkeys.CreateAccount())
		claims := jwt.NewAccountClaims(must(keys.PublicKey()))
		claims.Limits.DiskStorage, claims.Limits.MemoryStorage = storage, storage
		modeltest.Must(t, resolver.Store(claims.Subject, must(claims.Encode(operator))))
		return keys, claims.Subject
	}
	_, system := newAccount(0)
	account, _ := newAccount(jwt.NoLimit)
	site := must(server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true, MaxPayload: 1500, AuthTimeout: 60,
		TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: resolver, SystemAccount: system,
	}))
	site.Start()
	t.Cleanup(site.Shutdown)
	if !site.ReadyForConnections(patience) {
		t.Fatal("the server has not started")
	}
	c, url := l.points(), site.ClientURL()
	l.worker(url).exits(1).await("the credentials are missing or wrong")
	solve := l.solve(c, "cluster="+url, "cluster:creds="+l.credentials(account))
	l.worker(url, "cluster:creds="+l.credentials(account))
	l.worker(url, "cluster:creds="+l.credentials(account))
	solve.solves(c)
}
