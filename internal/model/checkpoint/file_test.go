package checkpoint

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

func example() *State {
	return &State{
		File: "file", Model: "model", Objective: 2, FeasibilityTolerance: 1e-6, Nodes: 1 << 30, Seconds: 1.5,
		Bound: math.Inf(-1), X: []float64{1, -2},
		Tree: &Tree{Format: "test 1", Program: "program", Floor: 3, Open: 1, Body: func(e *Encoder) { e.Text("nodes") }},
	}
}

func written(t testing.TB) []byte {
	path := filepath.Join(t.TempDir(), "state")
	modeltest.Must(t, example().Write(path))
	data, err := os.ReadFile(path)
	modeltest.Must(t, err)
	return data
}

func sealed(content []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(content), crc32.Checksum(content, castagnoli))
}

func TestStateSurvivesBeingPassedOn(t *testing.T) {
	state := example()
	for _, name := range []string{"state", "state.gz"} {
		path := filepath.Join(t.TempDir(), name)
		modeltest.Must(t, state.Write(path))
		var err error
		state, err = Read(path)
		modeltest.Must(t, err)
	}
	if d := state.Tree.Decoder(); d.Text() != "nodes" || d.Finish() != nil {
		t.Error("the body has changed")
	}
	want := example()
	want.Tree.Body, state.Tree.Body, state.Tree.stored = nil, nil, nil
	if !reflect.DeepEqual(state, want) {
		t.Errorf("got %+v", state)
	}
}

func TestEveryDamageIsRefused(t *testing.T) {
	data := written(t)
	for k := range data {
		flipped := slices.Clone(data)
		flipped[k] ^= 4
		for _, damaged := range [][]byte{flipped, data[:k]} {
			_, err := decode(damaged)
			modeltest.MustFail(t, err, "damaged")
		}
	}
	_, err := decode(sealed(binary.AppendVarint([]byte(magic), version+1)))
	modeltest.MustFail(t, err, "later release")
}

func TestSharedObjectsStayShared(t *testing.T) {
	type link struct {
		parent *link
		value  int
	}
	root := &link{nil, 1}
	var (
		data    bytes.Buffer
		out, in Shared[link]
		write   func(*link)
		read    func() *link
	)
	modeltest.Must(t, Encode(&data, func(e *Encoder) {
		write = func(l *link) { out.Write(e, l, func(l *link) { write(l.parent); e.Int(l.value) }) }
		WriteList(e, []*link{{root, 2}, {root, 3}, root}, write)
	}))
	d := &Decoder{rest: data.Bytes()}
	read = func() *link { return in.Read(d, func() *link { return &link{read(), d.Int()} }) }
	got := ReadList(d, read)
	if d.Finish() != nil || *got[0] != (link{got[2], 2}) || *got[1] != (link{got[2], 3}) || *got[2] != *root {
		t.Errorf("got %v", got)
	}
}

func FuzzDecode(f *testing.F) {
	data := written(f)
	f.Add(data[:len(data)-crc32.Size])
	f.Fuzz(func(t *testing.T, content []byte) {
		if state, err := decode(sealed(content)); err == nil && (len(state.X) > len(content) || math.IsNaN(state.Bound)) {
			t.Errorf("got %+v", state)
		}
	})
}
