package memory

import (
	"testing"
	"testing/fstest"
)

func TestCapacity(t *testing.T) {
	const machine, unlimited = "MemTotal:        8000 kB\nMemFree: 12 kB\n", "9223372036854771712\n"
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"not Linux":    {nil, 0},
		"no groups":    {map[string]string{"proc/meminfo": machine}, 8000 << 10},
		"v2, no limit": {map[string]string{"proc/meminfo": machine, "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}, 8000 << 10},
		"v2, limit on a parent": {map[string]string{
			"proc/meminfo": machine, "proc/self/cgroup": "0::/job/step\n",
			"sys/fs/cgroup/job/step/memory.max": "max\n", "sys/fs/cgroup/job/memory.max": "5000\n",
		}, 5000},
		"v2, outside the namespace": {map[string]string{"proc/self/cgroup": "0::/../..\n", "sys/fs/cgroup/memory.high": "4000\n"}, 4000},
		"v1, container": {map[string]string{
			"proc/meminfo": machine, "proc/self/cgroup": "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n0::/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "3000\n",
		}, 3000},
		"v1, no limit": {map[string]string{
			"proc/meminfo": machine, "proc/self/cgroup": "4:memory:/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": unlimited,
		}, 8000 << 10},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := capacity(root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
