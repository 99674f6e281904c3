// Package access holds what the server and its clients share: addresses and credentials.
// No error of it quotes a secret.
package access

import (
	"bytes"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"strings"

	"github.com/nats-io/nkeys"
)

// DefaultListen is NATS's own port, on loopback.
const DefaultListen = "127.0.0.1:4222"

// Credentials are a key pair or else a token.
type Credentials struct {
	Token string
	Keys  nkeys.KeyPair
	// JWT is what a NATS credentials file has beside the key.
	JWT string
}

// ReadCredentials reads a NATS credentials file, a user's NKey seed, or a file whose one word is a token.
func ReadCredentials(path string) (*Credentials, error) {
	const minToken = 16
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if keys, err := nkeys.ParseDecoratedUserNKey(bytes.TrimSpace(data)); err == nil {
		c := &Credentials{Keys: keys}
		if bytes.Contains(data, []byte("USER JWT")) {
			c.JWT, _ = nkeys.ParseDecoratedJWT(data) // it never fails
		}
		return c, nil
	}
	if words := strings.Fields(string(data)); len(words) == 1 && len(words[0]) >= minToken {
		return &Credentials{Token: words[0]}, nil
	}
	return nil, fmt.Errorf("%s has neither NATS credentials, nor an NKey seed, nor a token of one word and at least %d characters", path, minToken)
}

// Admit reports whether a client has the token, or has signed the server's nonce with the key.
func (c *Credentials) Admit(token, signature string, nonce []byte) bool {
	if c.Keys == nil {
		return subtle.ConstantTimeCompare([]byte(token), []byte(c.Token)) == 1
	}
	signed, err := base64.RawURLEncoding.DecodeString(signature)
	return err == nil && len(nonce) > 0 && c.Keys.Verify(nonce, signed) == nil
}

// Listen reads HOST:PORT, and refuses anything but loopback for a server without credentials.
func Listen(address string, guarded bool) (host string, port int, _ error) {
	host, portText, err := net.SplitHostPort(address)
	number, portErr := strconv.ParseUint(portText, 10, 16)
	switch {
	case err != nil || portErr != nil:
		return "", 0, fmt.Errorf("%q is not an address of the form HOST:PORT", Redact(address))
	case host == "localhost":
		host = "127.0.0.1"
	case host == "":
		host = "0.0.0.0"
	}
	if ip, err := netip.ParseAddr(host); !guarded && (err != nil || !ip.IsLoopback()) {
		return "", 0, fmt.Errorf("other machines could reach %s, so the server needs credentials (cluster:creds=FILE)", Redact(address))
	}
	return host, int(number), nil
}

// CheckURLs accepts the URL of a NATS server, or several between commas.
func CheckURLs(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		u, err := url.Parse(text)
		if err != nil || u.Scheme != "nats" && u.Scheme != "tls" || u.Hostname() == "" || strings.Trim(u.Path, "/")+u.RawQuery+u.Fragment != "" {
			return errors.New("a server is given as nats://HOST[:PORT] or tls://HOST[:PORT], with any signs in a password percent-encoded")
		}
	}
	return nil
}

// Redact hides the user, password or token in a URL, well-formed or not.
func Redact(text string) string {
	at := strings.LastIndex(text, "@")
	if at < 0 {
		return text
	}
	scheme, _, found := strings.Cut(text[:at], "://")
	if !found || strings.Contains(scheme, "@") {
		return "***" + text[at:]
	}
	return scheme + "://***" + text[at:]
}
