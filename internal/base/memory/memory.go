// Package memory tells how much memory the process has, and may have.
package memory

import (
	"context"
	"runtime/metrics"
	"sync"
)

// Limit is the given megabytes in bytes. For 0 it is 80% of the capacity, or 0 if that is unknown.
// Finding out takes up to a millisecond, which a short run should save.
func Limit(megabytes int64) int64 {
	if megabytes > 0 {
		return min(megabytes, 1<<40) << 20
	}
	return Capacity() / 5 * 4
}

// Capacity is the bytes of memory of the machine or, if that is less, of the container. It is 0 if unknown.
var Capacity = sync.OnceValue(available)

// Live is what the last garbage collection has kept, in bytes.
func Live() int64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// mapped is what Go's runtime holds of the system's memory, in bytes. Without native libraries, that is all.
func mapped() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64() - sample[1].Value.Uint64())
}

type guardKey struct{}

// WithGuard has the steps that run under a context tell guard of the bytes that they are about to take. It may end that context.
func WithGuard(ctx context.Context, guard func(bytes int64)) context.Context {
	return context.WithValue(ctx, guardKey{}, guard)
}

// Announce comes before a step that takes about so many bytes, and cannot be interrupted. The caller then heeds ctx.
func Announce(ctx context.Context, bytes int64) {
	const negligible = 4 << 20
	if bytes < negligible {
		return
	}
	if guard, ok := ctx.Value(guardKey{}).(func(int64)); ok {
		guard(bytes)
	}
}
