package driver

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/textio"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
)

// output is a file that gets the answer.
type output string

// outputError is a failure to write an output, for which AMPL solvers exit with 2.
type outputError struct{ error }

func (e outputError) Unwrap() error { return e.error }

// outputs lists the files to write, once it is sure that they can be written.
func (r *run) outputs() ([]output, error) {
	var outputs []output
	if r.writeSol || r.wantsol()&wantFile != 0 {
		stub, _ := textio.SplitExtension(r.File)
		outputs = append(outputs, output(stub+".sol"))
	}
	if r.Output != "" {
		outputs = append(outputs, output(r.Output))
	}
	probed := slices.Clone(outputs)
	if stub := r.settings.poolStub; stub != "" {
		probed = append(probed, poolFile(stub, 1))
	}
	for _, o := range probed {
		if err := o.probe(r.File); err != nil {
			return nil, outputError{err}
		}
	}
	return outputs, nil
}

func (r *run) wantsDuals(outputs []output) bool {
	asked := slices.ContainsFunc(r.settings.given, func(a assignment) bool { return a.name == "duals" })
	return asked || r.wantsol()&wantDuals != 0 || slices.ContainsFunc(outputs, func(o output) bool { return o.extension() != ".json" })
}

func (o output) extension() string {
	_, extension := textio.SplitExtension(string(o))
	return extension
}

// probe finds out before the solve that its answer would be lost, or would replace the model.
func (o output) probe(modelPath string) error {
	if target, err := os.Stat(string(o)); err == nil {
		if model, err := os.Stat(modelPath); err == nil && os.SameFile(target, model) {
			return fmt.Errorf("cannot write %s: it is the model", o)
		}
		if target.Mode()&os.ModeNamedPipe != 0 {
			return nil // its reader would take the probe for the end
		}
	}
	errProbe := errors.New("only a probe")
	if err := textio.WriteFile(string(o), func(io.Writer) error { return errProbe }); !errors.Is(err, errProbe) {
		return err
	}
	return nil
}

func (o output) format(a *answer) func(io.Writer) error {
	format := a.writeSol
	switch extension := o.extension(); {
	case extension == ".sol":
	case extension == ".json":
		format = a.writeJSON
	case extension == ".osrl" || extension == ".xml" || a.file != nil && a.file.Format == modelfile.OSiL:
		format = a.writeOSrL
	}
	return format
}

func (o output) write(a *answer) error {
	if err := textio.WriteFile(string(o), o.format(a)); err != nil {
		return outputError{err}
	}
	return nil
}

// declaredCounts takes from the header of a .nl file what a .sol file must state even when there
// was no time to read the model. It gives zeros for any other file.
func declaredCounts(path string) (variables, constraints int) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return 0, 0 // a pipe would block
	}
	file, err := os.Open(path)
	if err != nil {
		return 0, 0
	}
	defer func() { _ = file.Close() }()
	if content, err := textio.NewReader(file); err == nil {
		_, _ = content.ReadSlice('\n')
		_, _ = fmt.Fscan(content, &variables, &constraints)
	}
	return variables, constraints
}
