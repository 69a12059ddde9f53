package outfile

import (
	"errors"
	"io/fs"

	"golang.org/x/sys/unix"
)

// create is portableCreate without the five system calls in which package os
// tries to add each file to its poller.
func create(path string, content []byte) error {
	fd, err := unix.Open(path, unix.O_WRONLY|unix.O_CREAT|unix.O_EXCL|unix.O_CLOEXEC, fileMode)
	if err != nil {
		return portableCreate(path, content) // which tries again after a signal, and words the error
	}
	for len(content) > 0 && (err == nil || errors.Is(err, unix.EINTR)) {
		var n int
		n, err = unix.Write(fd, content)
		content = content[max(n, 0):]
	}
	if err = errors.Join(err, unix.Close(fd)); err != nil {
		return &fs.PathError{Op: "write", Path: path, Err: err}
	}
	return nil
}

// renameNew is portableRenameNew in one step, on the file systems that have it.
func renameNew(from, to string) error {
	if unix.Renameat2(unix.AT_FDCWD, from, unix.AT_FDCWD, to, unix.RENAME_NOREPLACE) == nil {
		return nil
	}
	return portableRenameNew(from, to)
}
