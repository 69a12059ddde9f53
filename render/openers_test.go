package render_test

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/render"
)

// opener shows what other people's software makes of files.
type opener struct {
	format render.Format
	// settings put raster formats at the picture's scale, and make dots as wide as their tool.
	settings string
	open     func(t *testing.T, files ...[]byte) []picture
}

// toolWidth is that of the dots of formats that give only positions, in mm.
const toolWidth = 0.5

var openers = map[string]opener{
	"svg in librsvg":         {render.SVG, "", eachFile(openSVG)},
	"pdf in poppler":         {render.PDF, "sheet=roll", eachFile(openPDF)},
	"png":                    {render.PNG, "dpi=508", eachFile(openPNG)},
	"zpl in zebrash":         {render.ZPL, "dpi=203", openZPL},
	"dxf circles in ezdxf":   {render.DXF, "", openDXF},
	"dxf points in ezdxf":    {render.DXF, "shape=points", openDXF},
	"hpgl circles in hp2xx":  {render.HPGL, "spot=0.1mm", eachFile(openHPGL(0.1))},
	"hpgl points in hp2xx":   {render.HPGL, "shape=points", eachFile(openHPGL(toolWidth))},
	"gcode for laser pulses": {render.GCode, "", openGCode},
	"gcode for laser rings":  {render.GCode, "spot=0.1mm", openGCode},
	"gcode for a stylus":     {render.GCode, "tool=stylus", openGCode},
	"csv":                    {render.CSV, "", eachFile(openCSV)},
}

func eachFile(open func(*testing.T, []byte) picture) func(*testing.T, ...[]byte) []picture {
	return func(t *testing.T, files ...[]byte) (pictures []picture) {
		for _, file := range files {
			pictures = append(pictures, open(t, file))
		}
		return pictures
	}
}

func openSVG(t *testing.T, file []byte) picture {
	return pictureOfPNG(t, tool(t, "rsvg-convert", "-d", "508", "-p", "508", save(t, file)), pixelsPerMM)
}

func openPDF(t *testing.T, file []byte) picture {
	path := save(t, file)
	tool(t, "qpdf", "--check", path)
	return pictureOfPNG(t, tool(t, "pdftoppm", "-r", "508", "-png", "-singlefile", path), pixelsPerMM)
}

// openPNG takes the scale from the file's own pHYs chunk.
func openPNG(t *testing.T, file []byte) picture {
	_, chunk, _ := bytes.Cut(file[:bytes.Index(file, []byte("IDAT"))], []byte("pHYs"))
	if len(chunk) < 9 || chunk[8] != 1 || !bytes.Equal(chunk[:4], chunk[4:8]) {
		t.Fatalf("no resolution in pixels a metre: % x", chunk)
	}
	return pictureOfPNG(t, file, float64(binary.BigEndian.Uint32(chunk))/1000)
}

// printZPL returns the labels of each file.
func printZPL(t *testing.T, files ...[]byte) [][]picture {
	args := []string{"testdata/zpl.mjs"}
	for _, file := range files {
		args = append(args, save(t, file))
	}
	tool(t, "node", args...)
	labels := make([][]picture, len(files))
	for i, path := range args[1:] {
		for n := 1; ; n++ {
			label, err := os.ReadFile(path + "." + strconv.Itoa(n) + ".png")
			if err != nil {
				break
			}
			labels[i] = append(labels[i], pictureOfPNG(t, label, 8))
		}
	}
	return labels
}

func openZPL(t *testing.T, files ...[]byte) (pictures []picture) {
	for _, labels := range printZPL(t, files...) {
		if len(labels) != 1 {
			t.Fatalf("printed %d labels, want 1", len(labels))
		}
		pictures = append(pictures, labels[0])
	}
	return pictures
}

// openHPGL has hp2xx turn a plot into strokes in millimetres, and follows them with a pen.
func openHPGL(pen float64) func(*testing.T, []byte) picture {
	return func(t *testing.T, file []byte) picture {
		var discs []disc
		for line := range strings.Lines(string(tool(t, "hp2xx", "-q", "-t", "-m", "gpt", "-f", "-", save(t, file)))) {
			var p point
			if _, err := fmt.Sscan(line, &p.X, &p.Y); err == nil {
				discs = append(discs, disc{p, pen})
			}
		}
		return engrave(discs)
	}
}

type drawing struct {
	Units    int
	Faults   []string
	Entities []struct {
		Kind, Layer, Text string
		Radius            float64
		Closed            bool
		Points            []point
	}
}

func readDXF(t *testing.T, files ...[]byte) []drawing {
	drawings := interpret[drawing](t, "/usr/bin/python3", "dxf.py", files...)
	for _, d := range drawings {
		if d.Units != 4 || len(d.Faults) > 0 {
			t.Fatalf("units %d, want 4 for millimetres; faults %q", d.Units, d.Faults)
		}
	}
	return drawings
}

func (d drawing) discs() (discs []disc) {
	for _, e := range d.Entities {
		switch e.Kind {
		case "CIRCLE":
			discs = append(discs, disc{e.Points[0], 2 * e.Radius})
		case "POINT":
			discs = append(discs, disc{e.Points[0], toolWidth})
		}
	}
	return discs
}

func openDXF(t *testing.T, files ...[]byte) (pictures []picture) {
	for _, d := range readDXF(t, files...) {
		pictures = append(pictures, engrave(d.discs()))
	}
	return pictures
}

// move is a motion or a dwell, and the state in which the machine made it.
type move struct {
	Motion, Spindle, Units, Distance, Plane, Program string
	From, To                                         point
	Centre                                           *point
	Dwell                                            float64
}

type program struct {
	Moves []move
	End   move
}

func runGCode(t *testing.T, files ...[]byte) []program {
	return interpret[program](t, "node", "gcode.mjs", files...)
}

// discs returns where the tool went below the surface or, by GRBL's rules for laser mode, fired.
func (p program) discs() (discs []disc) {
	const spot = 0.1
	for _, m := range p.Moves {
		fires := m.Spindle == "M3" && m.Motion != "G0"
		switch {
		case m.To.Z < 0, fires && m.Dwell > 0:
			discs = append(discs, disc{m.To, toolWidth})
		case fires && m.Centre != nil:
			discs = append(discs, disc{*m.Centre, 2*m.Centre.distance(m.To) + spot})
		}
	}
	return discs
}

func openGCode(t *testing.T, files ...[]byte) (pictures []picture) {
	for _, p := range runGCode(t, files...) {
		pictures = append(pictures, engrave(p.discs()))
	}
	return pictures
}

func readCSV(t testing.TB, file []byte) (dots []point, records [][]string) {
	records, err := csv.NewReader(bytes.NewReader(file)).ReadAll()
	if err != nil || records[0][0] != "x_mm" || records[0][1] != "y_mm" {
		t.Fatalf("CSV %.40q: %v", file, err)
	}
	for _, record := range records[1:] {
		dots = append(dots, point{X: must(strconv.ParseFloat(record[0], 64)), Y: must(strconv.ParseFloat(record[1], 64))})
	}
	return dots, records[1:]
}

func openCSV(t *testing.T, file []byte) picture {
	dots, _ := readCSV(t, file)
	var discs []disc
	for _, p := range dots {
		discs = append(discs, disc{p, toolWidth})
	}
	return engrave(discs)
}
