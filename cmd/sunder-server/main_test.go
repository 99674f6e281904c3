package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

// These tests run whole clusters on loopback. They wait for events and never for a time, so
// patience only ends a test that has failed.
const patience = 90 * time.Second

// bin has sunder, and this test's program under the name of the server.
var bin string

func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "sunder-server" {
		main()
		return
	}
	flag.Parse()
	var err error
	if bin, err = os.MkdirTemp("", "sunder"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(bin) }()
	if out, err := exec.Command("go", "build", "-o", bin, "../sunder").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, out))
	}
	self, _ := os.Executable()
	if err := os.Symlink(self, filepath.Join(bin, "sunder-server")); err != nil {
		panic(err)
	}
	m.Run()
}

// transcript is output that can be read while it is written.
type transcript struct {
	sync.Mutex
	text bytes.Buffer
}

func (s *transcript) Write(data []byte) (int, error) {
	s.Lock()
	defer s.Unlock()
	return s.text.Write(data)
}

func (s *transcript) String() string {
	s.Lock()
	defer s.Unlock()
	return s.text.String()
}

// lab is a test with its processes, which share a cache folder.
type lab struct {
	*testing.T
	cache string
}

func newLab(t *testing.T) lab {
	t.Parallel()
	return lab{t, t.TempDir()}
}

type process struct {
	lab
	cmd      *exec.Cmd
	out, log transcript
	ended    chan struct{}
}

func (l lab) start(program string, args ...string) *process {
	p := &process{lab: l, cmd: exec.Command(filepath.Join(bin, program), args...), ended: make(chan struct{})}
	p.cmd.Env = append(os.Environ(), "sunder_options=", "XDG_CACHE_HOME="+l.cache)
	p.cmd.Stdout, p.cmd.Stderr = &p.out, &p.log
	_, err := p.cmd.StdinPipe() // which a server is attached to, should the test's own process die
	modeltest.Must(l, errors.Join(err, p.cmd.Start()))
	go func() {
		_ = p.cmd.Wait()
		close(p.ended)
	}()
	l.Cleanup(func() {
		if p.kill(); l.Failed() {
			l.Logf("%s %q:\n%s", program, args, &p.log)
		}
	})
	return p
}

func (p *process) signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) }

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	<-p.ended
}

// await waits for a pattern in the output, and gives its last group.
func (p *process) await(pattern string) string {
	p.Helper()
	wanted := regexp.MustCompile(pattern)
	for deadline, over := time.After(patience), false; ; {
		if match := wanted.FindStringSubmatch(p.log.String() + p.out.String()); match != nil {
			return match[len(match)-1]
		} else if over {
			p.Fatalf("%q has not said %s", p.cmd.Args, pattern)
		}
		select {
		case <-time.After(3 * time.Millisecond):
		case <-p.ended:
			over = true
		case <-deadline:
			over = true
		}
	}
}

func (p *process) exits(status int) *process {
	p.Helper()
	select {
	case <-p.ended:
	case <-time.After(patience):
	}
	if p.kill(); p.cmd.ProcessState.ExitCode() != status {
		p.Fatalf("%q: %v, want the status %d", p.cmd.Args, p.cmd.ProcessState, status)
	}
	return p
}

const anyPort = "127.0.0.1:0"

func (l lab) server(listen, store string, flags ...string) (_ *process, url string) {
	p := l.start("sunder-server", append(flags, "-attached", "-listen", listen, "-store", store)...)
	return p, p.await(`(?m)^(\w+://.*)\n`)
}

func (l lab) worker(url string, options ...string) *process {
	return l.start("sunder", append([]string{"worker", url, "threads=1", "outlev=2", "timelim=600"}, options...)...)
}

// frozenWorker holds a subtree, and so keeps the solve from ending.
func (l lab) frozenWorker(url string) *process {
	w := l.worker(url)
	w.await(`took \d+ nodes`)
	w.signal(syscall.SIGSTOP)
	return w
}

func (l lab) solve(c instance, options ...string) *process {
	return l.start("sunder", append([]string{"solve", "--json", c.path, "method=bnb", "threads=1", "outlev=2", "timelim=600", "cluster:lease=2", c.options}, options...)...)
}

func (p *process) embeddedURL() string { return p.await(`sunder worker (\S+)\n`) }

type answer struct {
	Status, Stop, Message string
	Objective, Bound      float64
	Stats                 map[string]float64
}

// answers waits for the end of a solve, and checks each bound that it has shown.
func (p *process) answers(c instance) (a answer) {
	p.Helper()
	modeltest.Must(p, json.Unmarshal([]byte(p.exits(0).out.String()), &a))
	bounds := []float64{a.Bound}
	for _, row := range regexp.MustCompile(`(?m)^ *\[.*s\] +\d+ +\d+ +\S+ +(\S+\d)`).FindAllStringSubmatch(p.log.String(), -1) {
		bound, _ := strconv.ParseFloat(row[1], 64)
		bounds = append(bounds, bound)
	}
	for _, bound := range bounds {
		if c.sense*(bound-c.optimum) > 1e-5 {
			p.Errorf("the bound %v cuts off the optimum %v", bound, c.optimum)
		}
	}
	return a
}

// solves requires the optimum, and that workers have had a part in it.
func (p *process) solves(c instance) answer {
	p.Helper()
	a := p.answers(c)
	if excess := c.sense * (a.Objective - c.optimum); a.Status != "optimal" || excess < -1e-5 || excess > 1e-4*math.Abs(c.optimum) || a.Stats["cluster_workers"] == 0 {
		p.Errorf("want %v from workers, got %+v", c.optimum, a)
	}
	return a
}

// streams counts those on a server.
func (l lab) streams(url string) int {
	conn, err := nats.Connect(url, nats.Timeout(patience))
	modeltest.Must(l, err)
	defer conn.Close()
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(patience))
	modeltest.Must(l, err)
	account, err := js.AccountInfo(l.Context())
	modeltest.Must(l, err)
	return account.Streams
}
