package vision_test

import (
	"testing"

	"github.com/dotmark/dotmark/internal/simulate"
	"github.com/dotmark/dotmark/vision"
)

// Blobs alone find about half of these.
func TestPitsAsFaintAsTheGrainAreRead(t *testing.T) {
	r := newReader(t)
	var count tally
	for seed := range uint64(24) {
		scene := oneMark(func(m *simulate.Mark) {
			m.Style, m.Contrast, m.Rotation, m.Pitch = simulate.Peened, 25, float64(seed*17), 10
		})
		scene.Seed, scene.Surface, scene.Noise = seed, simulate.Cast, 3
		frame := scene.MustRender()
		count.add(frame.Truth, read(t, r, frame.Image, vision.Options{}))
	}
	if count.rate() < 0.9 || count.wrong > 0 {
		t.Errorf("%+v", count)
	}
}
