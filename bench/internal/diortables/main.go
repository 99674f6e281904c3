// Command diortables measures the methods of package dior, and writes the tables into docs/dior.md.
// It takes the paper's instances from the MINLPLib cache.
package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"strings"
	"time"

	"github.com/sunder-solver/sunder/driver"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/system"
	"github.com/sunder-solver/sunder/internal/base/table"
	"github.com/sunder-solver/sunder/internal/model/families"
	"github.com/sunder-solver/sunder/solvers"
	_ "github.com/sunder-solver/sunder/solvers/bnb"
	_ "github.com/sunder-solver/sunder/solvers/dior"
)

func main() {
	log.SetFlags(0)
	names := flag.Bool("names", false, "only list the MINLPLib instances that are needed")
	page := flag.String("page", "docs/dior.md", "the `file` whose tables to replace")
	flag.Parse()
	if *names {
		fmt.Println(strings.Join(libraryNames(), " "))
	} else if err := update(*page); err != nil {
		log.Fatal("tables: ", err)
	}
}

// update writes the paper's tables first, so that an interrupted run keeps them.
func update(path string) error {
	tables, err := paperTables()
	if err == nil {
		err = write(path, tables)
	}
	if err != nil {
		return err
	}
	return write(path, map[string]*table.Table{"families": familyTable()})
}

func write(path string, tables map[string]*table.Table) error {
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for name, t := range tables {
		if page, err = replaceTable(page, name, t); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return os.WriteFile(path, page, 0o644)
}

// replaceTable puts a table between the comments that bear its name.
func replaceTable(page []byte, name string, t *table.Table) ([]byte, error) {
	opening, closing := "<!-- "+name+" -->\n", "<!-- /"+name+" -->"
	before, rest, opened := bytes.Cut(page, []byte(opening))
	_, after, closed := bytes.Cut(rest, []byte(closing))
	if !opened || !closed {
		return nil, fmt.Errorf("the comments around the table %q are missing", name)
	}
	var text bytes.Buffer
	err := t.WriteMarkdown(&text)
	return fmt.Appendf(nil, "%s%s\n%s\n%s%s", before, opening, &text, closing, after), err
}

// familyTable compares the methods on models of many blocks.
func familyTable() *table.Table {
	const limit = 3 * time.Second
	t := &table.Table{Heading: []string{"model", "variables", "bnb", "bnb.blockcuts=1", "bnb.dior2=1", "cg", "dior1", "dior2"}}
	for _, m := range []*expr.Model{
		families.Pools(10), families.Pools(40), families.Pools(200),
		families.Quadratics(100), families.Dispatch(40),
	} {
		row := []string{m.Name, fmt.Sprint(len(m.Variables))}
		for _, name := range t.Heading[2:] {
			if option, _, assisted := strings.Cut(name, "="); assisted {
				row = append(row, measure(m, "bnb", map[string]string{option: "1"}, limit).timeOrGap())
			} else {
				row = append(row, measure(m, name, nil, limit).timeOrGap())
			}
		}
		t.Add(row...)
	}
	return t
}

// run is a result with the processor time that it took.
type run struct {
	solvers.Result
	seconds float64
}

// measure solves with one thread. Its limit is in processor time, so that a busy machine changes little.
func measure(m *expr.Model, method string, params map[string]string, limit time.Duration) run {
	options, start := solvers.DefaultOptions(), system.ProcessorTime()
	options.Threads, options.Params = 1, params
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		for left := limit; left > 0 && ctx.Err() == nil; left = limit - (system.ProcessorTime() - start) {
			time.Sleep(min(left, time.Second))
		}
		cancel()
	}()
	result, err := driver.Solve(ctx, m, method, options)
	if cancel(); err != nil {
		log.Fatalf("tables: %s on %s: %v", method, m.Name, err)
	}
	r := run{result, (system.ProcessorTime() - start).Seconds()}
	log.Println(m.Name, method, params, r.timeOrGap())
	return r
}

// timeOrGap is the time to a proven optimum, or else the gap that is left.
func (r run) timeOrGap() string {
	switch _, gap := solvers.Gap(r.Objective, r.Bound); {
	case r.Status == solvers.Optimal:
		return fmt.Sprintf("%.2f s", r.seconds)
	case math.IsInf(gap, 1):
		return "no point"
	default:
		return fmt.Sprintf("gap %.2g%%", 100*gap)
	}
}
