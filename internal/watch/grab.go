package watch

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"time"

	"github.com/dotmark/dotmark/vision/capture"
)

// A grabber keeps a live source drained, so that what is read is never old.
type grabber struct {
	*Config
	newest chan *shot
	pause  backoff
	start  time.Time
	count  int
}

// grab returns a channel that holds the newest frame not yet taken, until ctx ends.
func (c *Config) grab(ctx context.Context) <-chan *shot {
	g := &grabber{Config: c, newest: make(chan *shot, 1), pause: backoff{log: c.Log, subject: c.sourceName()}, start: time.Now()}
	go func() {
		for g.pause.failed(ctx, g.connection(ctx), 0) {
		}
	}()
	return g.newest
}

// connection passes on frames until the source fails or falls silent.
func (g *grabber) connection(ctx context.Context) error {
	source, err := capture.Open(g.Source, capture.Options{Size: g.Resolution, Limits: g.Limits})
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	frames, failed := make(chan *image.Gray), make(chan error, 1)
	// OpenCV cannot be interrupted, so a silent source is left to time out by itself.
	go func() { failed <- pump(ctx, source, frames) }()
	for {
		select {
		case img := <-frames:
			g.offer(img)
		case err := <-failed:
			return err
		case <-time.After(g.Stall):
			return fmt.Errorf("no frame for %v", g.Stall)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func pump(ctx context.Context, source *capture.Source, frames chan<- *image.Gray) error {
	defer func() { _ = source.Close() }()
	for {
		img, err := source.Next()
		if errors.Is(err, io.EOF) {
			return errors.New("the video stopped")
		} else if err != nil {
			return err
		}
		select {
		case frames <- img:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// offer replaces the frame that is waiting, if one is.
func (g *grabber) offer(img *image.Gray) {
	if g.pause.succeeded(); g.count == 0 {
		g.Log.Printf("watching %s at %dx%d", g.sourceName(), img.Rect.Dx(), img.Rect.Dy())
	}
	select {
	case <-g.newest:
	default:
	}
	now := time.Now()
	g.newest <- &shot{image: img, number: g.count, at: now.Sub(g.start), captured: now}
	g.count++
}
