package report

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/internal/base/table"
)

// Writer writes a comparison in one format.
type Writer func(io.Writer, *compare.Comparison) error

// formats lists a longer suffix before one that it ends with.
var formats = []struct {
	name, suffix string
	write        Writer
}{
	{"table", ".txt", writeText},
	{"markdown", ".md", writeMarkdown},
	{"summary-csv", ".summary.csv", writeSummaryCSV},
	{"csv", ".csv", writeRunsCSV},
	{"trace", ".trc", writeTrace},
	{"html", ".html", writeHTML},
	{"svg", ".svg", writeSVG},
}

// ByName finds the writer of a format.
func ByName(name string) (Writer, error) {
	var names []string
	for _, f := range formats {
		if strings.EqualFold(f.name, name) {
			return f.write, nil
		}
		names = append(names, f.name)
	}
	return nil, fmt.Errorf("unknown format %q: choose among %s", name, strings.Join(names, ", "))
}

// ForFile finds the writer that goes with the end of a file's name.
func ForFile(path string) (Writer, error) {
	var suffixes []string
	for _, f := range formats {
		if strings.HasSuffix(strings.ToLower(path), f.suffix) {
			return f.write, nil
		}
		suffixes = append(suffixes, f.suffix)
	}
	return nil, fmt.Errorf("%s: the name must end in one of %s", path, strings.Join(suffixes, ", "))
}

func writeText(w io.Writer, c *compare.Comparison) error {
	return writeProse(w, c, "%s\n", table.Printable, (*table.Table).WriteText)
}

func writeMarkdown(w io.Writer, c *compare.Comparison) error {
	return writeProse(w, c, "## %s\n", table.EscapeMarkdown, (*table.Table).WriteMarkdown)
}

func writeProse(w io.Writer, c *compare.Comparison, title string, escape func(string) string, write func(*table.Table, io.Writer) error) error {
	out := bufio.NewWriter(w)
	for _, note := range c.Notes {
		fmt.Fprintf(out, "%s\n\n", escape(note))
	}
	for k, s := range slices.Concat(headline(c), details(c)) {
		if k > 0 {
			fmt.Fprintln(out)
		}
		fmt.Fprintf(out, title+"\n", escape(s.Title))
		if err := write(s.Table, out); err != nil {
			return err
		}
		if s.Caption != "" {
			fmt.Fprintf(out, "\n%s\n", escape(s.Caption))
		}
	}
	return out.Flush()
}
