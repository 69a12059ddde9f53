package line

import (
	"context"
	"slices"

	"github.com/dotmark/dotmark/internal/record"
	"github.com/dotmark/dotmark/storage"
)

// Reads returns a page of the log of reads.
func (l *Line) Reads(ctx context.Context, f record.ReadFilter) ([]record.Read, record.Page, error) {
	if err := checkVerdicts(f.Verdicts); err != nil {
		return nil, record.Page{}, err
	}
	f.Verdicts = slices.Compact(slices.Sorted(slices.Values(f.Verdicts)))
	return l.store.Reads(ctx, f)
}

func checkVerdicts(verdicts []record.Verdict) error {
	for _, v := range verdicts {
		if v == record.NoRead {
			return invalid("no_read is the verdict of a frame, not of a read; see /v1/frames")
		}
		if !slices.Contains(record.Verdicts, v) {
			return invalid("the verdict %.40q is none of %v", v, record.Verdicts)
		}
	}
	return nil
}

// Frames returns a page of the log of frames.
func (l *Line) Frames(ctx context.Context, f record.FrameFilter) ([]record.Frame, record.Page, error) {
	return l.store.Frames(ctx, f)
}

// Frame returns a logged frame.
func (l *Line) Frame(ctx context.Context, frameID string) (record.Frame, error) {
	id, err := parseFrameID(frameID)
	if err != nil {
		return record.Frame{}, err
	}
	return l.store.Frame(ctx, id)
}

// Head returns the last cursor of each log.
func (l *Line) Head(ctx context.Context) (storage.Head, error) { return l.store.Head(ctx) }

// Logged returns a channel that closes when this instance next logs a frame.
// What other instances log must be polled for.
func (l *Line) Logged() <-chan struct{} { return l.logged.next() }
