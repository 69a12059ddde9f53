package storage

import (
	"context"
	"time"

	"github.com/dotmark/dotmark/internal/record"
)

// Frames are counted as they are logged, in spans of two lengths, so that the cost
// of statistics follows the period and not the number of reads.
const (
	FineSpan   = 10  // seconds
	CoarseSpan = 600 // seconds
)

type tallyKey struct {
	span, start int64
	station     string
}

func (t *LogTx) count(f record.Frame) {
	for _, span := range []int64{FineSpan, CoarseSpan} {
		key := tallyKey{span, floor(f.At, span), f.Station}
		if t.tallies[key] == nil {
			t.tallies[key] = &record.Tally{}
		}
		t.tallies[key].Count(f)
	}
}

func (t *LogTx) flushTallies() {
	var rows [][]any
	for key, n := range t.tallies {
		g := n.Grades
		rows = append(rows, []any{key.span, key.start, key.station, n.Frames, n.NoReads, n.OK, g.A, g.B, g.C, g.D, g.F, n.SumLatencyMS, n.MaxLatencyMS})
	}
	insert(t.tx, `tallies AS t (span, start, station, frames, no_reads, ok, grade_a, grade_b, grade_c, grade_d, grade_f, latency_sum, latency_max)`, rows,
		`ON CONFLICT (span, start, station) DO UPDATE SET
		frames = t.frames + excluded.frames, no_reads = t.no_reads + excluded.no_reads, ok = t.ok + excluded.ok,
		grade_a = t.grade_a + excluded.grade_a, grade_b = t.grade_b + excluded.grade_b, grade_c = t.grade_c + excluded.grade_c,
		grade_d = t.grade_d + excluded.grade_d, grade_f = t.grade_f + excluded.grade_f, latency_sum = t.latency_sum + excluded.latency_sum,
		latency_max = CASE WHEN t.latency_max > excluded.latency_max THEN t.latency_max ELSE excluded.latency_max END`)
}

// Tallies returns the buckets of one station, or of all, oldest first. The step is
// in seconds and a multiple of [FineSpan]; since and until are multiples of it.
func (q queries) Tallies(ctx context.Context, station string, since, until time.Time, step int64) (map[string][]record.Bucket, error) {
	span := FineSpan
	if step%CoarseSpan == 0 {
		span = CoarseSpan
	}
	p := params{step, span, since.Unix(), until.Unix()}
	query := `SELECT station, start / $1, sum(frames), sum(no_reads), sum(ok), sum(grade_a), sum(grade_b), sum(grade_c), sum(grade_d), sum(grade_f),
		sum(latency_sum), max(latency_max) FROM tallies WHERE span = $2 AND start >= $3 AND start < $4` + p.equal("station", station) + ` GROUP BY 1, 2 ORDER BY 2`
	buckets := map[string][]record.Bucket{}
	err := q.conn.query(ctx, query, p, func(scan scanner) error {
		var name string
		var steps int64
		var n record.Tally
		g := &n.Grades
		err := scan(&name, &steps, &n.Frames, &n.NoReads, &n.OK, &g.A, &g.B, &g.C, &g.D, &g.F, &n.SumLatencyMS, &n.MaxLatencyMS)
		bucket := record.Bucket{Start: time.Unix(steps*step, 0).UTC()}
		bucket.Add(n)
		buckets[name] = append(buckets[name], bucket)
		return err
	})
	return buckets, err
}

// PruneTallies deletes the fine tallies before a time. The coarse ones stay.
func (s *Store) PruneTallies(ctx context.Context, before time.Time) error {
	_, err := s.conn.exec(ctx, `DELETE FROM tallies WHERE span = $1 AND start < $2`, FineSpan, before.Unix())
	return err
}
