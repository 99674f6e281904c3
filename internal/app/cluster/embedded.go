package cluster

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/sunder-solver/sunder/internal/app/cluster/access"
	"github.com/sunder-solver/sunder/internal/base/system"
)

const serverProgram = "sunder-server"

// embedded is a server in a child process, which ends with this one however that ends, and is started again if it dies.
type embedded struct {
	Config
	program string
	url     *url.URL
	// ownsStore says that the folder is for this solve alone.
	ownsStore bool
	log       func(string)
	cancel    context.CancelFunc
	ended     chan struct{}
}

// startEmbedded starts a server. Name tells the solve's default folder from that of others.
func startEmbedded(ctx context.Context, config Config, name string, log func(string)) (_ *embedded, err error) {
	s := &embedded{Config: config, ownsStore: config.Store == "", log: log, ended: make(chan struct{})}
	s.Listen = cmp.Or(s.Listen, access.DefaultListen)
	_, port, err := access.Listen(s.Listen, s.Creds != "")
	if err != nil {
		return nil, err
	}
	if s.ownsStore {
		cache, err := os.UserCacheDir()
		if err != nil {
			return nil, fmt.Errorf("name a folder with cluster:store, since %w", err)
		}
		s.Store = filepath.Join(cache, "sunder", "cluster", fmt.Sprint(name, port))
	}
	if s.program, err = findServer(); err != nil {
		return nil, err
	}
	life, cancel := context.WithCancel(context.WithoutCancel(ctx))
	detach := context.AfterFunc(ctx, cancel)
	address, wait, err := s.launch(life)
	if detach(); err == nil {
		s.url, err = url.Parse(address)
	}
	if s.cancel = cancel; err != nil {
		cancel()
		return nil, err
	}
	s.Listen = s.url.Host // port 0 has become one that workers know
	go s.supervise(life, wait)
	return s, nil
}

func findServer() (string, error) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), serverProgram)); err == nil {
			return path, nil
		}
	}
	path, err := exec.LookPath(serverProgram)
	if err != nil {
		return "", fmt.Errorf("the program %s is neither beside this one nor on the PATH; make install copies both", serverProgram)
	}
	return path, nil
}

// launch starts the process, and gives its URL once it listens. Wait returns when it has ended.
func (s *embedded) launch(life context.Context) (address string, wait func(), _ error) {
	process := exec.CommandContext(life, s.program, "-attached", "-listen", s.Listen, "-store", s.Store, "-creds", s.Creds, "-cert", s.Cert, "-key", s.Key)
	system.OwnGroup(process) // Ctrl-C is for the coordinator
	input, inputErr := process.StdinPipe()
	output, outputErr := process.StdoutPipe()
	if err := errors.Join(inputErr, outputErr); err != nil {
		return "", nil, err
	}
	process.Stderr, process.Cancel, process.WaitDelay = process.Stdout, input.Close, time.Second
	if err := process.Start(); err != nil {
		return "", nil, err
	}
	lines, last := bufio.NewScanner(output), serverProgram+" has ended without a word"
	wait = func() {
		for lines.Scan() {
			s.log(lines.Text())
		}
		_ = process.Wait() // it has said why
	}
	for lines.Scan() {
		if last = lines.Text(); strings.HasPrefix(last, "nats://") || strings.HasPrefix(last, "tls://") {
			return last, wait, nil
		}
	}
	wait()
	return "", nil, errors.New(last)
}

func (s *embedded) supervise(life context.Context, wait func()) {
	defer close(s.ended)
	for pause := heartbeatInterval; ; {
		if wait != nil {
			wait()
		}
		if !sleep(life, pause) {
			return
		}
		s.log("the server has ended, and is started again")
		var err error
		if _, wait, err = s.launch(life); err != nil && life.Err() == nil {
			s.log(err.Error())
			pause = min(2*pause, time.Minute)
		}
	}
}

// urlAt is the server's URL, with host in the place of an address that stands for all.
func (s *embedded) urlAt(host string) string {
	u := *s.url
	if ip := net.ParseIP(u.Hostname()); ip != nil && ip.IsUnspecified() {
		u.Host = net.JoinHostPort(host, u.Port())
	}
	return u.String()
}

func (s *embedded) publicURL() string {
	host, _ := os.Hostname() // without one, the user must fill it in
	return s.urlAt(host)
}

func (s *embedded) dial(version string) (*connection, error) {
	config := Config{URL: s.urlAt("127.0.0.1"), Creds: s.Creds}
	if s.Cert == "" {
		return config.dial(version, nil, s.log)
	}
	own, err := tls.LoadX509KeyPair(s.Cert, s.Key)
	if err != nil {
		return nil, err
	}
	// The certificate need not name loopback. It is checked for being the very same instead.
	return config.dial(version, &tls.Config{InsecureSkipVerify: true, VerifyConnection: func(state tls.ConnectionState) error {
		if !bytes.Equal(state.PeerCertificates[0].Raw, own.Certificate[0]) {
			return errors.New("the server has another certificate than the one that it was given")
		}
		return nil
	}}, s.log)
}

// stop ends the server and, on request, deletes its default folder. It reports whether it has.
func (s *embedded) stop(remove bool) bool {
	s.cancel()
	<-s.ended
	return remove && s.ownsStore && os.RemoveAll(s.Store) == nil
}
