package render

import (
	"slices"
	"strings"

	"github.com/dotmark/dotmark/render/internal/encode"
)

// Format is a kind of file.
type Format string

// The formats.
const (
	Text  Format = "text"
	Bits  Format = "bits"
	SVG   Format = "svg"
	PNG   Format = "png"
	PDF   Format = "pdf"
	DXF   Format = "dxf"
	GCode Format = "gcode"
	HPGL  Format = "hpgl"
	ZPL   Format = "zpl"
	CSV   Format = "csv"
)

const plainText = "text/plain; charset=utf-8"

type formatInfo struct {
	format      Format
	contentType string
	// extensions starts with the one that is written.
	extensions []string
	// paged formats hold any number of pages in one file.
	paged      bool
	newEncoder func(encode.Job) encode.Encoder
}

var formats = []formatInfo{
	{Text, plainText, []string{"txt"}, true, encode.Text},
	{Bits, plainText, []string{"bits"}, true, encode.Bits},
	{SVG, "image/svg+xml", []string{"svg"}, false, encode.SVG},
	{PNG, "image/png", []string{"png"}, false, encode.PNG},
	{PDF, "application/pdf", []string{"pdf"}, true, encode.PDF},
	{DXF, "image/vnd.dxf", []string{"dxf"}, false, encode.DXF},
	{GCode, plainText, []string{"gcode", "nc", "ngc", "gc", "tap"}, false, encode.GCode},
	{HPGL, "application/vnd.hp-hpgl", []string{"hpgl", "plt", "hpg"}, false, encode.HPGL},
	{ZPL, plainText, []string{"zpl"}, true, encode.ZPL},
	{CSV, "text/csv; charset=utf-8", []string{"csv"}, true, encode.CSV},
}

// Formats returns every format.
func Formats() []Format {
	all := make([]Format, len(formats))
	for i, info := range formats {
		all[i] = info.format
	}
	return all
}

// ParseFormat returns the format of that name or file extension, such as "gcode" or ".nc".
func ParseFormat(nameOrExtension string) (Format, error) {
	name := strings.ToLower(strings.TrimPrefix(nameOrExtension, "."))
	var names []string
	for _, info := range formats {
		if name == string(info.format) || slices.Contains(info.extensions, name) {
			return info.format, nil
		}
		names = append(names, string(info.format))
	}
	return "", invalidf("format %.20q is not one of %s", name, strings.Join(names, ", "))
}

// ContentType returns the format's media type.
func (f Format) ContentType() string { return f.info().contentType }

// Extension returns the format's usual file extension, without the dot.
func (f Format) Extension() string { return f.info().extensions[0] }

func (f Format) info() formatInfo {
	for _, info := range formats {
		if info.format == f {
			return info
		}
	}
	return formatInfo{extensions: []string{""}}
}

// The kinds of format that settings apply to.
var (
	drawn    = []Format{SVG, PNG, PDF, DXF, GCode, HPGL, ZPL, CSV}
	machines = []Format{DXF, GCode, HPGL, CSV}
	lettered = []Format{SVG, PNG, PDF, DXF, GCode, HPGL, ZPL}
)

func (f Format) among(formats ...Format) bool { return slices.Contains(formats, f) }
