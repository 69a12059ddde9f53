package spool

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEntriesKeepTheirOrderAndFirstContent(t *testing.T) {
	dir := t.TempDir()
	s, err := Open(dir)
	must(t, err)
	for _, name := range []string{"c", "a", "d", "b"} {
		must(t, s.Put(name, []byte("of\n"+name)))
	}
	if err := s.Put("a", []byte("another")); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a second put: %v", err)
	}
	must(t, s.Remove("d"))
	must(t, s.Remove("d"))

	s, err = Open(dir)
	must(t, err)
	if names, size, err := s.List(); !slices.Equal(names, []string{"c", "a", "b"}) || size == 0 || err != nil {
		t.Errorf("list: %v, %d bytes, %v", names, size, err)
	}
	if data, err := s.Get("a"); string(data) != "of\na" {
		t.Errorf("got %q, %v", data, err)
	}
	if left, _ := os.ReadDir(dir); len(left) != 3 {
		t.Errorf("the folder holds %v", left)
	}
}

func TestFilesOnDisk(t *testing.T) {
	for content, want := range map[string]error{
		"dotmark-spool 1 cbf43926\n123456789": nil, // the released format
		"dotmark-spool 1 cbf43926\n12345678":  ErrDamaged,
		"dotmark-spool 1 cbf43926\n123456780": ErrDamaged,
		"":                                    ErrDamaged,
		"dotmark-spool 2 who knows":           ErrNewer,
	} {
		s, err := Open(t.TempDir())
		must(t, err)
		must(t, os.WriteFile(s.path("x"), []byte(content), 0o600))
		if _, err := s.Get("x"); !errors.Is(err, want) {
			t.Errorf("%q: %v, want %v", content, err, want)
		}
		names, _, _ := s.List()
		_, notAside := os.Stat(s.path("x") + damagedSuffix)
		if damaged := errors.Is(want, ErrDamaged); (len(names) == 0) != damaged || (notAside == nil) != damaged {
			t.Errorf("%q: listed as %v; set aside: %v", content, names, notAside)
		}
	}
}

func TestOpenClearsOnlyAbandonedWrites(t *testing.T) {
	dir := t.TempDir()
	old, fresh := filepath.Join(dir, "1"+partialSuffix), filepath.Join(dir, "2"+partialSuffix)
	must(t, errors.Join(os.WriteFile(old, nil, 0o600), os.WriteFile(fresh, nil, 0o600), os.Chtimes(old, time.Time{}, time.Now().Add(-2*abandonedAfter))))
	_, err := Open(dir)
	must(t, err)
	if left, _ := filepath.Glob(filepath.Join(dir, "*")); !slices.Equal(left, []string{fresh}) {
		t.Errorf("left %v", left)
	}
}

func FuzzUnwrap(f *testing.F) {
	f.Add([]byte("dotmark-spool 1 cbf43926\n123456789"))
	f.Fuzz(func(t *testing.T, content []byte) {
		if data, err := unwrap(content); err == nil && !bytes.HasSuffix(content, data) {
			t.Errorf("%q gave %q", content, data)
		}
		wrapped := fmt.Appendf(nil, headerFormat+"\n%s", formatVersion, crc32.ChecksumIEEE(content), content)
		if data, err := unwrap(wrapped); err != nil || !bytes.Equal(data, content) {
			t.Errorf("%q came back as %q, %v", content, data, err)
		}
	})
}
