//go:build unix && !linux

package process

import (
	"fmt"
	"os/exec"
	"strings"
	"time"
)

// pollInterval is long, because each census starts a process.
const pollInterval = 500 * time.Millisecond

// family follows the processes of a run with ps, as long as they stay in its group.
type family struct{ group int }

func newFamily(group, _ int) *family { return &family{group} }

func (f *family) residentMB() int64 {
	table, _ := exec.Command("ps", "-A", "-o", "pgid=", "-o", "rss=").Output() // without it, no memory is seen
	var total int64
	for line := range strings.Lines(string(table)) {
		var group int
		var kilobytes int64
		if _, err := fmt.Sscan(line, &group, &kilobytes); err == nil && group == f.group {
			total += kilobytes
		}
	}
	return total >> 10
}

// kill leaves all to the killing of the group.
func (f *family) kill() {}
