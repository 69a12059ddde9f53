package line

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/dotmark/dotmark/internal/record"
	"github.com/dotmark/dotmark/internal/spool"
	"github.com/dotmark/dotmark/storage"
)

const (
	// probeInterval is how often an absent database is tried, and the spool looked at.
	probeInterval = 250 * time.Millisecond
	// troubleInterval keeps a failure that will last from flooding the log.
	troubleInterval = 5 * time.Second
	// forwardGroup frames, pictures and all, are in memory at a time.
	forwardGroup = 16
)

func (l *Line) start(ctx context.Context) (err error) {
	if err := os.MkdirAll(l.config.DataDir, 0o700); err != nil {
		return err
	}
	if l.store.Remote() {
		if l.spool, err = spool.Open(filepath.Join(l.config.DataDir, "spool")); err != nil {
			return err
		}
		if _, err := l.countSpool(); err != nil {
			return err
		}
	}
	err = l.prepare(ctx)
	if record.CodeOf(err) == record.Unavailable && ctx.Err() == nil && l.spool != nil && l.loadSiteCopy() {
		l.goAway(err)
		return nil
	}
	return err
}

// prepare is what a start does to the database.
func (l *Line) prepare(ctx context.Context) error {
	if err := l.store.Migrate(ctx); err != nil {
		return err
	}
	err := l.store.Update(ctx, func(tx *storage.Tx) error {
		if err := l.pinProfiles(ctx, tx); err != nil {
			return err
		}
		return l.ensureAdmin(ctx, tx)
	})
	if err != nil {
		return err
	}
	l.reloading.Lock()
	defer l.reloading.Unlock()
	err = l.reload(ctx)
	l.prepared.Store(err == nil)
	return err
}

// patience returns the context for a step that a frame waits on. A client that
// hangs up must not look like a database that is away.
func (l *Line) patience(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx = context.WithoutCancel(ctx)
	if l.spool == nil {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, l.config.DatabaseTimeout)
}

// goAway stops frames from waiting for the database, and reports whether they have somewhere else to go.
func (l *Line) goAway(cause error) bool {
	if l.spool != nil && !l.away.Swap(true) {
		l.log.Error("the database is away; frames are spooled", "error", cause)
	}
	return l.spool != nil
}

// Reach returns an error unless the database answers.
func (l *Line) Reach(ctx context.Context) error {
	ctx, cancel := l.patience(ctx)
	defer cancel()
	var err error
	if !l.prepared.Load() {
		err = errors.New("it has not been reached since the start")
	} else if err = l.refresh(ctx); err == nil {
		if l.away.Swap(false) {
			l.log.Info("the database is back")
		}
		return nil
	}
	l.goAway(err)
	return &record.Error{Code: record.Unavailable, Cause: err,
		Message: "the database is not answering, so nothing was issued, changed or looked up; frames are still taken"}
}

// Away reports whether frames are going to the spool.
func (l *Line) Away() bool { return l.away.Load() }

// Spooled returns about how many frames wait in the spool.
func (l *Line) Spooled() int64 { return l.spooled.frames.Load() }

func (l *Line) countSpool() ([]string, error) {
	names, size, err := l.spool.List()
	l.spooled.frames.Store(int64(len(names)))
	l.spooled.bytes.Store(size)
	return names, err
}

// spoolEntry answers a frame without the database.
func (l *Line) spoolEntry(e *entry) error {
	e.Frame.Spooled, e.Frame.Cursor, e.replayed = true, 0, false
	for i := range e.Frame.Marks {
		m := &e.Frame.Marks[i]
		m.Verdict, m.Part = uncheckedVerdict(e.Frame, *m), nil
	}
	e.Frame.Verdict = worstVerdict(e.Frame.Marks)
	if e.Picture != nil && l.spooled.bytes.Load()+int64(len(e.Picture.Data)) > l.config.PictureBytes {
		e.Picture = nil
	}
	err := l.putEntry(e)
	if err != nil && e.Picture != nil && !errors.Is(err, fs.ErrExist) {
		e.Picture = nil // the read alone may still fit
		err = l.putEntry(e)
	}
	if errors.Is(err, fs.ErrExist) {
		if found, err := l.replaySpooled(e); found {
			return err
		}
		return record.Errorf(record.Unavailable, "this frame was sent before and is being logged; send it again")
	}
	if err != nil {
		return &record.Error{Code: record.StorageFull, Cause: err, Message: "the frame was not logged: the database is away, and the spool's disk is full or failing"}
	}
	return nil
}

