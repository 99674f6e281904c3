package run

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/internal/model/library"
	"github.com/sunder-solver/sunder/minlplib"
)

// Instance is a model file, and what is known of it.
type Instance struct {
	Name, Path string
	// Class is the catalogue's problem type, if it lists the instance.
	Class     string
	Reference *minlplib.Reference
}

// Selection says which instances to run.
type Selection struct {
	// Sets are folders, model files, name lists, or minlplib:NAME. None stands for the whole catalogue.
	Sets  []string
	Where string
	Files library.Files
}

// Instances resolves the selection. The names of a list are looked up beside it, then in the
// cache. A model takes its facts and reference from its own folder, unless Files names others.
func (s Selection) Instances() ([]Instance, error) {
	if len(s.Sets) == 0 && s.Where == "" {
		return nil, errors.New("no instances: give a folder, a model, a name list or --where")
	}
	sets := s.Sets
	if len(sets) == 0 {
		sets = []string{""}
	}
	var all []Instance
	paths := map[string]string{}
	for _, set := range sets {
		instances, err := s.resolve(set)
		if err != nil && !errors.Is(err, library.ErrNonePasses) {
			return nil, err
		}
		for _, in := range instances {
			if other, seen := paths[in.Name]; !seen {
				paths[in.Name], all = in.Path, append(all, in)
			} else if other != in.Path {
				return nil, fmt.Errorf("two instances are called %s: %s and %s", in.Name, other, in.Path)
			}
		}
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%w %q", library.ErrNonePasses, s.Where)
	}
	return all, nil
}

func (s Selection) resolve(set string) ([]Instance, error) {
	beside, names, err := s.namesIn(set)
	if err != nil {
		return nil, err
	}
	own, cached := &folder{files: s.Files}, &folder{files: s.Files}
	own.files.CacheDir = cmp.Or(beside.dir, s.Files.CacheDir)
	if s.Where != "" {
		narrowed, err := own.files.Narrow(names, s.Where)
		if errors.Is(err, fs.ErrNotExist) {
			narrowed, err = cached.files.Narrow(names, s.Where)
		}
		if err != nil {
			return nil, err
		}
		names = narrowed
	}
	instances := make([]Instance, len(names))
	for k, name := range names {
		home, path := own, beside.models[name]
		if path == "" {
			cache, err := s.Files.Cache()
			if err != nil {
				return nil, err
			}
			if path, err = cache.Model(name); err != nil {
				return nil, fmt.Errorf("%s: %w", cmp.Or(set, s.Where), err)
			}
			home = cached
		}
		if instances[k], err = home.instance(name, path); err != nil {
			return nil, err
		}
	}
	return instances, nil
}

// listing is the models of a folder, by name.
type listing struct {
	dir    string
	models map[string]string
}

func (s Selection) namesIn(set string) (beside listing, names []string, err error) {
	if set == "" {
		return listing{}, nil, nil
	}
	if name, ok := strings.CutPrefix(set, "minlplib:"); ok {
		return listing{}, []string{name}, nil
	}
	info, err := os.Stat(set)
	if err != nil {
		return listing{}, nil, err
	}
	if name, isModel := minlplib.InstanceName(filepath.Base(set)); isModel && !info.IsDir() {
		return listing{filepath.Dir(set), map[string]string{name: set}}, []string{name}, nil
	}
	if info.IsDir() {
		if beside, err = list(set); err == nil && len(beside.models) == 0 {
			err = fmt.Errorf("%s holds no .nl or .osil file", set)
		}
		return beside, slices.Sorted(maps.Keys(beside.models)), err
	}
	if names, err = minlplib.ReadNames(set); err != nil {
		return listing{}, nil, err
	}
	beside, err = list(filepath.Dir(set))
	return beside, names, err
}

// list also looks where a cache keeps its models. Of two formats it takes .nl, which every solver reads.
func list(dir string) (listing, error) {
	found := listing{dir, map[string]string{}}
	for _, sub := range []string{"", "nl", "osil"} {
		entries, err := os.ReadDir(filepath.Join(dir, sub))
		if err != nil && sub == "" {
			return found, err
		}
		for _, entry := range entries {
			name, isModel := minlplib.InstanceName(entry.Name())
			if isModel && !entry.IsDir() && entry.Name()[0] != '.' && found.models[name] == "" {
				found.models[name] = filepath.Join(dir, sub, entry.Name())
			}
		}
		if len(found.models) > 0 && sub == "" {
			break
		}
	}
	return found, nil
}

// folder reads the catalogue and the references that go with some models, when first asked.
type folder struct {
	files      library.Files
	loaded     bool
	catalog    *minlplib.Catalog
	references map[string]minlplib.Reference
}

func (f *folder) instance(name, path string) (in Instance, err error) {
	if !f.loaded {
		if f.references, err = f.files.ReadReferences(); err != nil {
			return in, err
		}
		if f.catalog, err = f.files.ReadCatalog(); err != nil && (f.files.Catalog != "" || !errors.Is(err, fs.ErrNotExist)) {
			return in, err
		}
		f.loaded = true
	}
	in.Name = name
	if reference := f.references[name]; reference != (minlplib.Reference{}) {
		in.Reference = &reference
	}
	if f.catalog != nil {
		facts, _ := f.catalog.Lookup(name)
		in.Class = facts.Fact("probtype")
	}
	in.Path, err = filepath.Abs(path)
	return in, err
}
