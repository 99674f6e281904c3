package library

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/progress"
	"github.com/sunder-solver/sunder/minlplib"
)

// Request says what Fetch gets besides the index files: the instances named in Names and in the
// file List, narrowed by the filter Where; without names, all that pass Where, or All.
type Request struct {
	Source      minlplib.Source
	Names       []string
	List, Where string
	All         bool
	// Format is osil, nl, or empty for either.
	Format string
	// Refresh also gets what is cached already.
	Refresh bool
}

// Fetch fills the cache. It goes on past an instance that it cannot get, and fails at the end.
func Fetch(ctx context.Context, log io.Writer, files Files, r Request) error {
	if r.Format != "" && r.Format != "osil" && r.Format != "nl" {
		return fmt.Errorf("unknown format %q: choose osil or nl", r.Format)
	}
	cache, err := files.Cache()
	if err != nil {
		return err
	}
	references, _ := cache.References()
	if catalog, _ := cache.Catalog(); catalog == nil || references == nil || r.Refresh {
		if err := cache.FetchIndex(ctx, r.Source); err != nil {
			return err
		}
	}
	names, err := r.names(files)
	if err != nil {
		return err
	}
	wanted := len(names)
	names = slices.DeleteFunc(names, func(name string) bool { return !r.Refresh && cache.Has(name, r.Format) })
	failed, err := r.fetchModels(ctx, log, cache, names)
	if err != nil {
		return err
	}
	if wanted == 0 {
		fmt.Fprintf(log, "The index is in %s. For models, give names, --list, --where or --all.\n", cache.Dir)
		return nil
	}
	fmt.Fprintf(log, "%d fetched and %d already in %s\n", len(names)-failed, wanted-len(names), cache.Dir)
	if failed > 0 {
		return fmt.Errorf("%d of %d instances could not be fetched", failed, wanted)
	}
	return nil
}

func (r Request) fetchModels(ctx context.Context, log io.Writer, cache minlplib.Cache, names []string) (failed int, err error) {
	const maxFailuresInRow = 3 // then the network or the disk is at fault, not the instance
	meter := progress.New(log, "fetching", len(names))
	defer meter.Close()
	inRow := 0
	for _, name := range names {
		err := cache.FetchModel(ctx, r.Source, name, r.Format)
		if ctx.Err() != nil {
			return failed, errors.New("interrupted; the same command fetches the rest")
		}
		if err == nil {
			meter.Step(name, false)
			inRow = 0
			continue
		}
		meter.Step(err.Error(), true)
		failed++
		if !errors.Is(err, fs.ErrNotExist) {
			inRow++
		}
		if inRow == maxFailuresInRow {
			return failed, fmt.Errorf("giving up after %d failures in a row: %w", inRow, err)
		}
	}
	return failed, nil
}

func (r Request) names(files Files) ([]string, error) {
	names := slices.Clone(r.Names)
	if r.List != "" {
		listed, err := minlplib.ReadNames(r.List)
		if err != nil {
			return nil, err
		}
		names = append(names, listed...)
	}
	if r.Where == "" && !r.All {
		return names, nil
	}
	return files.Narrow(names, r.Where)
}

// ErrNonePasses is what the error of Narrow wraps if it keeps nothing.
var ErrNonePasses = errors.New("no instance passes the filter")

// Narrow keeps the names that pass a filter. Without names it starts from the whole catalogue.
func (f Files) Narrow(names []string, where string) ([]string, error) {
	catalog, err := f.ReadCatalog()
	if err != nil {
		return nil, err
	}
	selected, err := catalog.Select(where)
	if err != nil {
		return nil, err
	}
	passing := namesOf(selected)
	if len(names) > 0 {
		passing = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !slices.Contains(passing, name) })
	}
	if len(passing) == 0 {
		return nil, fmt.Errorf("%w %q", ErrNonePasses, where)
	}
	return passing, nil
}
