package line

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/record"
	"github.com/dotmark/dotmark/internal/servetest"
	"github.com/dotmark/dotmark/internal/spool"
	"github.com/dotmark/dotmark/storage"
	"github.com/dotmark/dotmark/vision"
)

// Both are stored, so a camera's retry must give the same after an upgrade.
func TestFrameIDsAndFingerprintsAreFrozen(t *testing.T) {
	s := Submission{Images: [][]byte{[]byte("a"), []byte("b")}, Raw: &record.RawLayout{Width: 1, Height: 1},
		Reader: record.Reader{MaxMarks: 1}, Expect: new(dotcode.NewID(7)), Reference: "r"}
	if id, sum := derivedID("key", "station", "1"), s.fingerprint(); id != "22673622-7d43-89ea-95e1-866520d82ef1" || sum != "ebe8b5f36ada755a65e281712e9303e9" {
		t.Errorf("got %s and %s", id, sum)
	}
}

// releasedEntry is a spooled frame as the first release wrote it.
const releasedEntry = `{"frame":{"frame_id":"01a2987b-3211-72cb-af8e-1ea3f7a6ae9c","station":"gate","at":"2030-01-01T00:00:00.5Z","verdict":"unchecked",
"marks":[{"id":"1375211","profile":"9x9","quality":{"grade":"D"},"verdict":"unchecked"}],"width":1,"height":1,"images":1,"ms":1,"latency_ms":2,"spooled":true},
"picture":{"data":"AA==","raw":{"width":1,"height":1}}}`

func TestForwardingTakesEachGoodEntryOnce(t *testing.T) {
	store, err := storage.OpenPostgres(servetest.Postgres(t))
	servetest.Check(t, err)
	defer store.Close()
	dir := t.TempDir()
	folder, err := spool.Open(filepath.Join(dir, "spool"))
	servetest.Check(t, err)
	servetest.Check(t, os.WriteFile(filepath.Join(dir, "spool", "torn.entry"), []byte("dotmark-spool 1 0\n{"), 0o600))
	servetest.Check(t, folder.Put("refused", []byte(strings.Replace(releasedEntry, "01a2987b", "no UUID", 1))))
	// Twice, as when a crash came between the commit and the removal.
	for range 2 {
		servetest.Check(t, folder.Put("good", []byte(releasedEntry)))
		l, err := Open(t.Context(), Config{Store: store, DataDir: dir, Workers: 1, DatabaseTimeout: servetest.Patience, PictureAge: 1e6 * time.Hour})
		servetest.Check(t, err)
		servetest.Eventually(t, "only the refused entry is left", func() bool {
			names, _, _ := folder.List()
			return len(names) == 1 && names[0] == "refused"
		})
		l.Close()
	}
	frames, _, err := store.Frames(t.Context(), record.FrameFilter{Window: record.Window{Limit: 9}})
	if len(frames) != 1 || !frames[0].Picture || frames[0].Marks[0].ID != dotcode.NewID(1375211) || frames[0].Marks[0].LateVerdict != record.OK {
		shown, _ := json.Marshal(frames)
		t.Errorf("logged %s, %v", shown, err)
	}
}

func TestDriftTellsWearFromScatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	// A stylus whose marks scatter over two grades, about a mean that falls by drop.
	drifts := func(buckets int, drop float64) bool {
		var total record.Tally
		all := make([]record.Bucket, buckets)
		for i := range all {
			for range 10 {
				grade := vision.Grade("ABCDF"[int(drop*float64(i)/float64(buckets)+0.5+rng.Float64()):][:1])
				all[i].Count(record.Frame{Marks: []record.Mark{{Mark: vision.Mark{Quality: vision.Quality{Grade: grade}}}}})
			}
			total.Add(all[i].Tally)
		}
		return drift(all, total.Marks).Drifting
	}
	for range 100 {
		if drifts(30, 0) || !drifts(30, 1.5) || drifts(3, 3) {
			t.Fatal("steady marks, or too few, must not drift; falling ones must")
		}
	}
}

func TestAPeriodIsWholeStepsAroundWhatWasAsked(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		until := now().Add(-time.Duration(rng.Int64N(1 << rng.IntN(56))))
		since := until.Add(-1 - time.Duration(rng.Int64N(1<<rng.IntN(58))))
		p, err := period(since, until, 0)
		step := time.Duration(p.Step) * time.Second
		if err != nil || p.Since.After(since) || p.Until.Before(until) || since.Sub(p.Since) >= step || p.Until.Sub(until) >= step || p.Until.Sub(p.Since)/step > usualBuckets+2 {
			t.Fatalf("%v to %v gave %+v, %v", since, until, p, err)
		}
	}
}

func TestBackoffGrowsToItsLimit(t *testing.T) {
	for attempts, want := range map[int]time.Duration{1: time.Second, 4: 8 * time.Second, 10: maxBackoff, 100_000: maxBackoff} {
		if got := backoff(attempts); got < want || got > want*6/5 {
			t.Errorf("after %d attempts: %v", attempts, got)
		}
	}
}

func TestSessionsExpire(t *testing.T) {
	s, err := indexSite(record.Site{Keys: []record.HashedKey{{Key: record.Key{ID: "k"}}}, Sessions: []record.Session{
		{Hash: hashSecret("old"), KeyID: "k", ExpiresAt: now().Add(-time.Second)},
		{Hash: hashSecret("new"), KeyID: "k", ExpiresAt: now().Add(time.Hour)},
	}})
	servetest.Check(t, err)
	_, old := s.session("old", false)
	if _, fresh := s.session("new", false); old || !fresh {
		t.Errorf("old %v, new %v", old, fresh)
	}
}
