//go:build cgo && unix

package native

// #include <stdlib.h>
// #include "crash.h"
import "C"

import (
	"bytes"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Linked says that the build has cgo, and with it CLP, the loader of Ipopt, and the crash handler.
const Linked = true

// count keeps the number of calls under way where the signal handler can read it.
func (c *Call) count(change int32) { atomic.AddInt32((*int32)(&calls[c.library]), change) }

var calls = &C.sunder_calls

var install = sync.OnceFunc(func() { C.sunder_crash_install() })

// WriteOnCrash says what to write, and the status to exit with, if the process aborts or faults, if a
// library calls exit, or if Go meets a fatal error. The status becomes 2 if a file cannot be written.
func WriteOnCrash(status int, documents ...Document) {
	install()
	debug.SetTraceback("crash") // makes Go's fatal errors end in SIGABRT
	var prepared *C.sunder_document
	for k := len(documents) - 1; k >= 0; k-- {
		d := (*C.sunder_document)(C.calloc(1, C.sizeof_sunder_document))
		head, tail, hasCause := bytes.Cut(documents[k].Text, []byte(Cause))
		*d = C.sunder_document{
			next: prepared, path: cString(documents[k].Path), temporary: cString(documents[k].Temporary),
			head: (*C.char)(C.CBytes(head)), head_size: C.size_t(len(head)),
			fd: C.int(documents[k].Descriptor), status: C.int(status),
		}
		if hasCause {
			d.tail, d.tail_size = (*C.char)(C.CBytes(tail)), C.size_t(len(tail))
		}
		prepared = d
	}
	C.sunder_crash_replace(prepared)
}

// ClearOnCrash makes a crash an ordinary one again.
func ClearOnCrash() {
	debug.SetTraceback("single")
	C.sunder_crash_replace(nil)
}

func cString(s string) *C.char {
	if s == "" {
		return nil
	}
	return C.CString(s)
}
