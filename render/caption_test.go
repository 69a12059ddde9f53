package render_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/render"
)

// awkward holds what each format would take for its own syntax.
const awkward = `=1+1 </text>&" ^XZ~JA_5E (M3)!?;%%c \U+0041 é`

func TestCaptionStaysTextInSVG(t *testing.T) {
	var svg struct {
		Lines []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(draw(t, render.SVG, "", awkward+"\n部品 Жук"), &svg); err != nil || !slices.Equal(svg.Lines, []string{awkward, "部品 Жук"}) {
		t.Errorf("lines %q, %v", svg.Lines, err)
	}
}

func TestCaptionStaysTextInPDF(t *testing.T) {
	path := save(t, draw(t, render.PDF, "", awkward+"\nŁódź Жук Ωμ"))
	tool(t, "qpdf", "--check", path)
	if got := strings.TrimSpace(string(tool(t, "pdftotext", "-raw", path, "-"))); got != awkward+"\nŁódź Жук Ωμ" {
		t.Errorf("text %q", got)
	}
}

func TestCaptionStaysTextInDXF(t *testing.T) {
	got := ""
	for _, e := range readDXF(t, draw(t, render.DXF, "", awkward))[0].Entities {
		got += e.Text
	}
	if got != awkward {
		t.Errorf("text %q", got)
	}
}

func TestCaptionStaysTextInCSV(t *testing.T) {
	for caption, want := range map[string]string{awkward: "'" + awkward, "@a": "'@a", "\t-1": "'-1", "+1": "'+1", "a,b\nc": "a,b c"} {
		if _, records := readCSV(t, draw(t, render.CSV, "", caption)); records[0][3] != want {
			t.Errorf("%q became %q", caption, records[0][3])
		}
	}
}

func TestCaptionStaysTextInZPL(t *testing.T) {
	field := regexp.MustCompile(`\^FH\^FD([^^]*)\^FS`)
	label := draw(t, render.ZPL, "", "^XZ~JA_5E é")
	if got := field.FindSubmatch(label); got == nil || string(got[1]) != "_5EXZ_7EJA_5F5E _C3_A9" {
		t.Errorf("field %q", got)
	}
	for _, label := range [][]byte{label, draw(t, render.ZPL, "", awkward)} {
		if bytes.Count(label, []byte("^XZ")) != 1 || bytes.ContainsAny(label, `~\`) {
			t.Errorf("commands leak into %q", label)
		}
	}
}

func TestCaptionStaysACommentInGCode(t *testing.T) {
	safe := regexp.MustCompile(`^(\([\w +,./:=-]*\)|[GM][0-9XYZIJFSPG .-]*)$`)
	program := strings.TrimSpace(string(draw(t, render.GCode, "", awkward+"\nMSG,"+strings.Repeat("é", 70))))
	for line := range strings.SplitSeq(program, "\n") {
		if !safe.MatchString(line) || len(line) >= 80 || strings.HasPrefix(line, "(MSG") {
			t.Errorf("line %q", line)
		}
	}
}

// A letter with a diaeresis is two patches more than the bare one, in any face.
func TestAccentsPrint(t *testing.T) {
	for name, o := range openers {
		if o.format == render.CSV || name == "dxf circles in ezdxf" {
			continue // their captions are text, tested above
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			text := o.settings + " caption-size=8mm"
			// The second pair is beyond Latin-1, and the last is typed in two parts.
			captions := []string{"O", "Ö", "Y", "Y\u0308"}
			var files [][]byte
			for _, caption := range captions {
				files = append(files, draw(t, o.format, text, caption))
			}
			seen := o.open(t, files...)
			for i := 0; i < len(seen); i += 2 {
				if bare, accented := len(seen[i].blobs(true)), len(seen[i+1].blobs(true)); accented != bare+2 {
					t.Errorf("%s makes %d patches and %s makes %d", captions[i], bare, captions[i+1], accented)
				}
			}
		})
	}
}

// An L has most of its ink on the left and at the bottom.
func TestCaptionIsMirroredWithItsMark(t *testing.T) {
	for _, name := range []string{"svg in librsvg", "pdf in poppler", "png", "gcode for a stylus", "dxf points in ezdxf"} {
		o := openers[name]
		text := o.settings + " pitch=1mm caption-size=8mm"
		for i, seen := range o.open(t, draw(t, o.format, text, "L"), draw(t, o.format, text+" mirror", "L")) {
			var mark []point
			var ink point
			blobs := seen.blobs(true)
			for _, d := range blobs[:37] {
				mark = append(mark, d.point)
			}
			centre := centreOf(mark)
			for _, d := range blobs[37:] {
				ink.X, ink.Y = ink.X+d.X-centre.X, ink.Y+d.Y-centre.Y
			}
			if mirrored := i == 1; mirrored != (ink.X > 0) || ink.Y <= 0 {
				t.Errorf("%s, mirrored %v: the letter's weight is at %v", name, mirrored, ink)
			}
		}
	}
}

func TestCaptionsThatCannotPrintAreRefused(t *testing.T) {
	for _, c := range []struct {
		format                  render.Format
		settings, caption, want string
	}{
		{render.PNG, "", "部品", "U+90E8"},
		{render.GCode, "", "Жук", "U+0416"},
		{render.DXF, "mirror", "Жук", "U+0416"},
		{render.DXF, "", "🙂", "U+1F642"},
		{render.SVG, "", "a\x1bb", "control character U+001B"},
		{render.SVG, "", "Gr\xf6\xdfe", "not UTF-8"},
		{render.SVG, "", strings.Repeat("a\n", 9), "more than 8 lines"},
		{render.SVG, "", strings.Repeat("a", 81), "the limit is 80"},
		{render.SVG, "shaft=10mm", "a", "no room"},
		{render.ZPL, "label=20x10mm", strings.Repeat("a", 40), "too large for the label"},
	} {
		var file bytes.Buffer
		r, m := renderer(t, c.format, c.settings), render.Mark{ID: sample, Caption: c.caption}
		for _, err := range []error{r.Check(m), r.Write(&file, m)} {
			if !errors.Is(err, render.ErrInvalid) || !strings.Contains(err.Error(), c.want) || file.Len() > 0 {
				t.Errorf("%s %q: %v, after %d bytes", c.format, c.caption, err, file.Len())
			}
		}
	}
}

func TestCaptionMovesAsideOrShrinksToFitALabel(t *testing.T) {
	for _, label := range []string{"label=40x9mm", "label=16x14mm", "label=30x15mm caption-side=right"} {
		seen := openPNG(t, draw(t, render.PNG, "dpi=508 "+label, "137521100000"))
		if blobs := seen.blobs(true); len(blobs) != 37+12 {
			t.Errorf("%s: %d patches", label, len(blobs))
		}
		for _, d := range seen.blobs(true) {
			if size := seen.size(); d.X < 1 || d.Y < 1 || d.X > size.X-1 || d.Y > size.Y-1 {
				t.Errorf("%s: ink at the edge, at %v", label, d.point)
			}
		}
	}
}

func FuzzCaption(f *testing.F) {
	f.Add(awkward)
	f.Add("Größe\r\n\n\u202eÅ\u00ad\t%%")
	f.Fuzz(func(t *testing.T, caption string) {
		for _, format := range render.Formats() {
			var file bytes.Buffer
			if err := renderer(t, format, "").Write(&file, render.Mark{ID: sample, Caption: caption}); errors.Is(err, render.ErrInvalid) {
				continue
			} else if err != nil {
				t.Fatal(err)
			}
			text := file.String()
			switch {
			case format == render.SVG && xml.Unmarshal(file.Bytes(), new(struct{})) != nil,
				format == render.ZPL && (strings.Count(text, "^X") != 2 || strings.Contains(text, "~")),
				format == render.GCode && (strings.Count(text, "(") != strings.Count(text, ")\n") || strings.ContainsAny(text, "!?~%;")),
				format == render.DXF && strings.Count(text, "\n")%2 != 0:
				t.Errorf("%s is broken by %q", format, caption)
			}
		}
	})
}
