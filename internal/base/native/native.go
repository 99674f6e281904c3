// Package native keeps a crash or a hang, above all in a C++ library, from costing the user the answer.
//
// After a crash no Go code can be trusted to run. So the answer is prepared beforehand,
// and a signal handler in C writes it out. A build without cgo has neither the libraries nor the handler.
package native

// Cause stands, in a document's text, for what has ended the process.
const Cause = "a fatal error of unknown kind"

// Document is a text for a file.
type Document struct {
	Text []byte
	// The text goes to Temporary, which then replaces Path. Without a Temporary it goes to Path,
	// and without a Path to the open file Descriptor.
	Path, Temporary string
	Descriptor      uintptr
}
