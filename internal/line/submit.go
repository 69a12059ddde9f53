package line

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/record"
)

// DefaultStation is where a frame is logged if neither it nor its key names a station.
const DefaultStation = "default"

// MaxImages of one part may come in one request.
const MaxImages = 16

// A Submission is what a camera sends.
type Submission struct {
	Station string
	// Images show one part. With Raw they are buffers of that layout.
	Images [][]byte
	Raw    *record.RawLayout
	// Reader overrides the station's settings, each field that is set.
	Reader     record.Reader
	Expect     *dotcode.ID
	CapturedAt time.Time
	Reference  string
}

// Submit reads a frame and returns its answer once that is on disk.
func (l *Line) Submit(ctx context.Context, c *Caller, s Submission) (record.Frame, error) {
	// A frame that has arrived whole is logged, even if the camera does not wait.
	ctx = context.WithoutCancel(ctx)
	f, err := l.submit(ctx, c, s)
	if !errors.Is(err, errStale) {
		return f, err
	}
	current, err := l.Authenticate(ctx, c.secret)
	if err != nil {
		return f, err
	}
	c.site, c.hasty = current.site, false
	return l.submit(ctx, c, s)
}

func (l *Line) submit(ctx context.Context, c *Caller, s Submission) (record.Frame, error) {
	f, seen, err := l.examine(ctx, c, s)
	if err != nil {
		return f, err
	}
	e := &entry{Frame: f, site: c.site, hasty: c.hasty, sight: seen, Picture: l.pictureToKeep(c.site.stations[f.Station], f, s, seen)}
	if c.IdempotencyKey == "" {
		e.Frame.ID = uuid.Must(uuid.NewV7()).String()
	} else {
		// Every instance derives the same ID, with or without the database.
		e.Frame.ID, e.Fingerprint = derivedID(c.Key.ID, f.Station, c.IdempotencyKey), s.fingerprint()
	}
	if err := l.commit(e); err != nil {
		return f, err
	}
	if e.Frame.Cursor != 0 && e.Picture != nil {
		patient, cancel := l.patience(ctx)
		defer cancel()
		l.keepPicture(patient, e)
	}
	c.Replayed = e.replayed
	return e.Frame, nil
}

// Try reads and judges a frame, and logs nothing.
func (l *Line) Try(ctx context.Context, c *Caller, s Submission) (record.View, error) {
	f, seen, err := l.examine(ctx, c, s)
	if err != nil {
		return record.View{}, err
	}
	return l.trialView(ctx, c, f, seen)
}

func (l *Line) trialView(ctx context.Context, c *Caller, f record.Frame, seen *sight) (record.View, error) {
	parts, err := l.store.PartsByID(ctx, markIDs(f.Marks))
	if err != nil {
		return record.View{}, err
	}
	if err := (judge{parts, l.store, map[pass]time.Time{}}).frame(ctx, c.site, &f); err != nil {
		return record.View{}, err
	}
	return seen.view(f)
}

// examine returns a frame that lacks only its ID and verdicts.
func (l *Line) examine(ctx context.Context, c *Caller, s Submission) (record.Frame, *sight, error) {
	f := record.Frame{Station: cmp.Or(s.Station, c.Key.Station, DefaultStation), At: now(),
		CapturedAt: s.CapturedAt, Reference: s.Reference, Expect: s.Expect}
	if c.Key.Station != "" && f.Station != c.Key.Station {
		return f, nil, record.Errorf(record.Forbidden, "this key may post to station %q only", c.Key.Station)
	}
	if err := cmp.Or(checkName("station", f.Station), checkText("reference", s.Reference, maxText)); err != nil {
		return f, nil, err
	}
	seen, err := l.read(ctx, c.site, &f, s, overlay(c.site.stations[f.Station].Reader, s.Reader))
	return f, seen, err
}

// fingerprint leaves out how the images were wrapped, which may change on a retry.
// It is stored, so what it covers must stay as it is.
func (s Submission) fingerprint() string {
	h := sha256.New()
	_ = json.NewEncoder(h).Encode([]any{s.Raw, s.Reader, s.Expect, s.CapturedAt.UnixMicro(), s.Reference}) // checked by now, and a hash takes all
	for _, image := range s.Images {
		_, _ = fmt.Fprintln(h, len(image))
		h.Write(image)
	}
	return hex.EncodeToString(h.Sum(nil)[:16])
}

// derivedID returns a UUID of version 8 that follows from parts that hold no NUL.
func derivedID(parts ...string) string {
	return uuid.NewHash(sha256.New(), uuid.Nil, []byte(strings.Join(parts, "\x00")), 8).String()
}
