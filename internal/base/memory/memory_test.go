package memory

import (
	"bytes"
	"runtime"
	"testing"
)

func TestDefaultLimitIsKnown(t *testing.T) {
	if limit := Limit(0); limit < 64<<20 || limit >= Capacity() {
		t.Errorf("the default limit is %d of %d bytes", limit, Capacity())
	}
}

func TestUsedSeesAnAllocation(t *testing.T) {
	const size = 64 << 20
	block := bytes.Repeat([]byte{1}, size)
	if Used() < size || mapped() < size {
		t.Errorf("with %d bytes in use, Used is %d and mapped is %d", size, Used(), mapped())
	}
	runtime.KeepAlive(block)
}
