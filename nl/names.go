package nl

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/textio"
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

// nameLists are the lines of the .col and .row files. A list without any name is empty.
func (p *plan) nameLists() (columns, rows []string) {
	for _, j := range p.columns {
		columns = append(columns, p.Variables[j].Name)
	}
	for _, name := range rowNames(p.Model) {
		rows = append(rows, *name)
	}
	for k, i := range p.order {
		rows[k] = p.Constraints[i].Name
	}
	return completeNames(columns, "_svar"), completeNames(rows, "_srow")
}

func completeNames(names []string, generic string) []string {
	if longest(names) == 0 {
		return nil
	}
	for k, name := range names {
		if names[k] = oneLine(name); names[k] == "" {
			names[k] = fmt.Sprintf("%s[%d]", generic, k+1)
		}
	}
	return names
}

var lineEnds = strings.NewReplacer("\n", " ", "\r", " ")

func oneLine(text string) string { return strings.TrimSpace(lineEnds.Replace(text)) }

func longest(names []string) (length int) {
	for _, name := range names {
		length = max(length, len(name))
	}
	return length
}

func (p *plan) writeNames(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return err // a device has nothing beside it
	}
	stub, _ := textio.SplitExtension(path)
	columns, rows := p.nameLists()
	return errors.Join(writeNameList(stub+".col", columns), writeNameList(stub+".row", rows))
}

func writeNameList(path string, names []string) error {
	if len(names) > 0 {
		return textio.WriteFile(path, func(w io.Writer) error {
			_, err := io.WriteString(w, strings.Join(names, "\n")+"\n")
			return err
		})
	}
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
