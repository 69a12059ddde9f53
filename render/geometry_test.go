package render_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/render"
)

func TestNotesSayWhatSizeResults(t *testing.T) {
	for _, c := range []struct {
		format         render.Format
		settings, want string
	}{
		{render.SVG, "", "9x9 mark: pitch 0.5mm, dots 0.35mm, 6.5mm square"},
		{render.SVG, "pitch=20mil dot=50% quiet=0.1in", "pitch 0.508mm, dots 0.254mm, 9.652mm square"},
		{render.SVG, "fit=13mm", "pitch 1mm, dots 0.7mm, 13mm square"},
		{render.SVG, "fit=13mm quiet=3.35mm", "pitch 0.7mm"},
		{render.SVG, "fit=13mm pitch=0.6mm", "pitch 0.6mm"},
		{render.SVG, "shaft=10mm", "7.071mm square"},
		{render.SVG, "dpi=300 power=5", "no effect on svg: dpi, power"},
		{render.PNG, "", "pitch 0.508mm (6 printer dots at 300 dpi, snapped from 0.5mm), dots 0.339mm, 6.604mm square"},
		{render.PNG, "dpi=96", "pitch 0.794mm (3 printer dots"},
		{render.PDF, "dpi=300", "pitch 0.508mm (6 printer dots"},
		{render.ZPL, "dpi=203", "pitch 0.5mm (4 printer dots at 203 dpi), dots 0.375mm"},
		{render.ZPL, "dpi=203 fit=8mm", "pitch 0.5mm (4 printer dots at 203 dpi, snapped from 0.615mm)"},
		{render.HPGL, "pitch=0.31mm", "pitch 0.3mm (12 plotter units, snapped from 0.31mm)"},
		{render.GCode, "depth=4mil feed=2mm/s mirror", "mirrored\nstylus going 0.102mm below Z0 at 120mm/min"},
	} {
		if got := strings.Join(renderer(t, c.format, c.settings).Notes(), "\n"); !strings.Contains(got, c.want) {
			t.Errorf("%s with %q:\n%s\nwant %s", c.format, c.settings, got, c.want)
		}
	}
}

var suggestion = regexp.MustCompile(`the nearest that works is (\S+)$`)

func TestImpossibleGeometryIsRefusedWithTheNearestThatWorks(t *testing.T) {
	for _, c := range []struct {
		format                   render.Format
		settings, culprit, value string
	}{
		{render.SVG, "pitch=0.001mm", "pitch", "0.02mm"},
		{render.SVG, "pitch=1000mm", "pitch", "100mm"},
		{render.SVG, "pitch=1mm fit=10mm", "pitch", "0.769mm"},
		{render.SVG, "dot=0.6mm", "dot", "0.5mm"},
		{render.SVG, "dot=10%", "dot", "0.15mm"},
		{render.SVG, "quiet=0", "quiet", "1mm"},
		{render.SVG, "quiet=-3", "quiet", "1mm"},
		{render.SVG, "quiet=0.9mm", "quiet", "1mm"},
		{render.SVG, "quiet=500", "quiet", "100"},
		{render.SVG, "label=20x5mm", "label", "20x6.5mm"},
		{render.SVG, "label=20x7mm at=1mm,1mm", "label", "20x7.5mm"},
		{render.ZPL, "dpi=203 pitch=0.25mm", "pitch", "0.375mm"},
		{render.ZPL, "dpi=203 pitch=0.5mm rotate=45", "pitch", "0.75mm"},
		{render.ZPL, "dpi=203 fit=4mm", "fit", "4.875mm"},
		{render.ZPL, "dpi=203 caption-size=0.5mm", "caption-size", "1mm"},
		{render.PNG, "shaft=3mm", "shaft", "4.67mm"},
		{render.DXF, "columns=2 step=5x20mm", "step", "6.5x20mm"},
		{render.PDF, "sheet=a4 label=30x20mm step=25x20mm", "step", "30x20mm"},
		{render.PDF, "sheet=100x100mm label=30x20mm columns=4 rows=2", "sheet", "120x100mm"},
		{render.PDF, "sheet=l7160 start=22", "start", "21"},
		{render.GCode, "spot=0.001mm", "spot", "0.009mm"},
		{render.Bits, "rotate=80", "rotate", "90"},
	} {
		values := settings(c.settings)
		err := attempt(c.format, nil, values)
		if !errors.Is(err, render.ErrInvalid) || !strings.HasSuffix(err.Error(), "the nearest that works is "+c.value) {
			t.Errorf("%s with %s: %v, want %s", c.format, c.settings, err, c.value)
		}
		values.Set(c.culprit, c.value)
		if err := attempt(c.format, nil, values); err != nil {
			t.Errorf("%s with %v: %v", c.format, values, err)
		}
	}
}

