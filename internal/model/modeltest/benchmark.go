package modeltest

import (
	"bytes"
	"strconv"
	"testing"

	"github.com/sunder-solver/sunder/expr"
)

// BenchmarkRead reports the time per nonzero at two sizes, which is level if reading is linear.
func BenchmarkRead(b *testing.B, write func(*bytes.Buffer, *expr.Model) error, read func(*bytes.Reader) error) {
	for _, nonzeros := range []int{100_000, 1_000_000} {
		b.Run(strconv.Itoa(nonzeros), func(b *testing.B) {
			var file bytes.Buffer
			Must(b, write(&file, Large(nonzeros)))
			b.SetBytes(int64(file.Len()))
			b.ReportAllocs()
			for b.Loop() {
				Must(b, read(bytes.NewReader(file.Bytes())))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*nonzeros), "ns/nonzero")
		})
	}
}
