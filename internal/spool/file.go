package spool

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// WriteFile replaces a file with one that only its owner can read. A crash leaves
// the old content or the new.
func WriteFile(path string, content []byte) error { return publish(path, content, os.Rename) }

// publish writes content to disk under a passing name, and has place give it its own.
func publish(path string, content []byte, place func(from, to string) error) error {
	dir := filepath.Dir(path)
	file, err := os.CreateTemp(dir, "*"+partialSuffix)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }()
	_, err = file.Write(content)
	// The kernel's own stamps are too coarse to keep entries in order.
	now := time.Now()
	if err := errors.Join(err, os.Chtimes(file.Name(), now, now), file.Sync(), file.Close()); err != nil {
		return err
	}
	placed := place(file.Name(), path)
	if placed != nil && !errors.Is(placed, fs.ErrExist) {
		return placed
	}
	// A file that was there may have been put a moment ago, and not be on disk yet.
	if err := syncFolder(dir); err != nil {
		return err
	}
	return placed
}

func syncFolder(dir string) error {
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}
