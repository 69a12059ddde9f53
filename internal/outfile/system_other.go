//go:build !linux

package outfile

func create(path string, content []byte) error { return portableCreate(path, content) }

func renameNew(from, to string) error { return portableRenameNew(from, to) }
