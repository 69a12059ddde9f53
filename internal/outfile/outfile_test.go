package outfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var errBroken = errors.New("broken")

// contents lists every file under a folder as "name=content", and every folder as "name/".
func contents(t *testing.T, folder string) string {
	var all []string
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		} else if entry.IsDir() {
			all = append(all, name+"/")
			return nil
		}
		content, err := os.ReadFile(filepath.Join(folder, name))
		all = append(all, name+"="+string(content))
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(all, " ")
}

func writing(text string, result error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, result)
	}
}

func TestWrite(t *testing.T) {
	folder := t.TempDir()
	for i, step := range []struct {
		replace        bool
		failure, error error
		want           string
	}{
		{false, errBroken, errBroken, ""},
		{false, nil, nil, "a=1"},
		{false, nil, fs.ErrExist, "a=1"},
		{true, errBroken, errBroken, "a=1"},
		{true, nil, nil, "a=4"},
	} {
		err := Write(filepath.Join(folder, "a"), step.replace, writing(fmt.Sprint(i), step.failure))
		if got := contents(t, folder); !errors.Is(err, step.error) || got != step.want {
			t.Errorf("step %d: %v, leaving %s", i, err, got)
		}
	}
}

func TestWriteSparesAFileThatAppearsMeanwhile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "a")
	err := Write(path, false, func(io.Writer) error { return portableCreate(path, []byte("theirs")) })
	if got := contents(t, folder); !errors.Is(err, fs.ErrExist) || got != "a=theirs" {
		t.Errorf("%v, leaving %s", err, got)
	}
}

func TestReplacingKeepsLinksAndModes(t *testing.T) {
	folder := t.TempDir()
	file, link := filepath.Join(folder, "a"), filepath.Join(folder, "b")
	if err := errors.Join(os.WriteFile(file, nil, 0o600), os.Symlink(file, link), Write(link, true, writing("new", nil))); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(file); err != nil || info.Mode().Perm() != 0o600 || contents(t, folder) != "a=new b=new" {
		t.Errorf("%v, %v, leaving %s", info, err, contents(t, folder))
	}
}

func TestErrorsNameTheFileAndNotItsDraft(t *testing.T) {
	path := filepath.Join(t.TempDir(), "missing", "a")
	if err := Write(path, false, nil); err == nil || !strings.HasPrefix(err.Error(), "cannot write "+path+": no such") {
		t.Error(err)
	}
}

func TestPortableRenameNew(t *testing.T) {
	folder := t.TempDir()
	a, b := filepath.Join(folder, "a"), filepath.Join(folder, "b")
	if err := errors.Join(portableCreate(a, []byte("1")), portableRenameNew(a, b), portableCreate(a, []byte("2"))); err != nil {
		t.Fatal(err)
	}
	if err := portableRenameNew(a, b); !errors.Is(err, fs.ErrExist) || contents(t, folder) != "a=2 b=1" {
		t.Errorf("%v, leaving %s", err, contents(t, folder))
	}
}

func TestWriteFolder(t *testing.T) {
	parent := t.TempDir()
	for i, step := range []struct {
		names          string
		replace        bool
		failure, error error
		want           string
	}{
		{"a b", false, errBroken, errBroken, ""},
		{"a b", false, nil, nil, "out/ out/a=1 out/b=1"},
		{"c b", false, nil, fs.ErrExist, "out/ out/a=1 out/b=1"},
		{"c b", true, errBroken, errBroken, "out/ out/a=1 out/b=1"},
		{"c missing/d", true, nil, fs.ErrNotExist, "out/ out/a=1 out/b=1"},
		{"c", false, nil, nil, "out/ out/a=1 out/b=1 out/c=5"},
		{"b d", true, nil, nil, "out/ out/a=1 out/b=6 out/c=5 out/d=6"},
	} {
		err := WriteFolder(filepath.Join(parent, "out"), step.replace, func(add AddFunc) error {
			for name := range strings.FieldsSeq(step.names) {
				if err := add(name, fmt.Append(nil, i)); err != nil {
					return err
				}
			}
			return step.failure
		})
		if got := contents(t, parent); !errors.Is(err, step.error) || got != step.want {
			t.Errorf("step %d: %v, leaving %s", i, err, got)
		}
	}
}

func TestWriteFolderKeepsManyFilesApart(t *testing.T) {
	folder := t.TempDir()
	var want []string
	err := WriteFolder(folder, false, func(add AddFunc) (err error) {
		var content []byte
		for i := 0; i < 2*namesAtOnce+7 && err == nil; i++ {
			content = fmt.Appendf(content[:0], "%04d", i)
			want, err = append(want, fmt.Sprintf("%04d=%04[1]d", i)), add(string(content), content)
		}
		return err
	})
	if got := contents(t, folder); err != nil || got != strings.Join(want, " ") {
		t.Errorf("%v, leaving %.200s", err, got)
	}
}
