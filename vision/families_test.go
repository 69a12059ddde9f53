package vision_test

import (
	"testing"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/simulate"
	"github.com/dotmark/dotmark/vision"
)

func TestSimulatedFamilies(t *testing.T) {
	const readableFrames, otherFrames = 25, 4 // per profile; a no-read takes fifty times as long
	// These leave 7x7 too little to go on, now and then.
	leastRates := map[string]float64{"glare/7x7": 0.75, "dirty/7x7": 0.88}
	for _, family := range simulate.Families() {
		t.Run(family.Name, func(t *testing.T) {
			t.Parallel()
			r := newReader(t)
			for _, p := range dotcode.Profiles() {
				frames, least := otherFrames, 0.0
				if family.Expect == simulate.Readable {
					frames, least = readableFrames, 0.96
				}
				if rate, ok := leastRates[family.Name+"/"+p.Name()]; ok {
					least = rate
				}
				var count tally
				for seed := range uint64(frames) {
					frame := family.Frame(p, seed)
					count.add(frame.Truth, read(t, r, frame.Image, vision.Options{}))
				}
				if count.wrong > 0 {
					t.Errorf("%s: %d WRONG IDs in %d frames", p, count.wrong, frames)
				}
				if count.rate() < least {
					t.Errorf("%s: read %d of %d marks, want at least %.0f %%", p, count.read, count.marks, 100*least)
				}
			}
		})
	}
}
