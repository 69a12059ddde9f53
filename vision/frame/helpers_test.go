package frame_test

import (
	"bytes"
	"context"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/vision"
	"github.com/dotmark/dotmark/vision/frame"
)

// The test picture has odd, unequal sides, so that rows need padding and a turn shows.
const width, height = 173, 151

var markID = dotcode.NewID(1375211)

// ink is the test mark: 255 on its dots, 0 between them, with soft edges.
var ink = func() *image.Gray {
	const pitch, radius, left, top = 10, 3.6, 40, 33
	grid, _ := dotcode.Default().Encode(markID)
	img := image.NewGray(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			row, col := math.Round(float64(y-top)/pitch), math.Round(float64(x-left)/pitch)
			if grid.At(int(row), int(col)) {
				distance := math.Hypot(float64(x-left)-col*pitch, float64(y-top)-row*pitch)
				img.Pix[y*width+x] = byte(255 * min(1, max(0, radius+0.5-distance)))
			}
		}
	}
	return img
}()

var (
	black  = color.NRGBA{0, 0, 0, 255}
	white  = color.NRGBA{255, 255, 255, 255}
	yellow = color.NRGBA{255, 255, 0, 255}
)

// paint draws the test mark in two colours.
func paint(dot, surface color.NRGBA) *image.NRGBA {
	img := image.NewNRGBA(ink.Rect)
	from, to := [4]byte{surface.R, surface.G, surface.B, surface.A}, [4]byte{dot.R, dot.G, dot.B, dot.A}
	for i := range img.Pix {
		share := int(ink.Pix[i/4])
		img.Pix[i] = byte((int(to[i%4])*share + int(from[i%4])*(255-share)) / 255)
	}
	return img
}

// grey draws the test mark in two shades.
func grey(dot, surface int) *image.Gray {
	img := image.NewGray(ink.Rect)
	for i, share := range ink.Pix {
		img.Pix[i] = byte(surface + (dot-surface)*int(share)/255)
	}
	return img
}

func pngFile(t testing.TB, img image.Image) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := png.Encode(&file, img); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// convert has GraphicsMagick rewrite a file. The recipe is its options, then the format.
func convert(t testing.TB, file []byte, recipe string) []byte {
	t.Helper()
	dir := t.TempDir()
	in, out := filepath.Join(dir, "in"), filepath.Join(dir, "out")
	if err := os.WriteFile(in, file, 0o600); err != nil {
		t.Fatal(err)
	}
	args := append([]string{"convert", in}, strings.Fields(recipe)...)
	args[len(args)-1] += ":" + out
	cmd := exec.Command("gm", args...)
	cmd.Env = append(os.Environ(), "OMP_NUM_THREADS=1")
	if text, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("GraphicsMagick, which make test installs: %v\n%s", err, text)
	}
	converted, err := os.ReadFile(out)
	if err != nil {
		t.Fatal(err)
	}
	return converted
}

func mustDecode(t testing.TB, file []byte) *image.Gray {
	t.Helper()
	img, err := frame.Decode(file, frame.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return img
}

// checkPixels fails if the mean difference is above tolerance, in grey levels.
func checkPixels(t *testing.T, got, want *image.Gray, tolerance float64) {
	t.Helper()
	if got.Rect != want.Rect {
		t.Fatalf("the picture is %v, want %v", got.Rect, want.Rect)
	}
	var sum float64
	for i, v := range want.Pix {
		sum += math.Abs(float64(v) - float64(got.Pix[i]))
	}
	if mean := sum / float64(len(want.Pix)); mean > tolerance {
		t.Errorf("pixels are %.2f levels off on average, want at most %v", mean, tolerance)
	}
}

func read(t *testing.T, img *image.Gray) vision.Result {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	result, err := vision.Read(ctx, img, vision.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func checkReads(t *testing.T, img *image.Gray, mirrored bool) {
	t.Helper()
	result := read(t, img)
	if len(result.Marks) != 1 {
		t.Fatalf("reader found %d marks, want one: %+v", len(result.Marks), result.NoRead)
	}
	if m := result.Marks[0]; m.ID != markID || m.Mirrored != mirrored {
		t.Errorf("read %v, mirrored %v; want %v, mirrored %v", m.ID, m.Mirrored, markID, mirrored)
	}
}
