package storage

import (
	"context"
	"time"

	"github.com/dotmark/dotmark/internal/record"
)

// AddPicture keeps the picture of a logged frame, unless it is kept already.
func (s *Store) AddPicture(ctx context.Context, f record.Frame, p record.Picture) error {
	_, err := s.conn.exec(ctx, `INSERT INTO pictures (frame_seq, at, size, raw, data) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (frame_seq) DO NOTHING`, f.Cursor, f.At, len(p.Data), asJSON{p.Raw}, p.Data)
	return err
}

// Picture returns the kept picture of a frame, whose ID must be a UUID in lower case.
func (s *Store) Picture(ctx context.Context, frameID string) (record.Picture, error) {
	columns := func(p *record.Picture) []any { return []any{asJSON{&p.Raw}, &p.Data} }
	pictures, err := list(ctx, s.queries, columns,
		`SELECT raw, data FROM pictures WHERE frame_seq = (SELECT seq FROM frames WHERE id = $1)`, frameID)
	return first(pictures, err, "kept picture of frame", frameID)
}

// PrunePictures deletes the pictures taken before a time, and the oldest of those
// that do not fit in maxBytes.
func (s *Store) PrunePictures(ctx context.Context, before time.Time, maxBytes int64) error {
	_, err := s.conn.exec(ctx, `DELETE FROM pictures WHERE at < $1 OR frame_seq <= (SELECT max(frame_seq) FROM
		(SELECT frame_seq, sum(size) OVER (ORDER BY frame_seq DESC) AS total FROM pictures) newer WHERE total > $2)`, before, maxBytes)
	return err
}

// PutView stores a station's latest frame, unless a later one is there.
func (s *Store) PutView(ctx context.Context, v record.View) error {
	jpeg := v.JPEG
	v.JPEG = nil
	_, err := s.conn.exec(ctx, `INSERT INTO station_views AS v (station, at, body, jpeg) VALUES ($1, $2, $3, $4)
		ON CONFLICT (station) DO UPDATE SET at = excluded.at, body = excluded.body, jpeg = excluded.jpeg WHERE v.at <= excluded.at`,
		v.Frame.Station, v.Frame.At, asJSON{v}, jpeg)
	return err
}

// View returns a station's latest frame.
func (s *Store) View(ctx context.Context, station string) (record.View, error) {
	columns := func(v *record.View) []any { return []any{asJSON{v}, &v.JPEG} }
	views, err := list(ctx, s.queries, columns, `SELECT body, jpeg FROM station_views WHERE station = $1`, station)
	return first(views, err, "picture yet from station", station)
}

// RequestView asks the instance that has a station's latest frame to store it.
func (s *Store) RequestView(ctx context.Context, station string, now time.Time) error {
	_, err := s.conn.exec(ctx, `INSERT INTO view_requests (station, at) VALUES ($1, $2) ON CONFLICT (station) DO UPDATE SET at = excluded.at`, station, now)
	return err
}

// RequestedViews returns the stations that were asked for since a time.
func (s *Store) RequestedViews(ctx context.Context, since time.Time) ([]string, error) {
	return list(ctx, s.queries, whole[string], `SELECT station FROM view_requests WHERE at >= $1`, since)
}
