package storage

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/record"
)

// lateCommit has one instance dawdle between numbering a read and committing it.
func lateCommit(t *testing.T, open opener) {
	slow, fast, ctx := open.migrated(t), open(), t.Context()
	overtaker := make(chan error, 1)
	check(t, slow.Log(ctx, nil, func(tx *LogTx) error {
		tx.Append(frameOf("a", epoch, record.OK, dotcode.NewID(1)), "")
		go func() { overtaker <- appendFrames(ctx, fast, frameOf("a", epoch, record.OK, dotcode.NewID(2))) }()
		time.Sleep(200 * time.Millisecond)
		if reads, page, err := fast.Reads(ctx, record.ReadFilter{Window: record.Window{Limit: 10}}); len(reads) > 0 || page.Next != 0 || err != nil {
			t.Errorf("before the first commit: %v, %v, %v", reads, page, err)
		}
		return nil
	}))
	check(t, <-overtaker)
	reads, _, err := fast.Reads(ctx, record.ReadFilter{Window: record.Window{Limit: 10}})
	if err != nil || len(reads) != 2 || reads[0].ID != dotcode.NewID(1) {
		t.Errorf("reads %v, %v", reads, err)
	}
}

func follower(t *testing.T, open opener) {
	const writers, each = 4, 25
	stores, ctx := []*Store{open.migrated(t), open()}, t.Context()
	abandoned := errors.New("abandoned")
	var running sync.WaitGroup
	defer running.Wait()
	for w := range writers {
		running.Go(func() {
			s := stores[w%2]
			for i := range each {
				f := frameOf("a", epoch, record.OK, dotcode.NewID(uint64(w*each+i)))
				_ = s.Log(ctx, nil, func(tx *LogTx) error { tx.Append(f, ""); return abandoned })
				if err := appendFrames(ctx, s, f); err != nil {
					t.Error(err)
				}
			}
		})
	}
	seen := map[dotcode.ID]bool{}
	for after := int64(0); after < writers*each && !t.Failed(); time.Sleep(time.Millisecond) {
		reads, page, err := stores[0].Reads(ctx, record.ReadFilter{Window: record.Window{After: after, Limit: 7}})
		check(t, err)
		for _, r := range reads {
			if seen[r.ID] {
				t.Fatalf("%v came twice", r.ID)
			}
			seen[r.ID] = true
		}
		after = page.Next
	}
	if len(seen) != writers*each {
		t.Errorf("saw %d reads", len(seen))
	}
}

const logLength = 5 * time.Hour

// randomLog logs frames out of the order of their times, as a spool does.
func randomLog(t *testing.T, s *Store, rng *rand.Rand) []record.Frame {
	frames := make([]record.Frame, 300)
	for i := range frames {
		at := epoch.Add(logLength * time.Duration(i) / time.Duration(len(frames)))
		if rng.IntN(8) == 0 {
			at = epoch.Add(time.Duration(rng.Int64N(int64(logLength)))).Truncate(time.Microsecond)
		}
		ids := []dotcode.ID{dotcode.NewID(rng.Uint64N(9)), dotcode.NewID(rng.Uint64N(9))}
		frames[i] = frameOf(string('a'+rune(rng.IntN(3))), at, record.Verdicts[rng.IntN(len(record.Verdicts))], ids[:rng.IntN(3)]...)
		frames[i].LatencyMS = float64(rng.IntN(50))
	}
	for group := range slices.Chunk(frames, 20) {
		check(t, appendFrames(t.Context(), s, group...))
	}
	return frames
}

func randomFilter(rng *rand.Rand, frames []record.Frame) (f record.ReadFilter) {
	f.Limit, f.Newest = 5+rng.IntN(60), rng.IntN(2) == 0
	if rng.IntN(2) == 0 {
		f.Station = "b"
	}
	if rng.IntN(3) == 0 {
		f.ID = new(dotcode.NewID(rng.Uint64N(9)))
	}
	f.Verdicts = record.Verdicts[:rng.IntN(4)]
	if rng.IntN(2) == 0 {
		f.Since = frames[rng.IntN(150)].At
	}
	if rng.IntN(2) == 0 {
		f.Until = frames[150+rng.IntN(150)].At
	}
	return f
}

func plainScan(frames []record.Frame, f record.ReadFilter) (cursors []int64) {
	var cursor int64
	for _, frame := range frames {
		for _, m := range frame.Marks {
			cursor++
			if (f.Station == "" || f.Station == frame.Station) && (f.ID == nil || *f.ID == m.ID) &&
				(len(f.Verdicts) == 0 || slices.Contains(f.Verdicts, m.Verdict)) &&
				!frame.At.Before(f.Since) && (f.Until.IsZero() || frame.At.Before(f.Until)) {
				cursors = append(cursors, cursor)
			}
		}
	}
	if f.Newest {
		slices.Reverse(cursors)
	}
	return cursors
}

func filters(t *testing.T, open opener) {
	s, rng := open.migrated(t), rand.New(rand.NewPCG(1, 2))
	frames := randomLog(t, s, rng)
	for range 100 {
		f := randomFilter(rng, frames)
		var got []int64
		for paged, more := f, true; more; {
			reads, page, err := s.Reads(t.Context(), paged)
			check(t, err)
			for _, r := range reads {
				got = append(got, r.Cursor)
			}
			if more = page.More; f.Newest {
				paged.Before = page.Next
			} else {
				paged.After = page.Next
			}
		}
		if want := plainScan(frames, f); !slices.Equal(got, want) {
			t.Fatalf("%+v:\n got %v\nwant %v", f, got, want)
		}
	}
}

// SQLite's plans do not depend on the data, so an empty log shows them.
func TestSQLiteWalksAnIndex(t *testing.T) {
	t.Parallel()
	s := openerOf(t, t.TempDir(), "").migrated(t)
	for want, f := range map[string]record.ReadFilter{
		"INTEGER PRIMARY KEY (rowid>? AND rowid<?)":        {Since: epoch},
		"reads_by_station (station=? AND seq>? AND seq<?)": {Station: "a", Verdicts: []record.Verdict{record.OK}},
		"reads_by_verdict (verdict=? AND seq>? AND seq<?)": {Station: "a", Verdicts: []record.Verdict{record.Held}},
		"reads_by_part (part_id=? AND seq>? AND seq<?)":    {Station: "a", ID: new(dotcode.ID)},
	} {
		query, args := s.readsQuery(f, stretch{})
		detail := func(text *string) []any { return []any{new(int), new(int), new(int), text} }
		plan, err := list(t.Context(), s.queries, detail, `EXPLAIN QUERY PLAN `+query, args...)
		if !strings.Contains(strings.Join(plan, "\n"), want) {
			t.Errorf("want %s: %q, %v", want, plan, err)
		}
	}
}

func tallies(t *testing.T, open opener) {
	s := open.migrated(t)
	frames := randomLog(t, s, rand.New(rand.NewPCG(3, 4)))
	for _, step := range []int64{10, 300, 600, 3600} {
		want := map[int64]record.Tally{}
		for _, f := range frames {
			if tally := want[floor(f.At, step)]; f.Station == "b" {
				tally.Count(f)
				want[floor(f.At, step)] = tally
			}
		}
		buckets, err := s.Tallies(t.Context(), "", epoch, epoch.Add(logLength), step)
		check(t, err)
		got := map[int64]record.Tally{}
		for _, b := range buckets["b"] {
			got[b.Start.Unix()] = b.Tally
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("step %d:\n got %v\nwant %v", step, got, want)
		}
	}
}
