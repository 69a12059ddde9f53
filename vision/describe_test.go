package vision_test

import (
	"image"
	"image/color"
	"math"
	"testing"

	"github.com/dotmark/dotmark/internal/simulate"
	"github.com/dotmark/dotmark/vision"
)

func TestAReadTellsItsPose(t *testing.T) {
	r := newReader(t)
	styles := map[simulate.Style]vision.Polarity{simulate.Ink: vision.Dark, simulate.LaserLight: vision.Light, simulate.Peened: vision.Mixed}
	for style, polarity := range styles {
		for turn := 0.0; turn < 720; turn += 37 {
			mirrored := turn >= 360
			frame := oneMark(func(m *simulate.Mark) { m.Style, m.Rotation, m.Mirrored = style, turn, mirrored }).MustRender()
			m, want := onlyMark(t, read(t, r, frame.Image, vision.Options{}), serial), frame.Truth[0].Corners
			angle := math.Atan2(want[1][1]-want[0][1], want[1][0]-want[0][0]) * 180 / math.Pi
			if cornerError(m.Corners, want) > 1.5 || math.Abs(math.Remainder(m.Angle-angle, 360)) > 0.5 || m.Angle < 0 || m.Angle >= 360 ||
				math.Abs(m.Pitch-12) > 0.15 || m.Mirrored != mirrored || m.Polarity != polarity {
				t.Errorf("style %v turned %v: corners %v (want %.1f), angle %v, pitch %v, mirrored %v, %s",
					style, turn, m.Corners, want, m.Angle, m.Pitch, m.Mirrored, m.Polarity)
			}
			if m.Corrected+m.Erased > 0 || m.Confidence < 0.99 || m.Quality.Grade != "A" {
				t.Errorf("style %v turned %v: %d corrected, %d erased, confidence %v, %+v", style, turn, m.Corrected, m.Erased, m.Confidence, m.Quality)
			}
		}
	}
}

func TestCellsAreThoseOfTheUprightMark(t *testing.T) {
	scene := oneMark(func(m *simulate.Mark) { m.Rotation, m.Mirrored, m.Lost = 110, true, 2 })
	img, grid := scene.MustRender().Image, encode(t, profile(t, "9x9"), serial)
	for i, c := range onlyMark(t, read(t, newReader(t), img, vision.Options{}), serial).Cells {
		dark := img.GrayAt(int(c.At[0]+0.5), int(c.At[1]+0.5)).Y < img.Pix[0]-50
		if c.Dot != grid.At(i/9, i%9) || dark != (c.Dot && !c.Corrected) {
			t.Errorf("cell %d is %+v, and dark is %v", i, c, dark)
		}
	}
}

func TestCellsBeyondTheFrameAreErased(t *testing.T) {
	m := onlyMark(t, readScene(t, oneMark(func(m *simulate.Mark) { m.Rotation, m.X = 0, 320-3.5*12 }), vision.Options{}), serial)
	if m.Erased != 9 || m.Corrected != 0 || m.Quality.UnusedCorrection.Grade != "C" {
		t.Errorf("%d erased, %d corrected, %+v", m.Erased, m.Corrected, m.Quality)
	}
}

func TestEachFlawLowersItsOwnGrade(t *testing.T) {
	for name, c := range map[string]struct {
		flaw func(*simulate.Mark)
		part func(vision.Quality) vision.Measure
	}{
		"faint":     {func(m *simulate.Mark) { m.Contrast = 30 }, func(q vision.Quality) vision.Measure { return q.Contrast }},
		"lost dots": {func(m *simulate.Mark) { m.Lost = 4 }, func(q vision.Quality) vision.Measure { return q.UnusedCorrection }},
		"tilted":    {func(m *simulate.Mark) { m.Tilt, m.Rotation = 30, 0 }, func(q vision.Quality) vision.Measure { return q.AxialNonuniformity }},
		"wrapped":   {func(m *simulate.Mark) { m.Profile, m.Pitch, m.Tilt = profile(t, "13x13"), 18, 45 }, func(q vision.Quality) vision.Measure { return q.GridNonuniformity }},
	} {
		q := onlyMark(t, readScene(t, oneMark(c.flaw), vision.Options{}), serial).Quality
		if part := c.part(q); part.Grade == "A" || q.Grade < part.Grade {
			t.Errorf("%s: %+v", name, q)
		}
	}
}

func TestWearShowsBeforeAMarkFails(t *testing.T) {
	quality := func(wear float64) vision.Quality {
		return onlyMark(t, readScene(t, oneMark(func(m *simulate.Mark) { m.Wear = wear }), vision.Options{}), serial).Quality
	}
	fresh, worn := quality(0), quality(0.9)
	if worn.Grade <= fresh.Grade || worn.Contrast.Value >= fresh.Contrast.Value || worn.Modulation.Value >= fresh.Modulation.Value {
		t.Errorf("fresh %+v, worn %+v", fresh, worn)
	}
}

func TestAnnotateDrawsOnTheMarkAlone(t *testing.T) {
	img := oneMark(func(m *simulate.Mark) { m.Lost = 1 }).MustRender().Image
	result := read(t, newReader(t), img, vision.Options{})
	out := vision.Annotate(img, result)
	for _, c := range result.Marks[0].Cells {
		if got := out.RGBAAt(int(c.At[0]+0.5), int(c.At[1]+0.5)); c.Corrected != (int(got.R) > int(got.G)+100) {
			t.Errorf("cell %+v is drawn %v", c, got)
		}
	}
	if v := img.GrayAt(5, 470).Y; out.RGBAAt(5, 470) != (color.RGBA{v, v, v, 255}) {
		t.Errorf("the background %v became %v", v, out.RGBAAt(5, 470))
	}
}

func TestATraceHasAPictureOfEachStage(t *testing.T) {
	if stages := readScene(t, oneMark(nil), vision.Options{}).Stages; stages != nil {
		t.Errorf("%d stages without being asked", len(stages))
	}
	result := readScene(t, oneMark(nil), vision.Options{Trace: true})
	onlyMark(t, result, serial)
	names := map[string]bool{}
	for _, s := range result.Stages {
		names[s.Name] = true
		if s.Time <= 0 || !image.Rect(0, 0, 100, 100).In(s.Picture.Bounds()) {
			t.Errorf("stage %s took %v and has a picture of %v", s.Name, s.Time, s.Picture.Bounds())
		}
	}
	if len(names) != 6 {
		t.Errorf("stages %v", names)
	}
}
