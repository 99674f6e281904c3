package memory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

func available() int64 { return capacity(os.DirFS("/")) }

// capacity is the memory of the machine or, if that is less, of the process's control group.
func capacity(root fs.FS) int64 {
	least := int64(math.MaxInt64)
	var kilobytes int64
	if _, err := fmt.Sscanf(read(root, "proc/meminfo"), "MemTotal: %d kB", &kilobytes); err == nil {
		least = kilobytes << 10
	}
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "": // version 2
			least = min(least, groupLimit(root, "sys/fs/cgroup", fields[2], "memory.max", "memory.high"))
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			least = min(least, groupLimit(root, "sys/fs/cgroup/memory", fields[2], "memory.limit_in_bytes"))
		}
	}
	if least > 1<<60 { // version 1 writes "no limit" as a huge number
		return 0
	}
	return least
}

// groupLimit is the least limit of a group and those above it. In a container, the group's path
// may be the host's, with the group itself mounted as the top.
func groupLimit(root fs.FS, mount, group string, files ...string) int64 {
	least := int64(math.MaxInt64)
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		for _, file := range files {
			if limit, err := strconv.ParseInt(strings.TrimSpace(read(root, path.Join(mount, group, file))), 10, 64); err == nil {
				least = min(least, limit)
			}
		}
		if group == "/" {
			return least
		}
	}
}

func read(root fs.FS, name string) string {
	text, _ := fs.ReadFile(root, name) // a missing file sets no limit
	return string(text)
}

// Used is the process's resident memory, without the files that it has mapped, in bytes.
// Unlike Live it counts garbage and the native libraries' memory.
func Used() int64 {
	var size, resident, shared int64
	if _, err := fmt.Sscan(read(os.DirFS("/"), "proc/self/statm"), &size, &resident, &shared); err != nil {
		return mapped()
	}
	return (resident - shared) * int64(os.Getpagesize())
}
