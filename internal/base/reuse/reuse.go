// Package reuse resizes slices in their own memory, so that repeated work allocates nothing.
package reuse

import "slices"

// Zeroed is n zero values, in the memory of s if that is large enough.
func Zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// Filled is n copies of value, in the memory of s if that is large enough.
func Filled[T any](s []T, n int, value T) []T {
	s = slices.Grow(s[:0], n)[:n]
	for k := range s {
		s[k] = value
	}
	return s
}

// Copy is a copy of source, in the memory of s if that is large enough.
func Copy[T any](s, source []T) []T { return append(s[:0], source...) }
