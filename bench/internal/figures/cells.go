package main

import (
	"fmt"
	"math"
	"strconv"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/result"
)

// absent is the cell of a value that does not exist. It leaves a column of numbers aligned to the right.
const absent = "-"

// timeOrGap is the time of a solved run, or else what is left to do.
func timeOrGap(r *result.Record) string {
	switch gap := compare.RemainingGap(r); {
	case r.Verdict == result.Solved:
		return fmt.Sprintf("%.2f s", r.Seconds)
	case !r.Trusted():
		return string(r.Verdict)
	case r.Objective == nil:
		return "no point"
	case gap == 1:
		return "gap ≥ 100%"
	default:
		return "gap " + significant(100*gap, 2) + "%"
	}
}

// significant rounds to some digits, and writes no exponent.
func significant(v float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func percent(share float64) string {
	if math.IsNaN(share) {
		return absent
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}

// value shows an objective or bound of a run, unless the run is wrong or has failed.
func value(r *result.Record, v *float64, format string) string {
	switch {
	case !r.Trusted():
		return string(r.Verdict)
	case v == nil:
		return absent
	}
	return fmt.Sprintf(format, *v)
}

func stats(r *result.Record, names ...string) []string {
	cells := make([]string, len(names))
	for k, name := range names {
		cells[k] = absent
		if v, found := r.Stats[name]; found {
			cells[k] = significant(v, 6)
		}
	}
	return cells
}

// beside puts a paper's figures in brackets after ours.
func beside(ours, theirs []string) []string {
	cells := make([]string, len(ours))
	for k, cell := range ours {
		if cells[k] = cell; k < len(theirs) {
			cells[k] += " (" + theirs[k] + ")"
		}
	}
	return cells
}

// row is a label, and a cell for each item.
func row[T any](label string, items []T, cell func(T) string) []string {
	cells := []string{label}
	for _, item := range items {
		cells = append(cells, cell(item))
	}
	return cells
}

func count[T any](items []T, holds func(T) bool) (n int) {
	for _, item := range items {
		if holds(item) {
			n++
		}
	}
	return n
}

func isSolved(r *result.Record) bool { return r.Verdict == result.Solved }

func solvedCount(s compare.Summary) string { return strconv.Itoa(s.Verdicts[result.Solved]) }

// summaries are those of the configurations, without the virtual best.
func summaries(c *compare.Comparison) []compare.Summary {
	return c.Overall().Summaries[:len(c.Configs)]
}
