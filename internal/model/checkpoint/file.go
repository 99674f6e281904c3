// Package checkpoint stores the state of a solve, so that a later process can go on with it.
//
// A file is the line "sunder checkpoint", the version, the fields of [State] in their order as an
// [Encoder] writes them, and the CRC-32C of all that in 4 bytes, least significant first.
// Every later release must read version 1, which cmd/sunder/testdata keeps an example of.
package checkpoint

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"

	"github.com/sunder-solver/sunder/internal/base/textio"
)

const (
	magic   = "sunder checkpoint\n"
	version = 1
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// State is what a solve has found out. Point and bound are in terms of the user's model, and so outlive any release.
type State struct {
	// File is of the model's file, which every release hashes alike. Model is of the model as this
	// release has read it, which survives new start values and names. One of them must match.
	File, Model          Fingerprint
	Objective            int
	FeasibilityTolerance float64
	// Nodes and Seconds add up all runs so far.
	Nodes   int
	Seconds float64
	// Bound is in the model's own sense. X and Tree may be nil.
	Bound float64
	X     []float64
	Tree  *Tree
}

// Tree is the open nodes of a search, in terms of a compiled program. Each point of that program
// that is better than Floor, as a minimisation, lies in one of them.
type Tree struct {
	// Format names the method and the version of its Body, as in "bnb 1".
	Format  string
	Program Fingerprint
	// Slack says that this is the second search of a model that seemed infeasible.
	Slack bool
	Floor float64
	Open  int
	// Body writes the nodes. It may run at any time, and so must read only what never changes.
	Body func(*Encoder)

	stored []byte
}

// Decoder reads the body of a Tree that comes from a file.
func (t *Tree) Decoder() *Decoder { return &Decoder{rest: t.stored} }

// Write replaces the file at path, all at once.
func (s *State) Write(path string) error {
	return textio.WriteFile(path, func(w io.Writer) error {
		sum := crc32.New(castagnoli)
		if err := Encode(io.MultiWriter(w, sum), s.encode); err != nil {
			return err
		}
		return binary.Write(w, binary.LittleEndian, sum.Sum32())
	})
}

func (s *State) encode(e *Encoder) {
	e.grown([]byte(magic))
	e.Int(version)
	e.Text(string(s.File))
	e.Text(string(s.Model))
	e.Int(s.Objective)
	e.Float(s.FeasibilityTolerance)
	e.Int(s.Nodes)
	e.Float(s.Seconds, s.Bound)
	if e.Bool(s.X != nil); s.X != nil {
		e.Floats(s.X)
	}
	if e.Bool(s.Tree != nil); s.Tree != nil {
		e.Text(s.Tree.Format)
		e.Text(string(s.Tree.Program))
		e.Bool(s.Tree.Slack)
		e.Float(s.Tree.Floor)
		e.Int(s.Tree.Open)
		s.Tree.Body(e)
	}
}

// Read reads the file at path. If there is none, or it is empty, it gives nil and no error.
func Read(path string) (*State, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", path)
	case info.Size() == 0:
		return nil, nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if inflated, err := gzip.NewReader(bytes.NewReader(data)); err == nil {
		data, _ = io.ReadAll(inflated) // damage shows in the checksum
	}
	state, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	return state, nil
}

func decode(data []byte) (*State, error) {
	if !bytes.HasPrefix(data, []byte(magic)) {
		return nil, errors.New("is not a checkpoint of sunder, or is damaged")
	}
	end := len(data) - crc32.Size
	if end < len(magic) || crc32.Checksum(data[:end], castagnoli) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, errors.New("is damaged: its checksum is wrong")
	}
	d := &Decoder{rest: data[len(magic):end]}
	if v := d.Int(); v > version {
		return nil, fmt.Errorf("has the format %d of a later release; this one reads up to %d", v, version)
	}
	s := &State{
		File: Fingerprint(d.Text()), Model: Fingerprint(d.Text()), Objective: d.Int(), FeasibilityTolerance: d.Float(),
		Nodes: d.Int(), Seconds: d.Float(), Bound: d.Float(),
	}
	if d.Bool() {
		s.X = d.Floats()
	}
	if d.Bool() {
		t := &Tree{Format: d.Text(), Program: Fingerprint(d.Text()), Slack: d.Bool(), Floor: d.Float(), Open: d.Int()}
		t.stored, d.rest, s.Tree = d.rest, nil, t
		t.Body = verbatim(t.stored)
	}
	if err := d.Finish(); err != nil {
		return nil, fmt.Errorf("is damaged: %w", err)
	}
	return s, nil
}
