package render_test

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/render"
)

func TestBatchIsOneFileWhereTheFormatAllowsAndElseAZip(t *testing.T) {
	for _, c := range []struct {
		format                   render.Format
		settings, extension, zip string
	}{
		{render.SVG, "", "zip", "8.svg 9.svg 10.svg 11.svg 12.svg"},
		{render.GCode, "columns=2 rows=2", "zip", "8-11.gcode 12.gcode"},
		{render.DXF, "columns=2 rows=2 start=3", "zip", "8-9.dxf 10-12.dxf"},
		{render.GCode, "columns=2", "gcode", ""},
		{render.PNG, "rows=2", "png", ""},
		{render.PDF, "", "pdf", ""},
		{render.ZPL, "", "zpl", ""},
		{render.CSV, "", "csv", ""},
		{render.Text, "", "txt", ""},
	} {
		r := renderer(t, c.format, c.settings)
		batch, file := must(r.Batch(t.Context(), ids("8-12"))), drawBatch(t, r, ids("8-12"))
		var names []string
		if archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file))); err == nil {
			for _, f := range archive.File {
				names = append(names, f.Name)
			}
		}
		if batch.Extension() != c.extension || strings.Join(names, " ") != c.zip || (batch.ContentType() == "application/zip") != (c.zip != "") {
			t.Errorf("%s with %q: %s, %s, holding %v", c.format, c.settings, batch.Extension(), batch.ContentType(), names)
		}
	}
}

func TestFilesOfABatchAreThoseOfSingleMarks(t *testing.T) {
	for _, format := range render.Formats() {
		r := renderer(t, format, "caption=No.{id} sheet=roll")
		files := 0
		err := must(r.Batch(t.Context(), ids("100-103"))).EachFile(t.Context(), func(name string, content []byte) error {
			var single bytes.Buffer
			err := r.Write(&single, render.Mark{ID: must(dotcode.ParseID(strings.TrimSuffix(name, "."+format.Extension())))})
			if files++; !bytes.Equal(content, single.Bytes()) {
				t.Errorf("%s differs", name)
			}
			return err
		})
		if err != nil || files != 4 {
			t.Errorf("%s: %d files, %v", format, files, err)
		}
	}
}

func TestPartUsedSheetIsFilledFromItsStart(t *testing.T) {
	const perMM = 5 // 127 dpi
	path := save(t, drawBatch(t, renderer(t, render.PDF, "sheet=l7160 start=20 pitch=1.6mm caption={id}"), ids("1000-1003")))
	tool(t, "qpdf", "--check", path)
	if info := string(tool(t, "pdfinfo", path)); !strings.Contains(info, "(A4)") || !strings.Contains(strings.Join(strings.Fields(info), " "), "Pages: 2") {
		t.Fatal(info)
	}
	tool(t, "pdftoppm", "-r", "127", "-png", path, path)
	// The maker's measures: the first label is at 7.21 by 15.15 mm, and they are 66.04 by 38.1 mm apart.
	for page, want := range map[string]map[string]int{"1": {"1000": 20, "1001": 21}, "2": {"1002": 1, "1003": 2}} {
		marks := pictureOfPNG(t, must(os.ReadFile(path+"-"+page+".png")), perMM).read(t)
		if len(marks) != len(want) {
			t.Errorf("page %s: %d marks", page, len(marks))
		}
		for _, m := range marks {
			place := want[m.ID.String()] - 1
			x, y := ((m.Corners[0][0]+m.Corners[2][0])/2-paperEdge)/perMM, ((m.Corners[0][1]+m.Corners[2][1])/2-paperEdge)/perMM
			x, y = x-7.21-66.04*float64(place%3), y-15.15-38.1*float64(place/3)
			if half := 6.5 * 1.6; place < 0 || x < half || x > 63.5-half || y < half || y > 38.1-half {
				t.Errorf("page %s: %v is at %.1f, %.1f mm of label %d", page, m.ID, x, y, place+1)
			}
		}
	}
}

func TestSheetsRollsAndCustomLayouts(t *testing.T) {
	for _, c := range []struct {
		settings, paper string
		pages           int
	}{
		{"", "(A4)", 1},
		{"sheet=letter label=2x1in", "(letter)", 4},
		{"sheet=l7159", "(A4)", 5},
		{"sheet=Avery-L7163", "(A4)", 8},
		{"sheet=l7651", "(A4)", 2},
		{"sheet=5160", "(letter)", 4},
		{"sheet=5163", "(letter)", 10},
		{"sheet=5167", "(letter)", 2},
		{"label=2x1in", "144 x 72 pts", 100},
		{"sheet=roll label=1x1in columns=2 step=1.25x1in", "162 x 72 pts", 50},
		{"sheet=4x6in label=1x1in columns=3 rows=4 margin=0.5in", "288 x 432 pts", 9},
	} {
		r := renderer(t, render.PDF, c.settings+" caption={id}")
		path := save(t, drawBatch(t, r, ids("100-199")))
		pages := strings.Split(strings.TrimSuffix(string(tool(t, "pdftotext", "-raw", path, "-")), "\f"), "\f")
		captions := strings.Fields(strings.Join(pages, " "))
		if info := tool(t, "pdfinfo", path); !bytes.Contains(info, []byte(c.paper)) || len(pages) != c.pages || len(captions) != 100 || !slices.IsSorted(captions) {
			t.Errorf("%q: %d pages with captions %v\n%s", c.settings, len(pages), captions, info)
		}
	}
}

