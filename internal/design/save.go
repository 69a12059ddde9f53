package design

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/dotmark/dotmark/dotcode"
)

// Save writes a profile file. It never replaces other content, since an older
// profile may be the only way to read parts already marked.
func Save(p *dotcode.Profile, path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		if old, err := dotcode.Load(path); err == nil && bytes.Equal(old.File(), p.File()) {
			return nil
		}
		return fmt.Errorf("%s exists, and parts may be marked with it: choose another file, or delete it first", path)
	}
	if err != nil {
		return err
	}
	_, err = f.Write(p.File())
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

var notInNames = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// NameFor makes a profile's name out of the name of its file.
func NameFor(path string) string {
	const longest = 40
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	name = strings.Trim(notInNames.ReplaceAllString(name, "-"), "-_")
	if _, err := dotcode.Lookup(name); err == nil || name == "" {
		name = strings.TrimSuffix("custom-"+name, "-")
	}
	return name[:min(len(name), longest)]
}
