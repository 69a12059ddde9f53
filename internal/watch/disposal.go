package watch

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Disposal is what becomes of a file in a watched folder once it is in the outbox.
type Disposal string

// The disposals.
const (
	Move   Disposal = "move"
	Delete Disposal = "delete"
	Keep   Disposal = "keep"
)

// doneDir is the sub-folder that files are moved to, by day.
const doneDir = "done"

func (d Disposal) explain() string {
	return map[Disposal]string{
		Move: "files that are taken move to " + doneDir + "/", Delete: "files that are taken are deleted", Keep: "files stay where they are",
	}[d]
}

// dispose moves a file aside before it looks at it for the last time, since a
// camera that reuses names may have begun the next frame in it.
func (d Disposal) dispose(folder string, s *sighting) error {
	if d == Keep {
		return nil
	}
	from, to := filepath.Join(folder, s.name), filepath.Join(folder, doneDir, filepath.Base(s.name))
	if d == Move {
		to = filepath.Join(folder, doneDir, time.Now().Format(time.DateOnly), s.name)
	}
	if info, err := os.Stat(from); err != nil || versionOf(info) != s.version {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	to, err := moveWithoutReplacing(from, to)
	if err != nil {
		return err
	}
	if info, err := os.Stat(to); err != nil || versionOf(info) != s.version {
		_, err := moveWithoutReplacing(to, from)
		return err
	}
	if d == Delete {
		return os.Remove(to)
	}
	return nil
}

// moveWithoutReplacing adds the time to a name that is taken, and returns the name used.
func moveWithoutReplacing(from, to string) (string, error) {
	if _, err := os.Lstat(to); !errors.Is(err, fs.ErrNotExist) {
		extension := filepath.Ext(to)
		to = fmt.Sprintf("%s-%s%s", strings.TrimSuffix(to, extension), time.Now().Format("150405.000000"), extension)
	}
	return to, os.Rename(from, to)
}