func TestCustomSheetPutsLabelsWhereItIsTold(t *testing.T) {
	file := drawBatch(t, renderer(t, render.PDF, "sheet=70x50mm label=20x10mm step=24x15mm margin=5mm,7mm start=4"), render.List(render.Mark{ID: sample}))
	var dots []point
	for _, d := range openPDF(t, file).blobs(true) {
		dots = append(dots, d.point)
	}
	if got, want := centreOf(dots), (point{X: 5 + 24 + 10, Y: 7 + 15 + 5}); got.distance(want) > 0.05 {
		t.Errorf("the fourth label's centre is at %v, want %v", got, want)
	}
}

func TestZPLStreamPrintsEachLabelInOrder(t *testing.T) {
	stream := drawBatch(t, renderer(t, render.ZPL, "dpi=203 pitch=0.75mm label=40x20mm caption={id}"), ids("1000-1002"))
	if !bytes.Contains(stream, []byte("^PW320^LL160")) {
		t.Errorf("no label size in %.60q", stream)
	}
	var got []string
	for _, label := range printZPL(t, stream)[0] {
		for _, m := range label.read(t) {
			got = append(got, m.ID.String())
		}
	}
	if want := []string{"1000", "1001", "1002"}; !slices.Equal(got, want) {
		t.Errorf("read %v", got)
	}
}

func TestLargeZPLGraphicIsCutIntoBands(t *testing.T) {
	// This is 1,170 rows of 147 bytes, and one ^GF takes at most 99,999.
	label := draw(t, render.ZPL, "dpi=1200 pitch=75mil", "")
	want := "^FO0,0^GFA,99960,99960,147,"
	if _, rest, ok := bytes.Cut(label, []byte(want)); !ok || !bytes.HasPrefix(rest[2*99960:], []byte("^FS\n^FO0,680^GFA,72030,72030,147,")) {
		t.Errorf("label starts %.90q", label)
	}
}

func TestBatchIsRefusedWholeForOneBadMark(t *testing.T) {
	r := renderer(t, render.ZPL, "")
	broken := errors.New("the list broke")
	for want, marks := range map[error]render.Marks{
		dotcode.ErrOutOfRange: ids("274878169599-274878169600"),
		render.ErrInvalid:     render.List(render.Mark{}, render.Mark{ID: sample, Caption: "部"}),
		broken:                func(yield func(render.Mark, error) bool) { yield(render.Mark{}, broken) },
	} {
		if _, err := r.Batch(t.Context(), marks); !errors.Is(err, want) {
			t.Errorf("%v, want %v", err, want)
		}
	}
	if _, err := r.Batch(t.Context(), render.List()); !errors.Is(err, render.ErrInvalid) {
		t.Errorf("an empty batch: %v", err)
	}
}

func TestBatchNoticesMarksThatChange(t *testing.T) {
	for _, later := range [][]render.Mark{{{}}, {{}, {}, {}}, {{}, {Caption: "new"}}} {
		now := []render.Mark{{}, {}}
		batch := must(renderer(t, render.ZPL, "").Batch(t.Context(), func(yield func(render.Mark, error) bool) { render.List(now...)(yield) }))
		now = later
		if err := batch.Write(t.Context(), io.Discard); err == nil {
			t.Errorf("%v passed for two bare marks", later)
		}
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestBatchStreamsAndStopsWithItsWriterOrContext(t *testing.T) {
	for _, format := range []render.Format{render.ZPL, render.PDF, render.SVG} {
		drawn := 0
		batch := must(renderer(t, format, "").Batch(t.Context(), func(yield func(render.Mark, error) bool) {
			drawn = 0
			for m, err := range ids("1-20000") {
				if drawn++; !yield(m, err) {
					return
				}
			}
		}))
		err := batch.Write(t.Context(), writerFunc(func([]byte) (int, error) { return 0, io.ErrClosedPipe }))
		if !errors.Is(err, io.ErrClosedPipe) || drawn > 2000 {
			t.Errorf("%s: %v after %d marks", format, err, drawn)
		}
		ctx, cancel := context.WithCancel(t.Context())
		err = batch.Write(ctx, writerFunc(func(p []byte) (int, error) { cancel(); return len(p), nil }))
		if !errors.Is(err, context.Canceled) || drawn > 2000 {
			t.Errorf("%s: %v after %d marks", format, err, drawn)
		}
	}
}
