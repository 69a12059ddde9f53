package outfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
)

// namesAtOnce is how many names of a folder are held in memory.
const namesAtOnce = 1024

// AddFunc adds a file to a folder. It does not keep content.
type AddFunc = func(name string, content []byte) error

// WriteFolder puts the files that fill adds into a folder, which it makes if
// need be. They are written to a hidden draft folder first, so none appears
// unless all can. If one exists and replace is not set, the error wraps [fs.ErrExist].
func WriteFolder(path string, replace bool, fill func(add AddFunc) error) error {
	path = filepath.Clean(path)
	info, err := os.Stat(path)
	isNew, draft := errors.Is(err, fs.ErrNotExist), draftIn(path)
	switch {
	case isNew:
		draft = draftIn(filepath.Dir(path))
	case err != nil:
		return blame(path, err)
	case !info.IsDir():
		return fmt.Errorf("%s is a file, not a folder", path)
	}
	mayClash := !isNew && !isEmpty(path)
	defer func() { _ = os.RemoveAll(draft) }() // a draft that stays is hidden and harmless
	folders, err := makeDraft(draft, !isNew)
	if err != nil {
		return blame(path, err)
	}

	writers := startWriters(folders)
	err = fill(func(name string, content []byte) error {
		if mayClash {
			if err := checkTarget(filepath.Join(path, name), replace); err != nil {
				return err
			}
		}
		return writers.add(name, content)
	})
	if writeErr := writers.wait(); writeErr != nil {
		return blame(path, writeErr)
	} else if err != nil {
		return err
	}
	if isNew {
		return os.Rename(draft, path)
	}
	return publishAll(folders, path, replace)
}

// makeDraft returns a folder for each writer. A folder takes one new file at a
// time, so they get one each if the files must be moved singly in any case.
func makeDraft(draft string, apart bool) ([]string, error) {
	folders := make([]string, min(runtime.GOMAXPROCS(0), maxWriters))
	for i := range folders {
		if folders[i] = draft; apart {
			folders[i] = filepath.Join(draft, strconv.Itoa(i))
		}
		if err := os.MkdirAll(folders[i], folderMode); err != nil {
			return nil, err
		}
	}
	return folders, nil
}

func isEmpty(path string) bool {
	folder, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = folder.Close() }() // it was only read
	_, err = folder.Readdirnames(1)
	return errors.Is(err, io.EOF)
}

func checkTarget(path string, replace bool) error {
	info, err := os.Lstat(path)
	switch {
	case err != nil:
		return nil
	case info.IsDir():
		return fmt.Errorf("%s is a folder", path)
	case !replace:
		return exists(path)
	}
	return nil
}

// publishAll empties the draft folders. It lists each until nothing is left,
// because a listing may skip names while files move out.
func publishAll(drafts []string, path string, replace bool) error {
	for len(drafts) > 0 {
		moved, err := publishListed(drafts[0], path, replace)
		if err != nil {
			return fmt.Errorf("only some of the files are in %s, each of them whole: %w", path, err)
		} else if moved == 0 {
			drafts = drafts[1:]
		}
	}
	return nil
}

func publishListed(draft, path string, replace bool) (moved int, err error) {
	folder, err := os.Open(draft)
	if err != nil {
		return 0, err
	}
	defer func() { _ = folder.Close() }() // it was only read
	for {
		names, err := folder.Readdirnames(namesAtOnce)
		if err == io.EOF {
			return moved, nil
		} else if err != nil {
			return moved, err
		}
		for _, name := range names {
			if err := publish(filepath.Join(draft, name), filepath.Join(path, name), replace); err != nil {
				return moved, err
			}
			moved++
		}
	}
}
