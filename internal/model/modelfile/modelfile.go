// Package modelfile reads and writes the files that a user names, in whichever format they are.
package modelfile

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/textio"
	"github.com/sunder-solver/sunder/nl"
	"github.com/sunder-solver/sunder/osil"
)

// Format is a format of model files.
type Format int

// The formats.
const (
	NL Format = iota + 1
	OSiL
)

func (f Format) String() string { return map[Format]string{NL: "nl", OSiL: "OSiL"}[f] }

var extensions = map[string]Format{".nl": NL, ".osil": OSiL, ".xml": OSiL}

// File is a model with what is needed to answer it.
type File struct {
	Model  *expr.Model
	Format Format
	Header nl.Header // of a .nl file
}

// Read reads a model. Its content decides the format and, where that fails, its extension.
func Read(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, fmt.Errorf("%s is a folder, not a model file", path)
	}
	content, err := textio.NewReader(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	start, err := content.Peek(content.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	f := &File{}
	switch f.Format, err = detect(path, start); {
	case err != nil:
	case f.Format == OSiL:
		f.Model, err = osil.Read(content, path)
	case info.Mode().IsRegular():
		f.Model, f.Header, err = nl.ReadFile(path)
	default: // a pipe cannot be opened again
		f.Model, f.Header, err = nl.Read(content, path)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Write writes a model in the format that the extension names, compressed if ".gz" follows.
// An existing file is replaced only on success.
func Write(path string, model *expr.Model) error {
	switch _, extension := textio.SplitExtension(path); extensions[extension] {
	case NL:
		_, err := nl.WriteFile(path, model, nl.Text)
		return err
	case OSiL:
		return textio.WriteFile(path, func(w io.Writer) error { return osil.Write(w, model) })
	}
	return fmt.Errorf("cannot write %s: the name must end in .nl or .osil, which .gz may follow", path)
}
