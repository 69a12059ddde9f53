package vision_test

import (
	"math"
	"testing"

	"github.com/dotmark/dotmark/internal/simulate"
	"github.com/dotmark/dotmark/vision"
)

func TestANoReadNamesItsCause(t *testing.T) {
	const seeds, mostlyRight = 12, 9
	for _, c := range []struct {
		name  string
		want  vision.Reason
		spoil func(*simulate.Scene, *simulate.Mark)
	}{
		{"bare", vision.NoDots, func(s *simulate.Scene, _ *simulate.Mark) { s.Marks = nil }},
		{"far away", vision.TooSmall, func(s *simulate.Scene, m *simulate.Mark) { m.Pitch = 2 }},
		{"defocused", vision.Blurred, func(s *simulate.Scene, m *simulate.Mark) { s.Blur = 0.7 * m.Pitch }},
		{"glare", vision.Overexposed, func(s *simulate.Scene, m *simulate.Mark) { s.Glare = []simulate.Glare{{Radius: 3.5 * m.Pitch}} }},
		{"glare on pits", vision.Overexposed, func(s *simulate.Scene, m *simulate.Mark) {
			m.Style = []simulate.Style{simulate.RingLit, simulate.Peened}[s.Seed%2]
			m.Dust, m.Wear, s.Glare = 4, 0.4, []simulate.Glare{{X: m.Pitch, Radius: 4 * m.Pitch}}
		}},
		{"white-out", vision.Overexposed, func(s *simulate.Scene, m *simulate.Mark) { s.Glare = []simulate.Glare{{Radius: 200}} }},
		{"clamp", vision.PartlyHidden, func(_ *simulate.Scene, m *simulate.Mark) { m.Covered = 0.55 }},
		{"frame's edge", vision.PartlyHidden, func(_ *simulate.Scene, m *simulate.Mark) { m.X = 320 }},
		{"damage", vision.TooDamaged, func(_ *simulate.Scene, m *simulate.Mark) { m.Lost, m.Extra = 8, 8 }},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, reasons := newReader(t), map[vision.Reason]int{}
			for seed := range uint64(seeds) {
				scene := oneMark(nil)
				scene.Seed, scene.Surface = seed, []simulate.Surface{simulate.Paper, simulate.Brushed, simulate.Stained}[seed%3]
				m := &scene.Marks[0]
				m.Style = []simulate.Style{simulate.Ink, simulate.LaserDark, simulate.LaserLight, simulate.Ink}[seed%4]
				m.Pitch, m.Rotation = 9+1.5*float64(seed), 31*float64(seed)
				c.spoil(&scene, m)
				got := noMark(t, read(t, r, scene.MustRender().Image, vision.Options{}))
				if got.Candidate != nil {
					centre := vision.Point{(got.Candidate[0][0] + got.Candidate[2][0]) / 2, (got.Candidate[0][1] + got.Candidate[2][1]) / 2}
					if off := math.Hypot(centre[0]-320-m.X, centre[1]-240); off > max(6*m.Pitch, 20) && c.name != "white-out" {
						got.Reason += ", in the wrong place"
					}
				}
				reasons[got.Reason]++
			}
			if reasons[c.want] < mostlyRight {
				t.Errorf("reasons %v, want mostly %q", reasons, c.want)
			}
		})
	}
}
