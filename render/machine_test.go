package render_test

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/render"
)

func TestToolIsOffOrUpOnEveryTravelAndAtTheEnd(t *testing.T) {
	const fixture = " columns=2 caption={id}"
	tools := []string{"power=40% dwell=50ms", "spot=0.08mm", "depth=0.2mm safe-height=3mm", "spindle=8000 depth=0.2mm safe-height=3mm"}
	var files [][]byte
	for _, text := range tools {
		files = append(files, drawBatch(t, renderer(t, render.GCode, text+fixture), ids("7-10")))
	}
	for i, p := range runGCode(t, files...) {
		laser, drill := i < 2, i == 3
		if len(p.discs()) < 4*27 {
			t.Fatalf("%s: only %d dots", tools[i], len(p.discs()))
		}
		for _, m := range p.Moves {
			travels := m.From.distance(m.To) > 0
			switch {
			case m.Units != "G21" || m.Distance != "G90" || m.Plane != "G17":
				t.Fatalf("%s: moves in a mode left by the last program: %+v", tools[i], m)
			case laser && m.Spindle != "M5" && (m.Motion == "G0" || m.From.distance(m.To) > 0.35):
				t.Fatalf("%s: the laser is on between dots: %+v", tools[i], m)
			case laser && (m.To.Z != 0 || m.Dwell != 0 && m.Dwell != 0.05):
				t.Fatalf("%s: wrong height or dwell: %+v", tools[i], m)
			case m.Centre != nil && !near(m.Centre.distance(m.From), m.Centre.distance(m.To), 1e-9):
				t.Fatalf("%s: an arc has two radii: %+v", tools[i], m)
			case !laser && travels && (m.From.Z != 3 || m.To.Z != 3):
				t.Fatalf("%s: travels below the safe height: %+v", tools[i], m)
			case m.To.Z < 0 && (m.To.Z != -0.2 || m.Motion != "G1" || drill != (m.Spindle == "M3")):
				t.Fatalf("%s: wrong plunge: %+v", tools[i], m)
			}
		}
		if p.End.Spindle != "M5" || p.End.Program != "M2" || !laser && p.End.To.Z != 3 {
			t.Errorf("%s: ends in %+v", tools[i], p.End)
		}
	}
	for i, want := range []string{"M3 S400\n", " F600\n", "Z-0.2 F100\n", "M3 S8000\n"} {
		if !bytes.Contains(files[i], []byte(want)) {
			t.Errorf("%s: no %q", tools[i], want)
		}
	}
}

func TestPenIsUpOnEveryTravelAndAtTheEnd(t *testing.T) {
	for _, shape := range []string{"circles", "points"} {
		plot := string(draw(t, render.HPGL, "shape="+shape, ""))
		lines := strings.Split(strings.TrimSpace(plot), "\n")
		for _, line := range lines[1:] {
			if !strings.HasPrefix(line, "PU") {
				t.Fatalf("%s: %q does not lift the pen", shape, line)
			}
		}
		if want := map[string]string{"circles": "PU50,50;CI7;", "points": "PU50,50;PD51,50;"}[shape]; lines[1] != want || len(lines) != 2+37 {
			t.Errorf("%s: %d lines, first dot %q, want %q", shape, len(lines), lines[1], want)
		}
	}
}

func travel(dots []point) (length float64) {
	for i := 1; i < len(dots); i++ {
		length += dots[i-1].distance(dots[i])
	}
	return length
}

// travelSaved returns the share of travel saved against going row by row from the left.
func travelSaved(t testing.TB, profile *dotcode.Profile, marks int) float64 {
	r := must(render.New(render.CSV, profile, nil))
	random := rand.New(rand.NewPCG(4, 4))
	var ordered, byRow float64
	for range marks {
		var file bytes.Buffer
		if err := r.Write(&file, render.Mark{ID: dotcode.NewID(random.Uint64N(3_000_000))}); err != nil {
			t.Fatal(err)
		}
		dots, _ := readCSV(t, file.Bytes())
		ordered += travel(dots)
		slices.SortFunc(dots, func(a, b point) int { return cmp.Or(cmp.Compare(b.Y, a.Y), cmp.Compare(a.X, b.X)) })
		byRow += travel(dots)
	}
	return 1 - ordered/byRow
}

func TestTravelIsFortyPercentShorterThanRowByRow(t *testing.T) {
	for _, profile := range dotcode.Profiles() {
		if saved := travelSaved(t, profile, 100); saved < 0.4 {
			t.Errorf("%v: saves %.0f %%", profile, 100*saved)
		}
	}
}

func TestEveryMachineFormatTakesTheSamePathFromTheSameOrigin(t *testing.T) {
	centres := map[string]point{
		"":                              {X: 3.25, Y: 3.25},
		"origin=center":                 {},
		"origin=centre at=10mm,-1in":    {X: 10, Y: -25.4},
		"origin=top-left":               {X: 3.25, Y: -3.25},
		"origin=top-right at=0,1mm":     {X: -3.25, Y: -2.25},
		"origin=bottom-right":           {X: -3.25, Y: 3.25},
		"label=30x20mm":                 {X: 15, Y: 10},
		"columns=2 step=20x9mm start=2": {X: 23.25, Y: 3.25},
	}
	var texts []string
	var dxfs, gcodes [][]byte
	for text := range centres {
		texts = append(texts, text)
		dxfs, gcodes = append(dxfs, draw(t, render.DXF, text, "")), append(gcodes, draw(t, render.GCode, text, ""))
	}
	drawings, programs := readDXF(t, dxfs...), runGCode(t, gcodes...)
	for i, text := range texts {
		dots, _ := readCSV(t, draw(t, render.CSV, text, ""))
		if got := centreOf(dots); got.distance(centres[text]) > 1e-6 {
			t.Errorf("%q: centre at %v, want %v", text, got, centres[text])
		}
		for _, other := range [][]disc{drawings[i].discs(), programs[i].discs()} {
			if !slices.EqualFunc(dots, other, func(p point, d disc) bool { return p.distance(d.point) < 1e-3 }) {
				t.Errorf("%q: paths differ:\n%v\n%v", text, dots, other)
			}
		}
	}
}

func TestCaptionDoesNotMoveACentredMark(t *testing.T) {
	d := readDXF(t, draw(t, render.DXF, "origin=center rotate=90", "a long caption\nof two lines"))[0]
	var dots []point
	for _, disc := range d.discs() {
		dots = append(dots, disc.point)
	}
	if got := centreOf(dots); got.distance(point{}) > 1e-3 {
		t.Errorf("centre at %v", got)
	}
	// A quarter turn clockwise puts the caption on the left, running down.
	if text := d.Entities[len(d.Entities)-1].Points; text[0].X > -3.25 || text[1].Y >= text[0].Y {
		t.Errorf("the caption runs from %v to %v", text[0], text[1])
	}
}

func TestInvertedDXFHasABorderToFill(t *testing.T) {
	border := readDXF(t, draw(t, render.DXF, "invert", ""))[0].Entities[0]
	want := []point{{Y: 6.5}, {X: 6.5, Y: 6.5}, {X: 6.5}, {}}
	if border.Kind != "POLYLINE" || !border.Closed || !slices.Equal(border.Points, want) {
		t.Errorf("border %+v", border)
	}
}