func attempt(format render.Format, profile *dotcode.Profile, values url.Values) error {
	r, err := render.New(format, profile, values)
	if err != nil {
		return err
	}
	return r.Write(io.Discard, render.Mark{ID: sample})
}

func TestWhateverIsFittedFits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	square := regexp.MustCompile(`([\d.]+)mm square`)
	for range 2000 {
		format := []render.Format{render.SVG, render.PNG, render.ZPL, render.HPGL}[random.IntN(4)]
		profile := dotcode.Profiles()[random.IntN(3)]
		name, degrees := []string{"fit", "shaft"}[random.IntN(2)], float64(15*random.IntN(7))
		quiet := []string{"2", "2.5", "3.3", "1.1mm"}[random.IntN(4)]
		values := settings(fmt.Sprintf("%s=%.2fmm rotate=%g quiet=%s dpi=%d", name, 0.1+20*random.Float64(), degrees, quiet, 150+random.IntN(500)))
		r, err := render.New(format, profile, values)
		if err != nil && strings.HasPrefix(err.Error(), name) {
			values.Set(name, suggestion.FindStringSubmatch(err.Error())[1])
			r, err = render.New(format, profile, values)
		}
		if err != nil && quiet == "1.1mm" && strings.HasPrefix(err.Error(), "a quiet zone") {
			continue // at this size it is under two cells
		} else if err != nil {
			t.Fatalf("%s %v with %v: %v", format, profile, values, err)
		}
		var side, room float64
		must(fmt.Sscan(square.FindStringSubmatch(r.Notes()[0])[1]+" "+strings.TrimSuffix(values.Get(name), "mm"), &side, &room))
		sin, cos := math.Sincos(degrees * math.Pi / 180)
		if extent := side * map[string]float64{"fit": sin + cos, "shaft": math.Sqrt2}[name]; extent > room+0.001 || extent < 0.6*room && quiet != "1.1mm" {
			t.Fatalf("%s %v with %v takes %v mm", format, profile, values, extent)
		}
	}
}

