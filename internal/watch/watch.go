// Package watch feeds a station from a camera, a stream, a video file or a folder.
//
// Every source puts frames into an outbox on disk, and one sender posts them to a
// dotserver, each under an Idempotency-Key. So neither an outage nor a restart
// loses a frame or logs it twice.
package watch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	"io"
	"log"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/dotmark/dotmark/vision"
	"github.com/dotmark/dotmark/vision/capture"
	"github.com/dotmark/dotmark/vision/frame"
)

// Config says what to watch and where to report. Zero durations take their defaults.
type Config struct {
	// Source is a folder, a video file, a camera's number or device, or a URL.
	Source               string
	Server, Key, Station string
	// StateDir holds the outbox. Empty means a place that follows from the source.
	StateDir string
	// Options guide the search of a stream, and override the station's settings.
	Options vision.Options
	Limits  frame.Limits

	// Settle is how long a file must stay unchanged before it is taken.
	Settle time.Duration
	// After is what becomes of a file that was taken.
	After Disposal
	// Raw, if set, describes every file as a camera buffer.
	Raw *frame.Raw

	// Gap is how long a mark must be out of sight to count as a new pass.
	Gap time.Duration
	// Stall is how long a live source may be silent before it is opened again.
	Stall time.Duration
	// Deadline ends the search of each frame of a stream.
	Deadline time.Duration
	// NoReads reports something that looked like a mark and passed unread.
	NoReads    bool
	Resolution image.Point

	// Out gets a line for each of the server's answers, as JSON if JSON is set.
	Out  io.Writer
	JSON bool
	Log  *log.Logger
}

// The defaults of Config.
const (
	// DefaultSettle outlasts the pauses of an upload on a working network.
	DefaultSettle = 500 * time.Millisecond
	// DefaultGap outlasts a hand or a glint that hides a part which stands still.
	DefaultGap = 2 * time.Second
	// DefaultStall allows for cameras that send a frame every few seconds.
	DefaultStall = 10 * time.Second
)

// Run watches until ctx ends, or a video file has been reported to its end.
func Run(ctx context.Context, c Config) error {
	if err := c.complete(); err != nil {
		return err
	}
	feed, err := c.chooseFeed()
	if err != nil {
		return err
	}
	server, err := newClient(c)
	if err != nil {
		return err
	}
	if err := server.checkKey(ctx); err != nil {
		return err
	}
	box, err := openOutbox(c.StateDir, c.Log)
	if err != nil {
		return err
	}
	defer box.close()

	feeding, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	fed := make(chan error, 1)
	go func() {
		err := feed(feeding, box)
		if feeding.Err() != nil {
			err = nil
		} else if err != nil {
			stop(err)
		}
		box.finish()
		fed <- err
	}()
	err = server.deliver(feeding, box)
	stop(err)
	err = errors.Join(err, <-fed)
	if n := box.waiting(); n > 0 {
		c.Log.Printf("frames not yet sent: %d; they wait in %s for the next start", n, box.dir)
	}
	return err
}

func (c *Config) complete() error {
	for name, d := range map[string]struct {
		value    *time.Duration
		fallback time.Duration
	}{"settle": {&c.Settle, DefaultSettle}, "gap": {&c.Gap, DefaultGap}, "stall": {&c.Stall, DefaultStall}, "deadline": {&c.Deadline, vision.DefaultDeadline}} {
		if *d.value < 0 {
			return fmt.Errorf("the %s time is negative", name)
		} else if *d.value == 0 {
			*d.value = d.fallback
		}
	}
	if c.After != Move && c.After != Delete && c.After != Keep {
		return fmt.Errorf("a file that was taken is to be %.20q; say %s, %s or %s", c.After, Move, Delete, Keep)
	}
	return c.Options.Validate()
}

// chooseFeed tells the kind of source, and settles where its state is kept.
func (c *Config) chooseFeed() (feed func(context.Context, *outbox) error, err error) {
	info, err := os.Stat(c.Source)
	isFolder := err == nil && info.IsDir()
	switch {
	case isFolder:
		feed = c.watchFolder
	case capture.IsLive(c.Source):
		feed, err = c.watchLive, nil
	case err != nil:
		return nil, fmt.Errorf("%w; a source is a folder, a video file, a camera's number or a stream's URL", err)
	default:
		feed = c.watchVideo
	}
	if c.Raw != nil && !isFolder {
		return nil, errors.New("only files in a folder can be raw buffers; a camera's size is its resolution")
	}
	switch {
	case c.StateDir != "":
	case isFolder && c.After != Keep:
		// Files that leave the folder stay on its volume until the server has them.
		c.StateDir = filepath.Join(c.Source, ".dotmark")
	default:
		c.StateDir, err = c.defaultStateDir(isFolder || !capture.IsLive(c.Source))
	}
	return feed, err
}

func (c *Config) defaultStateDir(isPath bool) (string, error) {
	base := os.Getenv("XDG_STATE_HOME")
	if base == "" {
		home, err := os.UserHomeDir()
		if err != nil {
			return "", fmt.Errorf("no place for the outbox (%w); give a state folder", err)
		}
		base = filepath.Join(home, ".local", "state")
	}
	source := c.sourceName()
	if isPath {
		source, _ = filepath.Abs(c.Source)
	}
	return filepath.Join(base, "dotmark", "watch", digest(source)[:16]), nil
}

// sourceName is the source without the parts of a URL that may hold a password.
func (c *Config) sourceName() string {
	scheme, _, isURL := strings.Cut(c.Source, "://")
	if !isURL {
		return c.Source
	}
	u, err := url.Parse(c.Source)
	if err != nil {
		return scheme + " stream"
	}
	name := scheme + "://" + u.Host + u.Path
	if u.RawQuery != "" { // often all that tells a recorder's channels apart
		name += "?" + digest(u.RawQuery)[:4]
	}
	return name
}

// digest returns 32 hexadecimal digits that stand for the values. Idempotency
// keys are made of it, so it must never change.
func digest(values ...any) string {
	hash := sha256.New()
	for _, v := range values {
		_, _ = fmt.Fprintf(hash, "%v\x00", v) // a hash never fails
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:16])
}
