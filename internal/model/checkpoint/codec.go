package checkpoint

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

// Encoder writes whole numbers as varints, and reals as the 8 bytes of IEEE 754, least significant
// first. A list is its length and its items. The first error sticks.
type Encoder struct {
	w      io.Writer
	buffer []byte
	err    error
}

// Encode runs write on an Encoder for w.
func Encode(w io.Writer, write func(*Encoder)) error {
	e := &Encoder{w: w}
	write(e)
	e.flush()
	return e.err
}

// Bytes is what write writes.
func Bytes(write func(*Encoder)) []byte {
	var buffer bytes.Buffer
	_ = Encode(&buffer, write) // a buffer takes everything
	return buffer.Bytes()
}

func (e *Encoder) flush() {
	if e.err == nil {
		_, e.err = e.w.Write(e.buffer)
	}
	e.buffer = e.buffer[:0]
}

func (e *Encoder) grown(buffer []byte) {
	if e.buffer = buffer; len(buffer) > 32<<10 {
		e.flush()
	}
}

// Int writes whole numbers.
func (e *Encoder) Int(values ...int) {
	for _, v := range values {
		e.grown(binary.AppendVarint(e.buffer, int64(v)))
	}
}

// Float writes reals.
func (e *Encoder) Float(values ...float64) {
	for _, v := range values {
		e.grown(binary.LittleEndian.AppendUint64(e.buffer, math.Float64bits(v)))
	}
}

// Bool writes 0 or 1.
func (e *Encoder) Bool(v bool) {
	if v {
		e.Int(1)
	} else {
		e.Int(0)
	}
}

// Text writes a list of bytes.
func (e *Encoder) Text(text string) {
	e.Int(len(text))
	e.grown(append(e.buffer, text...))
}

// Interval writes both ends.
func (e *Encoder) Interval(v interval.Interval) { e.Float(v.Lo, v.Hi) }

// Floats writes a list of reals.
func (e *Encoder) Floats(values []float64) {
	e.Int(len(values))
	e.Float(values...)
}

// Box writes a list of intervals.
func (e *Encoder) Box(box []interval.Interval) { WriteList(e, box, e.Interval) }

// WriteList writes a list of anything.
func WriteList[T any](e *Encoder, list []T, write func(T)) {
	e.Int(len(list))
	for _, item := range list {
		write(item)
	}
}

// Decoder reads what an Encoder has written. After an error it gives zeros.
type Decoder struct {
	rest    []byte
	failed  bool
	nesting int
}

// NewDecoder reads data.
func NewDecoder(data []byte) *Decoder { return &Decoder{rest: data} }

// Require fails the Decoder unless a condition holds.
func (d *Decoder) Require(condition bool) {
	if !condition {
		d.rest, d.failed = nil, true
	}
}

// Failed reports whether anything so far was malformed.
func (d *Decoder) Failed() bool { return d.failed }

var errMalformed = errors.New("its content is malformed")

// Finish is an error unless all was read, and well-formed.
func (d *Decoder) Finish() error {
	if d.failed || len(d.rest) > 0 {
		return errMalformed
	}
	return nil
}

// Int reads a whole number.
func (d *Decoder) Int() int {
	v, size := binary.Varint(d.rest)
	d.rest = d.rest[max(size, 0):]
	d.Require(size > 0)
	return int(v)
}

// Index reads a whole number from 0 to before end.
func (d *Decoder) Index(end int) int {
	if v := d.Int(); 0 <= v && v < end {
		return v
	}
	d.Require(false)
	return 0
}

// Float reads a real, which is never NaN.
func (d *Decoder) Float() float64 {
	if d.Require(len(d.rest) >= 8); d.failed {
		return 0
	}
	v := math.Float64frombits(binary.LittleEndian.Uint64(d.rest))
	d.rest = d.rest[8:]
	d.Require(!math.IsNaN(v))
	return v
}

// Bool reads 0 or 1.
func (d *Decoder) Bool() bool { return d.Index(2) == 1 }

// Text reads a list of bytes.
func (d *Decoder) Text() string {
	n := d.Index(len(d.rest))
	text := string(d.rest[:n])
	d.rest = d.rest[n:]
	return text
}

// Interval reads both ends.
func (d *Decoder) Interval() interval.Interval {
	return interval.Interval{Lo: d.Float(), Hi: d.Float()}
}

// Floats reads a list of reals.
func (d *Decoder) Floats() []float64 { return ReadList(d, d.Float) }

// Box reads a list of intervals.
func (d *Decoder) Box() []interval.Interval { return ReadList(d, d.Interval) }

// ReadList reads a list of anything that takes at least a byte.
func ReadList[T any](d *Decoder, read func() T) []T {
	n := d.Index(len(d.rest))
	list := make([]T, 0, min(n, 1<<16)) // a false length allocates little
	for len(list) < n && !d.failed {
		list = append(list, read())
	}
	return list
}