func TestBadSettingsNameTheCause(t *testing.T) {
	for _, c := range []struct {
		format         render.Format
		settings, want string
	}{
		{"bmp", "", `format "bmp" is not one of text, bits`},
		{render.SVG, "colour=red", `no setting "colour"`},
		{render.SVG, "pitch=1mm pitch=2mm", "pitch is given 2 times"},
		{render.SVG, "pitch=0.5", "needs a unit, as in 0.5mm"},
		{render.SVG, "pitch=0,5mm", "with a point"},
		{render.SVG, "pitch=-1mm", "at least"},
		{render.SVG, "pitch=NaN", "number"},
		{render.SVG, "pitch=1e9mm", "the unit is not"},
		{render.SVG, "mirror=perhaps", "true or false"},
		{render.SVG, "fit=5mm shaft=9mm", "give one"},
		{render.SVG, "power=abc", `power "abc"`},
		{render.SVG, "label=50mm", "two lengths"},
		{render.SVG, "at=1,5mm", "each length its unit"},
		{render.SVG, "at=-1mm,0", "cannot be negative"},
		{render.SVG, "step=9x9mm", "need columns"},
		{render.SVG, "columns=200 rows=200", "limit of 10000 places"},
		{render.PNG, "pitch=100mm", "over the limit of 25 million"},
		{render.PDF, "label=6000x10mm", "PDF's limit"},
		{render.PDF, "sheet=a9", "one of a4, letter"},
		{render.PDF, "sheet=l7160 columns=2", "fixes columns"},
		{render.GCode, "invert", "holds only dots"},
		{render.DXF, "invert shape=points", "holds only dots"},
		{render.GCode, "power=300 depth=1mm", "power is no setting of a stylus"},
		{render.GCode, "tool=laser depth=1mm", "depth is no setting of a laser"},
		{render.GCode, "power=150%", "at most 100%"},
		{render.GCode, "dwell=20", "ms or s"},
		{render.GCode, "dwell=20s", "to 10s"},
		{render.GCode, "safe-height=0", "at least"},
		{render.GCode, "spot=1mm", "wider than the pitch"},
	} {
		if err := attempt(c.format, nil, settings(c.settings)); !errors.Is(err, render.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %s: %v, want %s", c.format, c.settings, err, c.want)
		}
	}
}

func TestEverySettingHasAnEffect(t *testing.T) {
	// other gives the values that differ from the default, and needs what makes a setting count.
	other := map[string]string{
		"pitch": "1mm", "dot": "50%", "quiet": "3", "dpi": "600", "caption-size": "3mm", "caption-side": "right", "origin": "center",
		"shape": "points", "tool": "drill", "power": "10", "dwell": "1s", "spindle": "500",
	}
	needs := map[string]string{"caption-size": "caption=a", "caption-side": "caption=a", "step": "columns=2", "margin": "columns=2", "start": "columns=20"}
	for _, s := range render.Settings() {
		value, changes := s.Example, false
		if other[s.Name] != "" {
			value = other[s.Name]
		}
		for _, format := range []render.Format{render.PDF, render.DXF, render.GCode} {
			var file bytes.Buffer
			r, err := render.New(format, nil, settings(needs[s.Name]+" "+s.Name+"="+value))
			if err == nil && r.Write(&file, render.Mark{ID: sample}) == nil {
				changes = changes || !bytes.Equal(file.Bytes(), draw(t, format, needs[s.Name], ""))
			}
		}
		if !changes {
			t.Errorf("%s=%s changes nothing", s.Name, value)
		}
	}
}

func TestIDsWithoutAMarkAreRefused(t *testing.T) {
	r := must(render.New(render.SVG, must(dotcode.Lookup("7x7")), nil))
	for id, want := range map[uint64]error{3355443: dotcode.ErrNoMark, 3635436: dotcode.ErrNoMark, 4195360: dotcode.ErrOutOfRange} {
		var file bytes.Buffer
		if err := r.Write(&file, render.Mark{ID: dotcode.NewID(id)}); !errors.Is(err, want) || file.Len() > 0 {
			t.Errorf("%d: %v, after %d bytes", id, err, file.Len())
		}
	}
}

func FuzzSettings(f *testing.F) {
	f.Add(uint8(3), "fit=9mm rotate=33 invert caption={id} label=30x20mm at=1mm,2mm")
	f.Add(uint8(4), "sheet=a4 label=30x20mm margin=5mm start=3 dpi=203")
	f.Add(uint8(6), "columns=3 step=20x20mm spot=0.1mm quiet=1.2mm dot=40% feed=5mm/s")
	f.Fuzz(func(t *testing.T, format uint8, text string) {
		formats := render.Formats()
		if err := attempt(formats[int(format)%len(formats)], nil, settings(text)); err != nil && !errors.Is(err, render.ErrInvalid) {
			t.Error(err)
		}
	})
}
