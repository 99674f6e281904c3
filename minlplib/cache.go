package minlplib

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// The index files, named as on the site.
const (
	catalogFile    = "instancedata.csv"
	referencesFile = "minlplib.solu"
)

// formats are the model formats that a Cache holds, the preferred one first. MINLPLib keeps
// each in a folder of that name, and has more instances in OSiL.
var formats = []string{"osil", "nl"}

// Cache is a folder of files from MINLPLib, laid out like the site. Any folder with models,
// instancedata.csv and a .solu file side by side can be read as one too.
type Cache struct{ Dir string }

// DefaultCache is the folder that SUNDER_MINLPLIB names, or sunder/minlplib in the user's cache folder.
func DefaultCache() (Cache, error) {
	if dir := os.Getenv("SUNDER_MINLPLIB"); dir != "" {
		return Cache{dir}, nil
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return Cache{}, fmt.Errorf("no folder for MINLPLib's files: set SUNDER_MINLPLIB (%w)", err)
	}
	return Cache{filepath.Join(dir, "sunder", "minlplib")}, nil
}

// missingError is an fs.ErrNotExist that says how to get the file.
type missingError string

func (e missingError) Error() string        { return string(e) }
func (e missingError) Is(target error) bool { return target == fs.ErrNotExist }

// Catalog reads the cached instancedata.csv. Without one, the error is an fs.ErrNotExist.
func (c Cache) Catalog() (*Catalog, error) {
	path, err := c.indexPath(catalogFile)
	if err != nil {
		return nil, err
	}
	return ReadCatalog(path)
}

// References reads minlplib.solu, or else the folder's only .solu file. Without one, the error is an fs.ErrNotExist.
func (c Cache) References() (map[string]Reference, error) {
	path, err := c.indexPath(referencesFile)
	if err != nil {
		return nil, err
	}
	return ReadReferences(path)
}

func (c Cache) indexPath(file string) (string, error) {
	entries, err := os.ReadDir(c.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	var others []string
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), file) {
			return filepath.Join(c.Dir, entry.Name()), nil
		}
		if file == referencesFile && strings.EqualFold(filepath.Ext(entry.Name()), ".solu") {
			others = append(others, entry.Name())
		}
	}
	switch len(others) {
	case 0:
		return "", missingError(fmt.Sprintf("%s has no %s: run \"sunder minlplib fetch\"", c.Dir, file))
	case 1:
		return filepath.Join(c.Dir, others[0]), nil
	}
	return "", fmt.Errorf("%s has several .solu files (%s): name the one to use", c.Dir, strings.Join(others, ", "))
}

// Model is the path of an instance's model. If it is not cached, the error is an fs.ErrNotExist.
func (c Cache) Model(name string) (string, error) {
	if err := checkName(name); err != nil {
		return "", err
	}
	for _, format := range formats {
		if path, ok := c.modelPath(name, format); ok {
			return path, nil
		}
	}
	return "", missingError(fmt.Sprintf("%s is not in %s: run \"sunder minlplib fetch %s\"", name, c.Dir, name))
}

func (c Cache) modelPath(name, format string) (string, bool) {
	for _, folder := range []string{format, ""} {
		path := filepath.Join(c.Dir, folder, name+"."+format)
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			return path, true
		}
	}
	return "", false
}

func checkName(name string) error {
	if name == "" || name[0] == '.' || strings.ContainsAny(name, "/\\\x00") {
		return fmt.Errorf("%q is not the name of an instance", name)
	}
	return nil
}

// Locate is the path of an instance's model in the default cache.
func Locate(name string) (string, error) {
	cache, err := DefaultCache()
	if err != nil {
		return "", err
	}
	return cache.Model(name)
}

// FetchIndex replaces the cached instancedata.csv and minlplib.solu. A file that does not read is not kept.
func (c Cache) FetchIndex(ctx context.Context, from Source) error {
	err := from.copy(ctx, item{file: catalogFile}, c.Dir, func(path string) error {
		_, err := ReadCatalog(path)
		return err
	})
	if err != nil {
		return err
	}
	return from.copy(ctx, item{file: referencesFile}, c.Dir, func(path string) error {
		_, err := ReadReferences(path)
		return err
	})
}

// FetchModel downloads an instance in the given format, "osil" or "nl", over any cached copy.
// With no format it takes the first of those that the source has.
func (c Cache) FetchModel(ctx context.Context, from Source, name, format string) error {
	if err := checkName(name); err != nil {
		return err
	}
	var missing error
	for _, f := range formats {
		if format != "" && format != f {
			continue
		}
		err := from.copy(ctx, item{f, name + "." + f}, c.Dir, looksLikeModel)
		if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if missing == nil {
			missing = err
		}
	}
	if missing == nil {
		return fmt.Errorf("unknown format %q: choose %s", format, strings.Join(formats, " or "))
	}
	return missing
}

// Has reports whether the instance is cached in the given format, or in any if that is empty.
func (c Cache) Has(name, format string) bool {
	if format == "" {
		_, err := c.Model(name)
		return err == nil
	}
	_, ok := c.modelPath(name, format)
	return ok && checkName(name) == nil
}
