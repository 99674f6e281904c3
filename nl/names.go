package nl

import (
	"errors"
	"io/fs"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/textio"
)

// readNames takes the names from the files beside path. A list of the wrong length is left
// over from another model, and is not used.
func readNames(m *expr.Model, path string) error {
	stub, _ := textio.SplitExtension(path)
	columns, err := readNameList(stub, ".col")
	if err != nil {
		return err
	}
	if len(columns) == len(m.Variables) {
		for j, name := range columns {
			m.Variables[j].Name = name
		}
	}
	rows, err := readNameList(stub, ".row")
	if names := rowNames(m); len(rows) == len(names) || len(rows) == len(m.Constraints) {
		for i, name := range rows {
			*names[i] = name
		}
	}
	return err
}

// rowNames are the names that a .row file lists, in its order.
func rowNames(m *expr.Model) []*string {
	var names []*string
	for i := range m.Constraints {
		names = append(names, &m.Constraints[i].Name)
	}
	for i := range m.Assertions {
		names = append(names, &m.Assertions[i].Name)
	}
	for i := range m.Objectives {
		names = append(names, &m.Objectives[i].Name)
	}
	return names
}

func readNameList(stub, extension string) ([]string, error) {
	text, err := textio.ReadText(stub + extension)
	if errors.Is(err, fs.ErrNotExist) {
		text, err = textio.ReadText(stub + strings.ToUpper(extension))
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var names []string
	for line := range strings.Lines(text) {
		if name := strings.TrimSpace(line); name != "" {
			names = append(names, name)
		}
	}
	return names, err
}
