// Package library does the work of the commands "sunder minlplib list", "show" and "fetch".
package library

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/internal/base/table"
	"github.com/sunder-solver/sunder/minlplib"
)

// DefaultColumns are those that List shows unless told otherwise.
const DefaultColumns = "name,probtype,convex,nvars,nbinvars,nintvars,ncons,primalbound,dualbound"

// Files says where the facts are: in the cache, unless a path names another file.
type Files struct{ CacheDir, Catalog, References string }

// Cache is the folder CacheDir, or the default one.
func (f Files) Cache() (minlplib.Cache, error) {
	if f.CacheDir != "" {
		return minlplib.Cache{Dir: f.CacheDir}, nil
	}
	return minlplib.DefaultCache()
}

// ReadCatalog reads the chosen instancedata.csv.
func (f Files) ReadCatalog() (*minlplib.Catalog, error) {
	if f.Catalog != "" {
		return minlplib.ReadCatalog(f.Catalog)
	}
	cache, err := f.Cache()
	if err != nil {
		return nil, err
	}
	return cache.Catalog()
}

// ReadReferences reads the chosen .solu file. A cache without one gives nil.
func (f Files) ReadReferences() (map[string]minlplib.Reference, error) {
	if f.References != "" {
		return minlplib.ReadReferences(f.References)
	}
	cache, err := f.Cache()
	if err != nil {
		return nil, err
	}
	references, err := cache.References()
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return references, err
}

// List writes the comma-separated columns, or "all", of the instances that pass a filter.
// The format is table, markdown, csv, or names for a name list.
func List(w io.Writer, files Files, where, columns, format string) error {
	catalog, err := files.ReadCatalog()
	if err != nil {
		return err
	}
	instances, err := catalog.Select(where)
	if err != nil {
		return err
	}
	var t table.Table
	if t.Heading, err = chooseColumns(catalog.Columns(), columns); err != nil {
		return err
	}
	var names strings.Builder
	for _, in := range instances {
		row := make([]string, len(t.Heading))
		for k, column := range t.Heading {
			row[k] = in.Fact(column)
		}
		t.Add(row...)
		fmt.Fprintln(&names, table.Printable(in.Name))
	}
	switch format {
	case "table":
		return t.WriteText(w)
	case "markdown":
		return t.WriteMarkdown(w)
	case "csv":
		return t.WriteCSV(w)
	case "names":
		_, err := io.WriteString(w, names.String())
		return err
	}
	return fmt.Errorf("unknown format %q: choose table, markdown, csv or names", format)
}

func chooseColumns(available []string, wanted string) ([]string, error) {
	if wanted == "all" {
		return available, nil
	}
	var chosen []string
	for column := range strings.SplitSeq(strings.ToLower(wanted), ",") {
		if column = strings.TrimSpace(column); slices.Contains(available, column) {
			chosen = append(chosen, column)
		} else if wanted != DefaultColumns {
			return nil, fmt.Errorf("no column %q; there are %s", column, strings.Join(available, ", "))
		}
	}
	return chosen, nil
}

// Show writes an instance's known bounds, its cached model and its facts.
func Show(w io.Writer, files Files, name string) error {
	catalog, err := files.ReadCatalog()
	if err != nil {
		return err
	}
	in, ok := catalog.Lookup(name)
	if !ok {
		return unknownInstance(catalog, name)
	}
	references, err := files.ReadReferences()
	if err != nil {
		return err
	}
	t := table.Table{Heading: []string{"name", in.Name}}
	t.Add("reference", references[name].String())
	model := "not cached"
	if cache, err := files.Cache(); err == nil && cache.Has(name, "") {
		model, _ = cache.Model(name)
	}
	t.Add("model", model)
	for _, column := range catalog.Columns() {
		if fact := in.Fact(column); fact != "" && column != "name" {
			t.Add(column, fact)
		}
	}
	return t.WriteText(w)
}

// unknownInstance suggests the names that share the longest start with name.
func unknownInstance(catalog *minlplib.Catalog, name string) error {
	for length := len(name); length >= 3; length-- {
		similar, _ := catalog.Select("name=" + name[:length] + "*")
		if len(similar) > 0 {
			return fmt.Errorf("no instance %q; did you mean %s?", name, strings.Join(namesOf(similar[:min(5, len(similar))]), ", "))
		}
	}
	return fmt.Errorf("no instance %q", name)
}

func namesOf(instances []minlplib.Instance) []string {
	names := make([]string, len(instances))
	for k, in := range instances {
		names[k] = in.Name
	}
	return names
}
