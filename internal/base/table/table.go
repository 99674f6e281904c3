// Package table writes rows of text as an aligned table, Markdown or CSV.
// In each form a cell stays text: never a control sequence, markup or a formula.
package table

import (
	"encoding/csv"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Table is a heading and rows of the same length.
type Table struct {
	Heading []string
	Rows    [][]string
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Numeric reports whether a column holds figures only, and so is aligned to the right.
func (t *Table) Numeric(column int) bool {
	return !slices.ContainsFunc(t.Rows, func(row []string) bool {
		cell := strings.TrimSuffix(row[column], "%")
		return cell != "" && cell != "-" && !isNumber(cell)
	})
}

func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil
}

// WriteText aligns the columns for a terminal.
func (t *Table) WriteText(w io.Writer) error {
	var b strings.Builder
	for _, row := range t.aligned(Printable) {
		b.WriteString(strings.TrimRight(strings.Join(row, "  "), " ") + "\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// WriteMarkdown writes a table in GitHub's syntax.
func (t *Table) WriteMarkdown(w io.Writer) error {
	rows := t.aligned(EscapeMarkdown)
	rule := make([]string, len(t.Heading))
	for k, cell := range rows[0] {
		rule[k] = strings.Repeat("-", max(3, utf8.RuneCountInString(cell)))
		if t.Numeric(k) {
			rule[k] = rule[k][1:] + ":"
		}
	}
	var b strings.Builder
	for _, row := range slices.Insert(rows, 1, rule) {
		b.WriteString("| " + strings.Join(row, " | ") + " |\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// WriteCSV writes the table for a spreadsheet. Text that one would run as a formula gets a leading apostrophe.
func (t *Table) WriteCSV(w io.Writer) error {
	return csv.NewWriter(w).WriteAll(t.mapped(func(cell string) string {
		if text := strings.TrimSpace(cell); text != "" && strings.ContainsRune("=+-@", rune(text[0])) && !isNumber(cell) {
			return "'" + cell
		}
		return cell
	}))
}

func (t *Table) mapped(escape func(string) string) [][]string {
	rows := append([][]string{t.Heading}, t.Rows...)
	for i, row := range rows {
		rows[i] = make([]string, len(row))
		for k, cell := range row {
			rows[i][k] = escape(cell)
		}
	}
	return rows
}

func (t *Table) aligned(escape func(string) string) [][]string {
	rows := t.mapped(escape)
	for k := range t.Heading {
		width, numeric := 0, t.Numeric(k)
		for _, row := range rows {
			width = max(width, utf8.RuneCountInString(row[k]))
		}
		for _, row := range rows {
			if padding := strings.Repeat(" ", width-utf8.RuneCountInString(row[k])); numeric {
				row[k] = padding + row[k]
			} else {
				row[k] += padding
			}
		}
	}
	return rows
}

// Printable replaces line ends and other control characters with blanks.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// markup matches an underscore only at the edge of a word: inside one it is plain text.
var markup = regexp.MustCompile("[\\\\`*<>\\[\\]|&~$#]|\\b_+|_+\\b")

// EscapeMarkdown makes text stand for itself in a line of Markdown.
func EscapeMarkdown(text string) string {
	return markup.ReplaceAllStringFunc(Printable(text), func(run string) string {
		return strings.Repeat(`\`+run[:1], len(run))
	})
}
