// Package line holds the factory's rules: series, parts, stations, verdicts and
// who may ask for them. Errors that are the caller's business are [record.Error].
package line

import (
	"cmp"
	"context"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/line/guard"
	"github.com/dotmark/dotmark/internal/spool"
	"github.com/dotmark/dotmark/storage"
	"github.com/dotmark/dotmark/vision"
	"github.com/dotmark/dotmark/vision/frame"
)

// The defaults of [Config].
const (
	DefaultDatabaseTimeout = 3 * time.Second
	DefaultPictureBytes    = 1 << 30
	DefaultPictureAge      = 30 * 24 * time.Hour
)

// Config sets up a [Line]. Zero numbers stand for the defaults.
type Config struct {
	Store *storage.Store
	// DataDir holds the first admin key, the spool and a copy of the site's configuration.
	DataDir string
	// Database tells databases apart, so that one's keys never stand in for another's.
	Database string
	// AdminKey replaces the secret that an earlier start was given.
	AdminKey string
	// Profiles are read besides the shipped ones.
	Profiles []*dotcode.Profile
	Workers  int
	Limits   frame.Limits
	// Deadline ends the search of an image whose station sets none.
	Deadline time.Duration
	// DatabaseTimeout is how long a frame waits for Postgres before it is spooled.
	DatabaseTimeout time.Duration
	// PictureBytes and PictureAge limit the kept pictures. Negative bytes keep none.
	PictureBytes int64
	PictureAge   time.Duration
	Guard        guard.Guard
	Log          *slog.Logger
}

// Line is one instance of the service. It is safe for concurrent use.
type Line struct {
	config Config
	store  *storage.Store
	log    *slog.Logger

	site      atomic.Pointer[site]
	reloading sync.Mutex
	readers   *readerPool
	entries   chan *entry
	logged    signal
	pictured  signal
	views     views
	// failingWebhooks is as of the last look.
	failingWebhooks atomic.Int64

	// spool is nil for an embedded database, which is never away.
	spool          *spool.Spool
	away, prepared atomic.Bool
	spooled        struct{ frames, bytes atomic.Int64 }

	stop    context.CancelFunc
	running sync.WaitGroup
}

// Open prepares the database and starts the work that goes on between requests.
// If Postgres is away but was reached by an earlier start, frames are spooled.
func Open(ctx context.Context, c Config) (*Line, error) {
	c.Workers = cmp.Or(c.Workers, runtime.GOMAXPROCS(0))
	c.Limits.MaxBytes = cmp.Or(c.Limits.MaxBytes, frame.DefaultMaxBytes)
	c.Deadline = cmp.Or(c.Deadline, vision.DefaultDeadline)
	c.DatabaseTimeout = cmp.Or(c.DatabaseTimeout, DefaultDatabaseTimeout)
	c.PictureBytes = cmp.Or(c.PictureBytes, DefaultPictureBytes)
	c.PictureAge = cmp.Or(c.PictureAge, DefaultPictureAge)
	l := &Line{config: c, store: c.Store, log: cmp.Or(c.Log, slog.New(slog.DiscardHandler)), entries: make(chan *entry, maxGroup)}
	if err := l.start(ctx); err != nil {
		return nil, err
	}
	l.readers = newReaderPool(c.Workers)
	background, stop := context.WithCancel(context.WithoutCancel(ctx))
	l.stop = stop
	for _, task := range []func(context.Context){l.writeLog, l.forwardSpool, l.saveViews, l.keepHouse, l.deliverWebhooks} {
		l.running.Go(func() { task(background) })
	}
	return l, nil
}

// Close ends the background work. No request may be under way.
func (l *Line) Close() {
	l.stop()
	l.running.Wait()
	l.readers.close()
}

// Limits returns the limits on an image.
func (l *Line) Limits() frame.Limits { return l.config.Limits }

// Workers returns how many images are read at a time.
func (l *Line) Workers() int { return l.config.Workers }

// now has the precision that both databases keep.
func now() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

// pause waits for a time or for wake, and reports whether to go on.
func pause(ctx context.Context, d time.Duration, wake <-chan struct{}) bool {
	select {
	case <-ctx.Done():
	case <-wake:
	case <-time.After(d):
	}
	return ctx.Err() == nil
}

// A signal wakes all who wait for it.
type signal struct {
	mu     sync.Mutex
	raised chan struct{}
}

// next returns a channel that the next raise closes.
func (s *signal) next() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.raised == nil {
		s.raised = make(chan struct{})
	}
	return s.raised
}

func (s *signal) raise() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.raised != nil {
		close(s.raised)
		s.raised = nil
	}
}
