// Package outfile writes files whole or not at all, and replaces none unasked.
// Half a machine file would mark half a part.
package outfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// The umask narrows these.
const (
	fileMode   = 0o666
	folderMode = 0o777
)

// Write makes the file at path from what write writes. If the file exists and
// replace is not set, the error wraps [fs.ErrExist]. A device or a pipe, such as
// a USB printer, is written directly.
func Write(path string, replace bool, write func(io.Writer) error) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
	case info.IsDir():
		return fmt.Errorf("%s is a folder", path)
	case !info.Mode().IsRegular():
		return writeDevice(path, write)
	case !replace:
		return exists(path)
	default:
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	draft := draftIn(filepath.Dir(path))
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, fileMode)
	if err != nil {
		return blame(path, err)
	}
	defer func() { _ = os.Remove(draft) }() // it is gone if all went well
	if info != nil {
		_ = file.Chmod(info.Mode().Perm()) // not every file system has modes
	}
	if err = write(file); err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		return blame(path, err)
	}
	return publish(draft, path, replace)
}

func writeDevice(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Close())
}

// draftIn returns a hidden name that no machine's file dialogue offers.
func draftIn(folder string) string {
	return filepath.Join(folder, ".dotprint-"+rand.Text()[:8]+".part")
}

func exists(path string) error { return fmt.Errorf("%s: %w", path, fs.ErrExist) }

// blame names the file that was asked for in place of its draft.
func blame(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write %s: %w", path, pathErr.Err)
	}
	return err
}

// publish gives a finished draft its name.
func publish(draft, path string, replace bool) error {
	if replace {
		return os.Rename(draft, path)
	}
	return renameNew(draft, path)
}

// portableRenameNew links, because a rename would replace a file that someone else made meanwhile.
func portableRenameNew(from, to string) error {
	if os.Link(from, to) == nil {
		return os.Remove(from)
	}
	if _, err := os.Lstat(to); err == nil {
		return exists(to)
	}
	return os.Rename(from, to) // FAT, as on a machine's USB stick, has no links
}

func portableCreate(path string, content []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, fileMode)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Close())
}
