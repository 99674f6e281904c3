package process

import (
	"bytes"
	"os"
	"strconv"
	"time"
)

const pollInterval = 100 * time.Millisecond

// family follows the processes of a run through Linux's /proc, also those that leave its group.
type family struct {
	group, root int
	// strays left the group. Each is held by a handle, since its number may be reused.
	strays map[int]stray
}

type stray struct {
	handle *os.Process
	born   int64
}

// status is a part of /proc/PID/stat.
type status struct {
	pid, parent, group  int
	born, residentPages int64
}

func newFamily(group, root int) *family { return &family{group, root, map[int]stray{}} }

// residentMB takes a census, and gives the memory of all members.
func (f *family) residentMB() int64 {
	children := map[int][]status{}
	var members []status
	for _, s := range processes() {
		if known, ok := f.strays[s.pid]; s.group == f.group || s.pid == f.root || ok && known.born == s.born {
			members = append(members, s)
		} else {
			children[s.parent] = append(children[s.parent], s)
		}
	}
	var pages int64
	for k := 0; k < len(members); k++ {
		s := members[k]
		members = append(members, children[s.pid]...)
		pages += s.residentPages
		if _, known := f.strays[s.pid]; !known && s.group != f.group {
			if handle, err := os.FindProcess(s.pid); err == nil {
				f.strays[s.pid] = stray{handle, s.born}
			}
		}
	}
	return pages * int64(os.Getpagesize()) >> 20
}

// kill ends the members that killing the group would miss.
func (f *family) kill() {
	for _, s := range f.strays {
		_ = s.handle.Kill() // it may have ended
		_ = s.handle.Release()
	}
}

func processes() []status {
	entries, _ := os.ReadDir("/proc")
	var all []status
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		line, _ := os.ReadFile("/proc/" + entry.Name() + "/stat")
		// Field 2 is the command's name, in parentheses and of any characters.
		rest := bytes.Fields(line[bytes.LastIndexByte(line, ')')+1:])
		if len(rest) < 22 {
			continue
		}
		field := func(number int) int64 {
			value, _ := strconv.ParseInt(string(rest[number-3]), 10, 64)
			return value
		}
		all = append(all, status{pid, int(field(4)), int(field(5)), field(22), field(24)})
	}
	return all
}
