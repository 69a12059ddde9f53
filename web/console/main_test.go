package console_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/simulate"
)

// patience bounds every wait. Only a failing test takes that long.
const patience = time.Minute

var (
	// dotserver is the program under test, and chromium the browser that all tests share.
	dotserver string
	chromium  context.Context
	// cameraID is the mark in front of the browser's camera.
	cameraID = dotcode.NewID(20260417)
)

func TestMain(m *testing.M) {
	if err := runTests(m); err != nil {
		log.Fatal(err)
	}
}

func runTests(m *testing.M) error {
	folder, err := os.MkdirTemp("", "dotmark-console")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()

	dotserver = filepath.Join(folder, "dotserver")
	if out, err := exec.Command("go", "build", "-ldflags=-s", "-o", dotserver, "../../cmd/dotserver").CombinedOutput(); err != nil {
		return fmt.Errorf("building dotserver: %w\n%s", err, out)
	}
	options, err := browserOptions(folder)
	if err != nil {
		return err
	}
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	defer release()
	chromium, _ = chromedp.NewContext(allocator)
	if err := chromedp.Do(chromium); err != nil {
		return fmt.Errorf("starting Chromium: %w", err)
	}
	defer func() { _ = chromedp.Cancel(chromium) }()
	m.Run()
	return nil
}

func browserOptions(folder string) ([]chromedp.ExecAllocatorOption, error) {
	program, err := findChromium()
	if err != nil {
		return nil, err
	}
	video := filepath.Join(folder, "camera.y4m")
	if err := os.WriteFile(video, y4m(simulate.Clean(nil, cameraID)), 0o600); err != nil {
		return nil, err
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.UserDataDir(filepath.Join(folder, "profile")), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("lang", "en-GB"),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("use-fake-ui-for-media-stream", true), chromedp.Flag("use-fake-device-for-media-stream", true),
		chromedp.Flag("use-file-for-fake-video-capture", video),
	)
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium's sandbox refuses root.
	}
	return options, nil
}

func findChromium() (string, error) {
	for _, name := range []string{os.Getenv("DOTMARK_TEST_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if program, err := exec.LookPath(name); err == nil {
			return program, nil
		}
	}
	return "", errors.New("no Chromium was found: run make test, or name one in DOTMARK_TEST_CHROMIUM")
}

// y4m returns a colourless video of one frame, which Chromium plays as its camera.
func y4m(f simulate.Frame) []byte {
	size := f.Image.Rect.Size()
	video := fmt.Appendf(nil, "YUV4MPEG2 W%d H%d F5:1 Ip A1:1 C420jpeg\nFRAME\n%s", size.X, size.Y, f.Image.Pix)
	return append(video, bytes.Repeat([]byte{128}, size.X*size.Y/2)...)
}
