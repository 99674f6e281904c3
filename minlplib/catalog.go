package minlplib

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Catalog is MINLPLib's table of facts, with a row for each instance.
type Catalog struct {
	path      string
	columns   []string
	instances []Instance
}

// Instance is a row of a Catalog.
type Instance struct {
	Name    string
	columns []string
	cells   []string
	line    int
}

// Fact is the instance's value in a column, or "" if it has none. Numbers have a decimal point,
// and truth values are True and False, however the file spelt them.
func (in Instance) Fact(column string) string {
	if k := slices.Index(in.columns, columnName(column)); k >= 0 && k < len(in.cells) {
		return in.cells[k]
	}
	return ""
}

// Columns are the names of the columns, in lower case.
func (c *Catalog) Columns() []string {
	return slices.DeleteFunc(slices.Clone(c.columns), func(name string) bool { return name == "" })
}

// Lookup finds an instance by name.
func (c *Catalog) Lookup(name string) (Instance, bool) {
	if k := slices.IndexFunc(c.instances, func(in Instance) bool { return in.Name == name }); k >= 0 {
		return c.instances[k], true
	}
	return Instance{}, false
}

// ReadCatalog reads instancedata.csv. The heading is the first line with a column "name",
// and shows whether cells are separated by semicolons, commas, tabs or bars.
func ReadCatalog(path string) (*Catalog, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	text, separator, found := fromHeading(text)
	if !found {
		return nil, fmt.Errorf("%s: no heading with a column \"name\": is this MINLPLib's instancedata.csv?", path)
	}
	c := &Catalog{path: path}
	if err := c.readRows(newRowReader(text, separator)); err != nil {
		return nil, err
	}
	if err := c.normalize(); err != nil {
		return nil, err
	}
	return c, nil
}

func newRowReader(text string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = separator, -1, separator != '\t'
	return r
}

// fromHeading blanks the lines above the heading, so that line numbers stay true.
func fromHeading(text string) (rest string, separator rune, found bool) {
	const maxTitleLines = 20
	for skipped := range maxTitleLines {
		line, after, _ := strings.Cut(text, "\n")
		for _, separator := range ";,\t|" {
			cells, _ := newRowReader(line, separator).Read()
			if slices.ContainsFunc(cells, func(cell string) bool { return columnName(cell) == "name" }) {
				return strings.Repeat("\n", skipped) + text, separator, true
			}
		}
		text = after
	}
	return "", 0, false
}

func columnName(cell string) string { return strings.ToLower(strings.TrimSpace(cell)) }

func (c *Catalog) readRows(r *csv.Reader) error {
	heading, err := r.Read()
	if err != nil {
		return fmt.Errorf("%s: %w", c.path, err)
	}
	for _, cell := range heading {
		c.columns = append(c.columns, columnName(cell))
	}
	firstLine := map[string]int{}
	for {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: %w", c.path, err)
		}
		for k := range cells {
			cells[k] = strings.TrimSpace(cells[k])
		}
		in := Instance{columns: c.columns, cells: cells}
		in.line, _ = r.FieldPos(0)
		in.Name = in.Fact("name")
		switch {
		case in.Name == "" || in.Name[0] == '#' || columnName(in.Name) == "name" || isSummary(in.Name, cells):
			continue
		case len(cells) > len(heading) && strings.Join(cells[len(heading):], "") != "":
			return fmt.Errorf("%s:%d: %d cells under %d headings: a cell with %q in it needs quotes",
				c.path, in.line, len(cells), len(heading), r.Comma)
		case firstLine[in.Name] != 0:
			return fmt.Errorf("%s:%d: %s is already on line %d", c.path, in.line, in.Name, firstLine[in.Name])
		}
		firstLine[in.Name] = in.line
		c.instances = append(c.instances, in)
	}
}

var (
	summaryLabel = lazyPattern(`(?i)^(.* )?((sub|grand ?)?tota(l|ls|le|al)( g[ée]n[ée]rale?)?|sum|summe|somme|suma|gesamt(ergebnis|summe)?|ergebnis|` +
		`average|mean|median|mittelwert|moyenne|count|anzahl|min(imum)?|max(imum)?) ?:?$`)
	startsWithLetter = lazyPattern(`^\pL`)
)

// isSummary recognises the row of totals or averages that a spreadsheet adds: a label, and no other word.
// An instance of such a name has words in its row, such as its type.
func isSummary(label string, cells []string) bool {
	return summaryLabel().MatchString(label) &&
		!slices.ContainsFunc(cells, func(cell string) bool { return cell != label && startsWithLetter().MatchString(cell) })
}

// truthValues are the words that spreadsheets put in the place of True and False.
var truthValues = map[string]string{
	"true": "True", "wahr": "True", "vrai": "True", "verdadero": "True", "vero": "True", "waar": "True", "yes": "True",
	"false": "False", "falsch": "False", "faux": "False", "falso": "False", "onwaar": "False", "no": "False",
}

func (c *Catalog) normalize() error {
	var marks decimalMarks
	for _, in := range c.instances {
		for _, cell := range in.cells {
			marks.observe(cell)
		}
	}
	for _, in := range c.instances {
		for k, column := range c.columns[:min(len(c.columns), len(in.cells))] {
			if column == "name" || column == "adddate" {
				continue
			}
			cell, err := marks.normalize(in.cells[k])
			if err != nil {
				return fmt.Errorf("%s:%d: column %s: %w", c.path, in.line, column, err)
			}
			if truth, ok := truthValues[strings.ToLower(cell)]; ok {
				cell = truth
			}
			in.cells[k] = cell
		}
	}
	return nil
}
