// Package progress shows how far a batch of work has come.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/sunder-solver/sunder/internal/base/table"
)

// Meter is a progress bar on a terminal, and a line for each step elsewhere. It is safe for concurrent use.
type Meter struct {
	mu          sync.Mutex
	out         io.Writer
	bar         *progressbar.ProgressBar
	done, total int
	// status was the last to be printed, at the time shown.
	status string
	shown  time.Time
}

// New starts a meter for total steps.
func New(out io.Writer, title string, total int) *Meter {
	m := &Meter{out: out, total: total}
	if file, ok := out.(*os.File); ok && total > 0 && term.IsTerminal(int(file.Fd())) {
		m.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(out), progressbar.OptionSetDescription(title),
			progressbar.OptionShowCount(), progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())
	}
	return m
}

// Step counts one step. A terminal shows its line only if it is notable.
// Errors in drawing are dropped: they must not stop the work.
func (m *Meter) Step(line string, notable bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done++
	line = table.Printable(line)
	if m.bar == nil {
		fmt.Fprintf(m.out, "[%d/%d] %s\n", m.done, m.total, line)
		return
	}
	if notable {
		_ = m.bar.Clear()
		fmt.Fprintln(m.out, line)
	}
	_ = m.bar.Add(1)
}

// Note prints a line that is not a step.
func (m *Meter) Note(line string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.bar != nil {
		_ = m.bar.Clear()
		defer func() { _ = m.bar.RenderBlank() }()
	}
	fmt.Fprintln(m.out, table.Printable(line))
}

// Status replaces the bar's title. Without a bar it is printed if it is new, at most once a minute.
func (m *Meter) Status(text string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if text = table.Printable(text); m.bar != nil {
		m.bar.Describe(text)
	} else if text != m.status && time.Since(m.shown) >= time.Minute {
		m.status, m.shown = text, time.Now()
		fmt.Fprintln(m.out, text)
	}
}

// Close takes the bar off the screen.
func (m *Meter) Close() {
	if m.bar != nil {
		_ = m.bar.Clear()
	}
}
