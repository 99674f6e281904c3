//go:build !cgo || !unix

package native

// Linked says that the build has cgo, and with it CLP, the loader of Ipopt, and the will.
const Linked = false

// Bequeath does nothing: only C can run after a crash.
func Bequeath(int, ...Document) {}

// Revoke does nothing.
func Revoke() {}

func (c *Call) count(int32) {}
