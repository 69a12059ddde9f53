package demo

import (
	"math/rand/v2"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/simulate"
)

// product is a kind of part, with the station that checks its fresh mark and a later one.
type product struct {
	series, partNumber, order string
	ids                       dotcode.Range
	profile                   *dotcode.Profile
	// peened marks are struck by a stylus that wears.
	peened      bool
	first, last station
}

// station is a camera, and how a part looks to it.
type station struct {
	name    string
	surface simulate.Surface
	pose    simulate.Pose
	dots    simulate.Dots
	dust    int
	// mishaps is the share of frames in which something goes wrong.
	mishaps float64
}

type part struct {
	id      dotcode.ID
	profile *dotcode.Profile
	wear    float64
}

var products = []product{
	{
		series: "demo-housings", partNumber: "H-220", order: "WO-4471", peened: true, profile: dotcode.Default(),
		ids: dotcode.Range{First: dotcode.NewID(41_000_000), Last: dotcode.NewID(49_999_999)},
		first: station{
			name: "housing-dot-peen", surface: simulate.Brushed, mishaps: 0.01,
			pose: simulate.Pose{Pitch: 27}, dots: simulate.Dots{Style: simulate.Peened, Contrast: 58},
		},
		last: station{
			name: "housing-leak-test", surface: simulate.Stained, dust: 8, mishaps: 0.04,
			pose: simulate.Pose{Pitch: 25, Rotation: 110, Tilt: 22}, dots: simulate.Dots{Style: simulate.RingLit, Contrast: 190},
		},
	},
	{
		series: "demo-shafts", partNumber: "S-18", order: "WO-4502", profile: dotcode.Default(),
		ids: dotcode.Range{First: dotcode.NewID(71_000_000), Last: dotcode.NewID(79_999_999)},
		first: station{
			name: "shaft-laser", surface: simulate.Brushed, mishaps: 0.01,
			pose: simulate.Pose{Pitch: 28, Wrap: 55}, dots: simulate.Dots{Style: simulate.LaserLight, Size: 0.6, Contrast: 150},
		},
		last: station{
			name: "shaft-packing", surface: simulate.Paper, dust: 4, mishaps: 0.03,
			pose: simulate.Pose{Pitch: 24, Rotation: 335, Tilt: 10}, dots: simulate.Dots{Style: simulate.Ink, Size: 0.62, Contrast: 140},
		},
	},
}

// stylusLife is in parts: at the default rate, grades drift within the first minute.
const stylusLife = 160

// stylusWear rises from 0 over a stylus's life, which ends while its marks still read.
func stylusWear(made int) float64 {
	const wornOut = 0.9
	return wornOut * float64(made%stylusLife) / stylusLife
}

// scene places a part a little differently each time, as a fixture does.
func (s station) scene(p part, rng *rand.Rand) simulate.Scene {
	const slack, twist = 14, 3 // standard deviations, in pixels and degrees
	m := simulate.Mark{ID: p.id, Profile: p.profile, Pose: s.pose, Dots: s.dots, Dust: s.dust}
	m.X, m.Y, m.Rotation = slack*rng.NormFloat64(), slack*rng.NormFloat64(), m.Rotation+twist*rng.NormFloat64()
	// A blunt stylus fails to strike up to four dots.
	m.Wear, m.Lost = p.wear, int(5*p.wear*rng.Float64())
	scene := simulate.Scene{
		Seed: rng.Uint64(), Surface: s.surface, GrainAlongX: true, Marks: []simulate.Mark{m},
		Uneven: 0.15, Blur: 1, Noise: 2,
	}
	if rng.Float64() < s.mishaps {
		mishaps[rng.IntN(len(mishaps))](&scene, &scene.Marks[0])
	}
	return scene
}

var mishaps = []func(*simulate.Scene, *simulate.Mark){
	// A clamp covers the mark.
	func(_ *simulate.Scene, m *simulate.Mark) { m.Covered = 0.55 },
	// Oil mirrors the lamp.
	func(s *simulate.Scene, m *simulate.Mark) {
		s.Glare = []simulate.Glare{{X: m.X + m.Pitch, Y: m.Y, Radius: 4 * m.Pitch}}
	},
	// The part lies outside the depth of field.
	func(s *simulate.Scene, m *simulate.Mark) { s.Blur = 0.75 * m.Pitch },
	// The camera fires late.
	func(_ *simulate.Scene, m *simulate.Mark) { m.X = 320 },
	// The part has been dragged over swarf.
	func(_ *simulate.Scene, m *simulate.Mark) { m.Lost, m.Extra, m.Scratches = 14, 6, 4 },
	// The part lies upside down.
	func(s *simulate.Scene, _ *simulate.Mark) { s.Marks = nil },
}
