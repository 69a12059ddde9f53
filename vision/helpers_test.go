package vision_test

import (
	"context"
	"image"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/simulate"
	"github.com/dotmark/dotmark/vision"
)

func newReader(t testing.TB) *vision.Reader {
	r := vision.NewReader()
	t.Cleanup(r.Close)
	return r
}

// read allows so much time that a busy machine cannot change the result.
func read(t testing.TB, r *vision.Reader, img *image.Gray, o vision.Options) vision.Result {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	result, err := r.Read(ctx, img, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func readScene(t testing.TB, scene simulate.Scene, o vision.Options) vision.Result {
	t.Helper()
	return read(t, newReader(t), scene.MustRender().Image, o)
}

func profile(t testing.TB, name string) *dotcode.Profile {
	t.Helper()
	p, err := dotcode.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

var serial = dotcode.NewID(1375211)

// oneMark is a plain scene with serial in it, after change has had its way with the mark.
func oneMark(change func(*simulate.Mark)) simulate.Scene {
	m := simulate.Mark{ID: serial, Pose: simulate.Pose{Rotation: 20}}
	if change != nil {
		change(&m)
	}
	return simulate.Scene{Seed: 1, Noise: 2, Blur: 0.7, Marks: []simulate.Mark{m}}
}

func onlyMark(t testing.TB, result vision.Result, id dotcode.ID) vision.Mark {
	t.Helper()
	if len(result.Marks) != 1 || result.Marks[0].ID != id || result.NoRead != nil {
		t.Fatalf("got %d marks %v and no-read %+v, want just %v", len(result.Marks), idsOf(result), result.NoRead, id)
	}
	return result.Marks[0]
}

func noMark(t testing.TB, result vision.Result) vision.NoRead {
	t.Helper()
	if result.Marks == nil || len(result.Marks) > 0 || result.NoRead == nil || result.NoRead.Advice == "" {
		t.Fatalf("got marks %v and no-read %+v, want an empty list and a reason with advice", idsOf(result), result.NoRead)
	}
	return *result.NoRead
}

func idsOf(result vision.Result) (ids []dotcode.ID) {
	for _, m := range result.Marks {
		ids = append(ids, m.ID)
	}
	return ids
}

// A tally counts misses and wrong IDs apart, since only the first may ever be traded for anything.
type tally struct{ frames, marks, read, wrong int }

func (s *tally) add(truth []simulate.Truth, result vision.Result) {
	s.frames++
	s.marks += len(truth)
	left := slices.Clone(truth)
	for _, m := range result.Marks {
		i := slices.IndexFunc(left, func(want simulate.Truth) bool {
			return want.ID == m.ID && want.Profile == m.Profile && want.Mirrored == m.Mirrored
		})
		if i < 0 {
			s.wrong++
			continue
		}
		s.read++
		left = slices.Delete(left, i, i+1)
	}
}

func (s *tally) rate() float64 { return float64(s.read) / float64(max(s.marks, 1)) }

// cornerError returns the greatest distance between two sets of corners, in pixels.
func cornerError(got [4]vision.Point, want [4][2]float64) (worst float64) {
	for i := range got {
		worst = max(worst, math.Hypot(got[i][0]-want[i][0], got[i][1]-want[i][1]))
	}
	return worst
}
