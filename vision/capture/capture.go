// Package capture takes grey frames from a USB camera, a network stream or a
// video file, through OpenCV.
package capture

import (
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"gocv.io/x/gocv"

	"github.com/dotmark/dotmark/vision/frame"
)

// Options are the optional settings of a source.
type Options struct {
	// Size is the resolution to ask of a USB camera. Zero takes the camera's default.
	Size   image.Point
	Limits frame.Limits
}

// Source is an open camera, stream or file. It is not safe for concurrent use.
type Source struct {
	video  *gocv.VideoCapture
	mat    gocv.Mat
	limits frame.Limits
}

// IsLive reports whether name is a camera (its number, or a path in /dev) or a
// stream (a URL), and not a file.
func IsLive(name string) bool { return isCamera(name) || strings.Contains(name, "://") }

func isCamera(name string) bool {
	_, err := strconv.ParseUint(name, 10, 8)
	return err == nil || strings.HasPrefix(name, "/dev/video") || strings.HasPrefix(name, "/dev/v4l/")
}

// Open connects to a source. It may block for 30 seconds, and cannot be
// interrupted. Errors leave out the name, which may hold a password.
func Open(name string, o Options) (*Source, error) {
	name, api, err := resolve(name)
	if err != nil {
		return nil, err
	}
	tuneFFmpeg()
	video, err := gocv.VideoCaptureFileWithAPI(name, api)
	if err != nil {
		_ = video.Close() // gocv allocates it even so
		return nil, errors.New("it gives no video")
	}
	if api == gocv.VideoCaptureV4L2 && o.Size != (image.Point{}) {
		video.Set(gocv.VideoCaptureFrameWidth, float64(o.Size.X))
		video.Set(gocv.VideoCaptureFrameHeight, float64(o.Size.Y))
	}
	return &Source{video: video, mat: gocv.NewMat(), limits: o.Limits}, nil
}

// resolve names the backend, since OpenCV would otherwise try each in turn, and
// take an unknown name for a GStreamer pipeline.
func resolve(name string) (string, gocv.VideoCaptureAPI, error) {
	api := gocv.VideoCaptureFFmpeg
	switch {
	case strings.Contains(name, "://"):
		return name, api, nil
	case isCamera(name):
		api = gocv.VideoCaptureV4L2
		if !filepath.IsAbs(name) {
			name = "/dev/video" + name
		}
	}
	// OpenCV gives no reason for a failure; the system does.
	file, err := os.Open(name)
	if err != nil {
		return "", api, err
	}
	_ = file.Close()
	// FFmpeg would take a relative name with a colon for a protocol.
	name, err = filepath.Abs(name)
	return name, api, err
}

// tuneFFmpeg asks for RTSP over TCP, where no lost packet smears a frame, and cuts
// the five seconds for which FFmpeg studies a new stream before it yields a frame.
var tuneFFmpeg = sync.OnceFunc(func() {
	const variable = "OPENCV_FFMPEG_CAPTURE_OPTIONS"
	if _, set := os.LookupEnv(variable); !set {
		_ = os.Setenv(variable, "rtsp_transport;tcp|analyzeduration;500000")
	}
})

// Next waits for the next frame. It returns [io.EOF] when a file ends or a camera
// or stream stops. A silent stream blocks it for 30 seconds.
func (s *Source) Next() (*image.Gray, error) {
	if !s.video.Read(&s.mat) || s.mat.Empty() {
		return nil, io.EOF
	}
	raw := frame.Raw{Width: s.mat.Cols(), Height: s.mat.Rows()}
	switch s.mat.Type() {
	case gocv.MatTypeCV8UC1:
	case gocv.MatTypeCV8UC3:
		raw.Format = "BGR8"
	default:
		return nil, fmt.Errorf("%w: frames of type %v", frame.ErrUnsupported, s.mat.Type())
	}
	pixels, err := s.mat.DataPtrUint8()
	if err != nil {
		return nil, err
	}
	// The limit on bytes is for files; these pixels are decoded already.
	return frame.DecodeRaw(pixels, raw, frame.Limits{MaxPixels: s.limits.MaxPixels, MaxBytes: int64(len(pixels))})
}

// FrameRate returns the frames per second that the source states, or 0.
func (s *Source) FrameRate() float64 { return s.video.Get(gocv.VideoCaptureFPS) }

// Close releases the source.
func (s *Source) Close() error { return errors.Join(s.video.Close(), s.mat.Close()) }
