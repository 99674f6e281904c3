// Package progress shows how far a batch of work has come.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/sunder-solver/sunder/internal/table"
)

// Meter is a progress bar on a terminal, and a line for each step elsewhere. It is safe for concurrent use.
type Meter struct {
	mu          sync.Mutex
	out         io.Writer
	bar         *progressbar.ProgressBar
	done, total int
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

// Close takes the bar off the screen.
func (m *Meter) Close() {
	if m.bar != nil {
		_ = m.bar.Clear()
	}
}
