package watch

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// staleEntries is how many entries of files that are gone the journal may hold.
const staleEntries = 1000

// A journal lists the kept files that have reached the outbox, a line each. It only
// saves work: without it they are sent again, and the server knows their keys.
type journal struct {
	path  string
	file  *os.File
	taken map[string]bool
}

func openJournal(stateDir string) (*journal, error) {
	j := &journal{path: filepath.Join(stateDir, "taken-v1"), taken: map[string]bool{}}
	data, err := os.ReadFile(j.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for line := range strings.FieldsSeq(string(data)) {
		j.taken[line] = true
	}
	return j, j.reopen()
}

func (j *journal) reopen() (err error) {
	j.close()
	j.file, err = os.OpenFile(j.path, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o640)
	return err
}

func (j *journal) close() { _ = j.file.Close() }

func (s *sighting) journalLine() string { return digest(s.name, s.size, s.modified) }

func (j *journal) has(s *sighting) bool { return j.taken[s.journalLine()] }

func (j *journal) add(s *sighting) error {
	if j.has(s) {
		return nil
	}
	j.taken[s.journalLine()] = true
	_, err := j.file.WriteString(s.journalLine() + "\n")
	return err
}

// compact forgets the files that are gone, once they are many.
func (j *journal) compact(present map[string]*sighting) error {
	if len(j.taken) <= 2*len(present)+staleEntries {
		return nil
	}
	var lines []byte
	kept := map[string]bool{}
	for _, s := range present {
		if j.has(s) {
			kept[s.journalLine()] = true
			lines = append(lines, s.journalLine()+"\n"...)
		}
	}
	j.taken = kept
	return errors.Join(writeDurably(j.path, lines), j.reopen())
}
