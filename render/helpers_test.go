package render_test

import (
	"bytes"
	"encoding/json"
	"math"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/render"
)

// sample is the ID of the format's own examples.
var sample = dotcode.NewID(1375211)

type point struct{ X, Y, Z float64 }

func (p point) distance(q point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// settings reads "pitch=1mm mirror caption=A".
func settings(text string) url.Values {
	values := url.Values{}
	for field := range strings.FieldsSeq(text) {
		name, value, _ := strings.Cut(field, "=")
		values.Add(name, value)
	}
	return values
}

func renderer(t testing.TB, format render.Format, text string) *render.Renderer {
	t.Helper()
	r, err := render.New(format, nil, settings(text))
	if err != nil {
		t.Fatalf("%s with %s: %v", format, text, err)
	}
	return r
}

func draw(t testing.TB, format render.Format, text, caption string) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := renderer(t, format, text).Write(&file, render.Mark{ID: sample, Caption: caption}); err != nil {
		t.Fatalf("%s with %s: %v", format, text, err)
	}
	return file.Bytes()
}

func ids(text string) render.Marks { return render.Range(must(dotcode.ParseRange(text))) }

func drawBatch(t testing.TB, r *render.Renderer, marks render.Marks) []byte {
	t.Helper()
	batch, err := r.Batch(t.Context(), marks)
	var file bytes.Buffer
	if err == nil {
		err = batch.Write(t.Context(), &file)
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func save(t testing.TB, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mark")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// tool runs one of the programs that `make test` installs, and returns its output.
func tool(t testing.TB, name string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s (make test installs it): %v\n%s%s", name, err, out, &stderr)
	}
	return out
}

// interpret runs a script of testdata once for all files, and returns what it wrote about each.
func interpret[T any](t testing.TB, program, script string, files ...[]byte) []T {
	t.Helper()
	args := []string{filepath.Join("testdata", script)}
	for _, file := range files {
		args = append(args, save(t, file))
	}
	tool(t, program, args...)
	results := make([]T, len(files))
	for i, path := range args[1:] {
		if err := json.Unmarshal(must(os.ReadFile(path+".json")), &results[i]); err != nil {
			t.Fatal(err)
		}
	}
	return results
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }

// centreOf returns the middle of the points' bounding box. The sample's corners are all dotted.
func centreOf(points []point) point {
	low, high := points[0], points[0]
	for _, p := range points {
		low, high = point{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, point{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	return point{X: (low.X + high.X) / 2, Y: (low.Y + high.Y) / 2}
}
