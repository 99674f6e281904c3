package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/minlplib"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

// source gives a model when its turn comes, with a feasible point if it has one.
type source struct {
	name string
	load func() (*expr.Model, []float64, error)
	// reference is what others have published of a file.
	reference minlplib.Reference
	random    bool
}

// sourcesAt lists a file, the models of a folder, or the .nl files that a list beside them names.
func sourcesAt(path string) ([]source, error) {
	folder, files, err := filesAt(path)
	if err != nil {
		return nil, err
	}
	references, err := minlplib.ReadReferences(filepath.Join(folder, "reference.solu"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var sources []source
	for _, file := range files {
		load := func() (*expr.Model, []float64, error) {
			f, err := modelfile.Read(filepath.Join(folder, file))
			if err != nil {
				return nil, nil, err
			}
			return f.Model, nil, nil
		}
		if name, isModel := minlplib.InstanceName(file); isModel {
			sources = append(sources, source{name: name, load: load, reference: references[name]})
		}
	}
	if len(sources) == 0 {
		return nil, fmt.Errorf("%s has no .nl or .osil model", path)
	}
	return sources, nil
}

func filesAt(path string) (folder string, files []string, err error) {
	if _, isModel := minlplib.InstanceName(path); isModel {
		return filepath.Dir(path), []string{filepath.Base(path)}, nil
	}
	if filepath.Ext(path) == ".txt" {
		files, err = minlplib.ReadNames(path)
		for k := range files {
			files[k] += ".nl"
		}
		return filepath.Dir(path), files, err
	}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		files = append(files, entry.Name())
	}
	return path, files, err
}

// randomSources takes the families in turn. Each seed has its own million of models.
func randomSources(seed uint64, count int) (sources []source) {
	for k := range count {
		family, number := specimen.Families[k%len(specimen.Families)], 1_000_000*seed+uint64(k)
		sources = append(sources, source{name: fmt.Sprint(family.Name, "-", number), random: true, load: func() (*expr.Model, []float64, error) {
			c := family.Draw(number)
			return c.Model, c.Points[0], nil
		}})
	}
	return sources
}
