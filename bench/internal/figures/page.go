package main

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/internal/base/table"
	"github.com/sunder-solver/sunder/internal/base/textio"
)

const (
	readme          = "README.md"
	performancePage = "docs/performance.md"
	papersPage      = "docs/papers.md"
)

// publish replaces what stands between <!-- name --> and <!-- /name --> in a page by a table and its caption.
func publish(page, name string, t *table.Table, caption string) error {
	text, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	opening, closing := "<!-- "+name+" -->", "<!-- /"+name+" -->"
	before, rest, _ := bytes.Cut(text, []byte(opening))
	_, after, found := bytes.Cut(rest, []byte(closing))
	if !found {
		return fmt.Errorf("%s lacks %s and %s, between which the table belongs", page, opening, closing)
	}
	var body bytes.Buffer
	if err := t.WriteMarkdown(&body); err != nil {
		return err
	}
	if caption != "" {
		fmt.Fprintf(&body, "\n%s\n", caption)
	}
	return textio.WriteFile(page, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "%s%s\n\n%s\n%s%s", before, opening, &body, closing, after)
		return err
	})
}

// caption says how to measure a table again, and under which limits its runs were made.
func (r *runner) caption(c *compare.Comparison) string {
	s := c.Records[0].Settings
	return fmt.Sprintf("Measured by `make %s`, with a limit of %g s and a gap of %g%%.", r.target, s.TimeLimit, 100*s.Gap)
}
