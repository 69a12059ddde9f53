package watch

import (
	"context"
	"log"
	"time"
)

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// A backoff spaces out attempts, and logs a failure once and not at each of them.
type backoff struct {
	log     *log.Logger
	subject string
	pause   time.Duration
	last    string
}

const (
	firstPause = 100 * time.Millisecond
	// longestPause bounds how long a camera or server that is back goes unnoticed.
	longestPause = 3 * time.Second
)

// failed waits, at least for atLeast, and reports whether to try again.
func (b *backoff) failed(ctx context.Context, err error, atLeast time.Duration) bool {
	if ctx.Err() == nil && err.Error() != b.last {
		b.last = err.Error()
		b.log.Printf("%s: %v; trying again", b.subject, err)
	}
	b.pause = min(max(2*b.pause, firstPause), longestPause)
	return sleep(ctx, max(b.pause, atLeast))
}

func (b *backoff) succeeded() {
	if b.last != "" {
		b.log.Printf("%s: working again", b.subject)
	}
	b.pause, b.last = 0, ""
}
