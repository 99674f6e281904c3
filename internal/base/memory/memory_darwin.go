package memory

import "golang.org/x/sys/unix"

func available() int64 {
	size, _ := unix.SysctlUint64("hw.memsize") // 0 is unknown
	return int64(size)
}
