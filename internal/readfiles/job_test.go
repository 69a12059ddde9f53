package readfiles

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

type writerFunc func([]byte) error

func (w writerFunc) Write(p []byte) (int, error) { return len(p), w(p) }

func blankFile(t *testing.T, name string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, append([]byte("P5 64 64 255\n"), make([]byte, 64*64)...), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestMemoryDoesNotGrowWithTheFilesRead(t *testing.T) {
	const files = 3000
	var heap []int64
	lines := 0
	out := writerFunc(func([]byte) error {
		if lines++; lines == 200 || lines == files-200 {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heap = append(heap, int64(stats.HeapAlloc))
		}
		return nil
	})
	job := Job{Deadline: time.Minute, Workers: 2, JSON: true, Out: out, Log: io.Discard}
	tally, err := job.Run(t.Context(), slices.Repeat([]string{blankFile(t, "a")}, files))
	if err != nil || tally.NoRead != files {
		t.Fatalf("%+v, %v", tally, err)
	}
	// Keeping each outcome would take about twice this, and each frame forty times.
	if grown := heap[1] - heap[0]; grown > 100*files {
		t.Errorf("the heap grew by %d bytes", grown)
	}
}

func TestAFailedOutputEndsTheJob(t *testing.T) {
	full := errors.New("disk full")
	job := Job{Deadline: time.Minute, Workers: 2, Out: writerFunc(func([]byte) error { return full }), Log: io.Discard}
	if tally, err := job.Run(t.Context(), slices.Repeat([]string{blankFile(t, "a")}, 500)); !errors.Is(err, full) || tally.files() != 1 {
		t.Errorf("%+v, %v", tally, err)
	}
}

func TestAFilesNameCannotForgeALine(t *testing.T) {
	var out strings.Builder
	job := Job{Deadline: time.Minute, Workers: 1, Out: &out, Log: io.Discard}
	if _, err := job.Run(t.Context(), []string{blankFile(t, "a\nb.png: 17\x1b[8m")}); err != nil {
		t.Fatal(err)
	}
	if text := out.String(); strings.Count(text, "\n") != 1 || strings.Contains(text, "\x1b") {
		t.Errorf("printed %q", text)
	}
}

func TestLabelsAreUnique(t *testing.T) {
	var got []string
	labels := labeller{}
	for _, path := range []string{"x/a", "a-2", "y/a", "z/a/", "..", "-"} {
		got = append(got, labels.next(path))
	}
	if want := []string{"a", "a-2", "a-3", "a-4", "folder", "stdin"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
