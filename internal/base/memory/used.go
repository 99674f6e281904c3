//go:build !linux

package memory

// Used is the memory that the process holds, in bytes. Unlike Live it counts garbage.
func Used() int64 { return mapped() }
