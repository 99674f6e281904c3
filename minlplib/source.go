package minlplib

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/sunder-solver/sunder/internal/base/system"
)

// Site is MINLPLib's address.
const Site = "https://www.minlplib.org"

// Source is a place to fetch from.
type Source struct {
	// Base is Site, the URL of a mirror, or a folder that reads as a Cache.
	Base string
	// Retries is how often a download is repeated after an error that may pass.
	Retries int
	// Pause is the wait before the first retry, and doubles with each. Zero means a second.
	Pause time.Duration
	// Stall is how long a download may deliver nothing. Zero means a minute.
	Stall time.Duration
}

// item is a file of the site. The index files are in no folder.
type item struct{ folder, file string }

// passingError is a failure that a retry may not meet, after at least the wait that the server asks for.
type passingError struct {
	error
	wait time.Duration
}

func (e passingError) Unwrap() error { return e.error }

// copy puts an item in its place under dir, once it is whole and has passed check.
func (s Source) copy(ctx context.Context, it item, dir string, check func(path string) error) error {
	pause := cmp.Or(s.Pause, time.Second)
	for attempt := 0; ; attempt++ {
		err := s.copyOnce(ctx, it, filepath.Join(dir, it.folder), check)
		var passing passingError
		if !errors.As(err, &passing) || attempt >= s.Retries {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(max(pause, passing.wait), 2*time.Minute)):
			pause = min(2*pause, time.Minute)
		}
	}
}

func (s Source) copyOnce(ctx context.Context, it item, dir string, check func(path string) error) error {
	body, origin, err := s.open(ctx, it)
	if err != nil {
		return err
	}
	defer func() { _ = body.Close() }()
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	part, err := os.CreateTemp(dir, ".*.part")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(part.Name()) }()
	_, err = io.Copy(part, body)
	if err := errors.Join(err, part.Chmod(0o644), part.Sync(), part.Close()); err != nil {
		return fmt.Errorf("%s: %w", origin, err)
	}
	if err := check(part.Name()); err != nil {
		return errors.New(strings.ReplaceAll(err.Error(), part.Name(), origin))
	}
	return system.Rename(part.Name(), filepath.Join(dir, it.file))
}

func (s Source) open(ctx context.Context, it item) (body io.ReadCloser, origin string, err error) {
	if s.Base == "" {
		return nil, "", errors.New("no source to fetch from")
	}
	if strings.HasPrefix(s.Base, "http://") || strings.HasPrefix(s.Base, "https://") {
		if origin, err = url.JoinPath(s.Base, it.folder, url.PathEscape(it.file)); err != nil {
			return nil, "", err
		}
		body, err = s.get(ctx, origin)
		return body, origin, err
	}
	if err := ctx.Err(); err != nil {
		return nil, "", err
	}
	folder, found := Cache{strings.TrimPrefix(s.Base, "file://")}, false
	if it.folder == "" {
		origin, err = folder.indexPath(it.file)
		found = err == nil
	} else {
		origin, found = folder.modelPath(strings.TrimSuffix(it.file, "."+it.folder), it.folder)
	}
	if !found {
		if err == nil || errors.Is(err, fs.ErrNotExist) {
			err = missingError(fmt.Sprintf("%s has no %s", folder.Dir, it.file))
		}
		return nil, "", err
	}
	body, err = os.Open(origin)
	return body, origin, err
}

func (s Source) get(ctx context.Context, address string) (io.ReadCloser, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	d := &download{ctx: ctx, cancel: cancel, stall: cmp.Or(s.Stall, time.Minute), body: http.NoBody}
	d.watch = time.AfterFunc(d.stall, func() { cancel(fmt.Errorf("no data for %v", d.stall)) })
	if err := d.start(address); err != nil {
		_ = d.Close()
		return nil, err
	}
	return d, nil
}

// download is a response that fails when it stalls, however long it takes in all.
type download struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
	stall  time.Duration
	watch  *time.Timer
	body   io.ReadCloser
}

func (d *download) start(address string) error {
	request, err := http.NewRequestWithContext(d.ctx, http.MethodGet, address, nil)
	if err != nil {
		return err
	}
	request.Header.Set("User-Agent", "sunder")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return passingError{error: err}
	}
	d.body = response.Body
	failure := fmt.Errorf("%s: %s", address, response.Status)
	switch code := response.StatusCode; {
	case code == http.StatusOK:
		return nil
	case code == http.StatusNotFound || code == http.StatusGone:
		return missingError(failure.Error())
	case code >= 500 || code == http.StatusTooManyRequests || code == http.StatusRequestTimeout:
		seconds, _ := strconv.Atoi(response.Header.Get("Retry-After"))
		return passingError{failure, time.Duration(seconds) * time.Second}
	}
	return failure
}

func (d *download) Read(p []byte) (int, error) {
	d.watch.Reset(d.stall)
	n, err := d.body.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		return n, passingError{error: cmp.Or(context.Cause(d.ctx), err)}
	}
	return n, err
}

func (d *download) Close() error {
	d.watch.Stop()
	defer d.cancel(nil)
	return d.body.Close()
}

var (
	nlStart = lazyPattern(`^[gbhz]\d*\s`)
	osilEnd = lazyPattern(`</(\w+:)?osil\s*>`)
)

// looksLikeModel refuses the login page of a proxy, and an OSiL file that ends too early.
func looksLikeModel(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	edge := make([]byte, min(info.Size(), 4096))
	if _, err := file.ReadAt(edge, 0); err != nil || nlStart().Match(edge) {
		return err
	}
	if _, err := file.ReadAt(edge, info.Size()-int64(len(edge))); err != nil || osilEnd().Match(edge) {
		return err
	}
	return fmt.Errorf("%s is not a whole .nl or OSiL model", path)
}
