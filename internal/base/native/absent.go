//go:build !cgo || !unix

package native

// Linked says that the build has cgo, and with it CLP, the loader of Ipopt, and the crash handler.
const Linked = false

// WriteOnCrash does nothing: only C can run after a crash.
func WriteOnCrash(int, ...Document) {}

// ClearOnCrash does nothing.
func ClearOnCrash() {}

func (c *Call) count(int32) {}