func (l *Line) putEntry(e *entry) error {
	data, err := json.Marshal(e)
	if err == nil {
		err = l.spool.Put(e.Frame.ID, data)
	}
	if err == nil {
		l.spooled.frames.Add(1)
		l.spooled.bytes.Add(int64(len(data)))
	}
	return err
}

func (l *Line) getEntry(name string) (*entry, error) {
	data, err := l.spool.Get(name)
	if err != nil {
		return nil, err
	}
	var e entry
	return &e, json.Unmarshal(data, &e)
}

// replaySpooled gives e the answer of its first sending, if that is in the spool.
func (l *Line) replaySpooled(e *entry) (found bool, err error) {
	if l.spool == nil {
		return false, nil
	}
	earlier, err := l.getEntry(e.Frame.ID)
	if err != nil {
		return false, nil
	}
	if earlier.Fingerprint != e.Fingerprint {
		return true, errMismatch
	}
	// Putting it again waits until the first sending has reached the disk.
	if err := l.putEntry(earlier); err != nil && !errors.Is(err, fs.ErrExist) {
		return false, nil
	}
	e.Frame, e.replayed = earlier.Frame, true
	return true, nil
}

func (l *Line) forwardSpool(ctx context.Context) {
	if l.spool == nil {
		return
	}
	for wait := time.Duration(0); pause(ctx, wait, nil); {
		wait = probeInterval
		if err := l.forwardAll(ctx); err != nil && record.CodeOf(err) != record.Unavailable && ctx.Err() == nil {
			l.log.Error("cannot forward the spool", "error", err)
			wait = troubleInterval
		}
	}
}

func (l *Line) forwardAll(ctx context.Context) error {
	if !l.prepared.Load() {
		if err := l.prepare(ctx); err != nil {
			return err
		}
	}
	// Also while idle: the configuration that serves in an outage should be fresh.
	if err := l.Reach(ctx); err != nil {
		return err
	}
	names, err := l.countSpool()
	if err != nil || len(names) == 0 {
		return err
	}
	var failures error
	for group := range slices.Chunk(names, forwardGroup) {
		err := l.forward(ctx, group)
		if code := record.CodeOf(err); code == record.Unavailable || code == record.StorageFull || ctx.Err() != nil {
			return err
		}
		for i := 0; err != nil && i < len(group); i++ {
			// One entry that cannot be logged must not hold up the rest.
			if err := l.forward(ctx, group[i:i+1]); err != nil {
				failures = fmt.Errorf("frame %s stays in the spool: %w", group[i], err)
			}
		}
	}
	l.log.Info("forwarded the spool", "frames", len(names))
	_, err = l.countSpool()
	return errors.Join(failures, err)
}

// forward may be cut short anywhere and run again: the log takes a frame only once.
func (l *Line) forward(ctx context.Context, names []string) error {
	var group []*entry
	for _, name := range names {
		switch e, err := l.getEntry(name); {
		case errors.Is(err, fs.ErrNotExist):
		case errors.Is(err, spool.ErrDamaged):
			l.log.Error("a spooled frame is damaged and was set aside", "error", err)
		case err != nil:
			return err
		default:
			e.site = l.site.Load()
			group = append(group, e)
		}
	}
	ctx, cancel := context.WithTimeout(ctx, backgroundTimeout)
	defer cancel()
	if err := l.logGroup(ctx, group); err != nil {
		return err
	}
	for _, e := range group {
		l.keepPicture(ctx, e)
	}
	for _, name := range names {
		if err := l.spool.Remove(name); err != nil {
			return err
		}
	}
	l.spooled.frames.Add(-int64(len(group)))
	return nil
}
