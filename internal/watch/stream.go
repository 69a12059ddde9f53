package watch

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/vision"
	"github.com/dotmark/dotmark/vision/capture"
)

const (
	// assumedFrameRate stands in for a file's own, in frames per second, if that makes no sense.
	assumedFrameRate = 25
	// regionMargin is in cells around a mark: its outer dots and its quiet zone.
	regionMargin = 3
	// serverDeadline, in milliseconds, keeps a busy server from giving up on a mark
	// that is known to be there. Its search ends as soon as it has found it.
	serverDeadline = 5000
)

// A stream searches every frame here, and reports only those that show a new part.
type stream struct {
	*Config
	box     *outbox
	reader  *vision.Reader
	tracker tracker
	// name starts each frame's reference, and identity its key.
	name, identity string
}

func (c *Config) newStream(box *outbox, name, identity string) *stream {
	return &stream{
		Config: c, box: box, reader: vision.NewReader(), name: name, identity: identity,
		tracker: tracker{gap: c.Gap, noReads: c.NoReads, byID: map[dotcode.ID]*pass{}},
	}
}

// watchVideo reads every frame of a file. Its keys follow from the file, so a
// second run logs nothing new.
func (c *Config) watchVideo(ctx context.Context, box *outbox) error {
	info, err := os.Stat(c.Source)
	if err != nil {
		return err
	}
	source, err := capture.Open(c.Source, capture.Options{Limits: c.Limits})
	if err != nil {
		return fmt.Errorf("%s: %w", c.Source, err)
	}
	defer func() { _ = source.Close() }()
	s := c.newStream(box, filepath.Base(c.Source), digest("video", info.Name(), info.Size(), info.ModTime().UnixNano()))
	defer s.reader.Close()
	rate := source.FrameRate()
	if !(rate > 0 && rate < 10_000) {
		rate = assumedFrameRate
	}
	for number := 0; ctx.Err() == nil; number++ {
		img, err := source.Next()
		if errors.Is(err, io.EOF) && number > 0 {
			c.Log.Printf("%s ended after %d frames", c.Source, number)
			return s.put(ctx, s.tracker.due(true))
		} else if errors.Is(err, io.EOF) {
			err = errors.New("it gives no video")
		}
		if err == nil {
			err = s.look(ctx, &shot{image: img, number: number, at: time.Duration(float64(number) / rate * float64(time.Second))})
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.Source, err)
		}
	}
	return nil
}

// watchLive reads the newest frame of a camera whenever it is free to.
func (c *Config) watchLive(ctx context.Context, box *outbox) error {
	s := c.newStream(box, c.sourceName(), rand.Text())
	defer s.reader.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	newest := c.grab(ctx)
	for {
		var err error
		select {
		case next := <-newest:
			err = s.look(ctx, next)
		case <-time.After(c.Gap):
			err = s.put(ctx, s.tracker.due(true))
		case <-ctx.Done():
			return s.put(ctx, s.tracker.due(true))
		}
		if err != nil {
			return err
		}
	}
}

func (s *stream) look(ctx context.Context, next *shot) (err error) {
	if next.result, err = s.read(ctx, next.image, s.Options); err != nil {
		return err
	}
	return s.put(ctx, s.tracker.see(next))
}

// read finishes its frame even when the watch is stopped.
func (s *stream) read(ctx context.Context, img *image.Gray, o vision.Options) (vision.Result, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.Deadline)
	defer cancel()
	return s.reader.Read(ctx, img, o)
}

func (s *stream) put(ctx context.Context, picks []pick) error {
	for _, p := range picks {
		// Lossless, so that the server reads what was read here.
		var file bytes.Buffer
		if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&file, p.image); err != nil {
			return err
		}
		for _, search := range s.searches(ctx, p) {
			query := frameQuery(fmt.Sprintf("%s#%d", s.name, p.number), p.captured)
			maps.Copy(query, searchQuery(search))
			if len(p.marks) > 0 {
				set(query, "deadline_ms", serverDeadline)
			}
			if err := s.box.put(ctx, report{digest(s.identity, p.number, query.Get("region")), query, file.Bytes()}); err != nil {
				return err
			}
		}
	}
	return nil
}

// searches returns the settings under which the server finds just the pick's marks:
// the whole frame, or a region for each if parts already reported are in it too.
func (s *stream) searches(ctx context.Context, p pick) []vision.Options {
	whole := []vision.Options{{MaxMarks: len(p.result.Marks)}}
	if len(p.marks) == len(p.result.Marks) {
		return whole
	}
	var regions []vision.Options
	for _, m := range p.marks {
		o := s.Options
		o.MaxMarks, o.Region = 1, around(m).Intersect(p.image.Rect)
		result, _ := s.read(ctx, p.image, o)
		if !slices.ContainsFunc(result.Marks, func(found vision.Mark) bool { return found.ID == m.ID }) {
			return whole // better a neighbour logged twice than this part not at all
		}
		regions = append(regions, vision.Options{MaxMarks: o.MaxMarks, Region: o.Region})
	}
	return regions
}

func around(m vision.Mark) (box image.Rectangle) {
	for _, c := range m.Corners {
		box = box.Union(image.Rect(0, 0, 1, 1).Add(image.Pt(int(c[0]), int(c[1]))))
	}
	return box.Inset(-int(regionMargin*m.Pitch) - 1)
}
