package bench

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/report"
	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/base/table"
	"github.com/sunder-solver/sunder/internal/base/textio"
)

// CompareOptions describe a report.
type CompareOptions struct {
	// Results are the files to compare.
	Results []string
	// Baseline, if set, is an earlier results file. A wrong answer that it lacks is an error.
	Baseline string
	// Against names the configuration that closed gaps are measured from. By default that is
	// each one's namesake in Baseline, or else the first.
	Against string
	// Format is table (the default), markdown, csv, summary-csv, trace, html or svg.
	Format string
	// Outputs are more files to write, each in the format that its extension names.
	Outputs []string
}

// ErrNewWrongAnswer is what the error of Compare wraps when an answer is wrong that was not in the baseline.
var ErrNewWrongAnswer = errors.New("wrong answers that the baseline does not have")

// Compare writes a report on results files to w and to the outputs.
func Compare(w io.Writer, o CompareOptions) error {
	write, err := report.ByName(cmp.Or(o.Format, "table"))
	if err != nil {
		return err
	}
	writers := make([]report.Writer, len(o.Outputs))
	for k, path := range o.Outputs {
		if writers[k], err = report.ForFile(path); err != nil {
			return err
		}
	}
	c, err := o.read()
	if err != nil {
		return err
	}
	for k, path := range o.Outputs {
		err = errors.Join(err, textio.WriteFile(path, func(w io.Writer) error { return writers[k](w, c) }))
	}
	return errors.Join(err, write(w, c), regressions(c))
}

func (o CompareOptions) read() (*compare.Comparison, error) {
	var sources []compare.Source
	for _, path := range o.Results {
		records, err := result.Read(path)
		if err != nil {
			return nil, err
		}
		sources = append(sources, compare.Source{Name: strings.TrimSuffix(path, ".jsonl"), Records: records})
	}
	var baseline *compare.Source
	if o.Baseline != "" {
		records, err := result.Read(o.Baseline)
		if err != nil {
			return nil, err
		}
		baseline = &compare.Source{Records: records}
	}
	return compare.New(sources, baseline, o.Against)
}

func regressions(c *compare.Comparison) error {
	if len(c.NewlyWrong) == 0 {
		return nil
	}
	var lines strings.Builder
	for _, r := range c.NewlyWrong {
		lines.WriteString("\n  " + table.Printable(fmt.Sprintf("%s on %s: %s", r.Config, r.Instance, r.Reason)))
	}
	return fmt.Errorf("%w:%s", ErrNewWrongAnswer, lines.String())
}
