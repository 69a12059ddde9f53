package capture

import (
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"testing"

	"gocv.io/x/gocv"

	"github.com/dotmark/dotmark/vision/frame"
)

// film writes a video whose frames have these shades.
func film(t *testing.T, name, codec string, shades ...float64) string {
	path := filepath.Join(t.TempDir(), name)
	writer, err := gocv.VideoWriterFile(path, codec, 12, 64, 48, true)
	for _, shade := range shades {
		mat := gocv.NewMatWithSizeFromScalar(gocv.NewScalar(shade, shade, shade, 0), 48, 64, gocv.MatTypeCV8UC3)
		err = errors.Join(err, writer.Write(mat), mat.Close())
	}
	if err := errors.Join(err, writer.Close()); err != nil {
		t.Fatal(err)
	}
	return path
}

func open(t *testing.T, path string, o Options) *Source {
	source, err := Open(path, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = source.Close() })
	return source
}

func TestEveryFrameOfAFileArrivesInOrder(t *testing.T) {
	shades := []float64{20, 220, 70, 170, 120}
	for name, codec := range map[string]string{"a.avi": "MJPG", "a.mp4": "mp4v"} {
		source := open(t, film(t, name, codec, shades...), Options{})
		for _, shade := range shades {
			img, err := source.Next()
			if err != nil {
				t.Fatal(err)
			}
			if off := float64(img.GrayAt(63, 47).Y) - shade; off < -6 || off > 6 {
				t.Errorf("%s: shade %v is off by %v", name, shade, off)
			}
		}
		if _, err := source.Next(); !errors.Is(err, io.EOF) || source.FrameRate() != 12 {
			t.Errorf("%s ends with %v, at %v frames a second", name, err, source.FrameRate())
		}
	}
}

func TestRefusals(t *testing.T) {
	source := open(t, film(t, "a.avi", "MJPG", 1), Options{Limits: frame.Limits{MaxPixels: 100}})
	if _, err := source.Next(); !errors.Is(err, frame.ErrTooLarge) {
		t.Errorf("beyond the limit: %v", err)
	}
	for _, name := range []string{"255", "/dev/video-none", "videotestsrc ! appsink"} {
		if _, err := Open(name, Options{}); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestIsLive(t *testing.T) {
	for name, want := range map[string]bool{"0": true, "/dev/v4l/by-id/cam": true, "rtsp://cam/1": true, "0.avi": false, "./0": false} {
		if IsLive(name) != want {
			t.Errorf("IsLive(%q) is not %v", name, want)
		}
	}
}
