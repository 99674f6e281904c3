package checkpoint

import (
	"crypto/sha256"
	"io"
	"os"

	"github.com/sunder-solver/sunder/expr"
)

// Fingerprint is a SHA-256 hash, as raw bytes. The empty one matches nothing.
type Fingerprint string

// Matches reports whether both are known and equal.
func (f Fingerprint) Matches(other Fingerprint) bool { return f != "" && f == other }

// FingerprintOf hashes what describe writes.
func FingerprintOf(describe func(*Encoder)) Fingerprint {
	hash := sha256.New()
	_ = Encode(hash, describe) // a hash takes everything
	return Fingerprint(hash.Sum(nil))
}

// FileFingerprint hashes the bytes of a file. It is empty for a pipe, which cannot be read twice.
func FileFingerprint(path string) Fingerprint {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return ""
	}
	return Fingerprint(hash.Sum(nil))
}

// Model describes all that decides a model's feasible points and their values, for a fingerprint.
// Names, start values and suffixes are left out.
func (e *Encoder) Model(m *expr.Model) {
	e.Int(m.Len())
	for id := range expr.ID(m.Len()) {
		e.Int(int(m.Op(id)))
		e.Float(m.Param(id))
		WriteList(e, m.Args(id), func(arg expr.ID) { e.Int(int(arg)) })
		e.Float(m.Coefs(id)...)
	}
	WriteList(e, m.Variables, func(v expr.Variable) { e.Float(v.Lower, v.Upper); e.Bool(v.Integer); e.Bool(v.Semi) })
	WriteList(e, m.Constraints, func(c expr.Constraint) { e.Int(int(c.Body)); e.Float(c.Lower, c.Upper) })
	WriteList(e, m.Objectives, func(o expr.Objective) { e.Int(int(o.Body)); e.Bool(o.Maximize) })
	WriteList(e, m.Assertions, func(a expr.Assertion) { e.Int(int(a.Body)) })
	WriteList(e, m.Sets, func(s expr.OrderedSet) { e.Int(s.Type, len(s.Variables)); e.Int(s.Variables...) })
	WriteList(e, m.Complements, func(c expr.Complement) { e.Int(c.Constraint, c.Variable) })
}
