package encode

import (
	"image"
	"strings"
	"unicode"

	"github.com/dotmark/dotmark/render/internal/font"
	"github.com/dotmark/dotmark/render/internal/plan"
)

const (
	// maxGraphic is the most bytes that one ^GF takes.
	maxGraphic = 99_999
	hexDigits  = "0123456789ABCDEF"
	// minFontDots is the least height and width of the scalable font 0.
	minFontDots = 10
)

type zpl struct {
	onePage
	raster
	page image.Rectangle
}

// ZPL writes a label for each page.
func ZPL(job Job) Encoder {
	return &zpl{raster: newRaster(job), page: image.Rectangle{Max: Pixels(job)}}
}

func (e *zpl) Page(out *Output, marks []plan.Placed) {
	// A printer remembers mirroring, reversal, half density and units from other people's labels.
	out.text("^XA^PMN^LRN^JMA^MUD^CI28")
	if e.Labelled {
		out.whole("^LH0,0^PW", e.page.Dx()).whole("^LL", e.page.Dy())
	}
	out.text("\n")
	for _, m := range marks {
		out.text("^FX Dotmark ", m.ID.String(), "^FS\n")
		e.piece(out, m)
	}
	out.text("^XZ\n")
}

func (e *zpl) piece(out *Output, m plan.Placed) {
	area := image.Rectangle{e.pixel(m.Centre.Add(e.Bounds.Min)), e.pixel(m.Centre.Add(e.Bounds.Max))}
	native := e.printerFontSuits(m.Caption)
	if native {
		half := plan.Point{X: e.Square() / 2, Y: e.Square() / 2}
		area = image.Rectangle{e.pixel(m.Centre.Sub(half)), e.pixel(m.Centre.Add(half))}
	}
	e.blank(area.Intersect(e.page))
	e.mark(m)
	if !native {
		out.fail(e.caption(m))
	}
	e.graphic(out)
	if native {
		e.fields(out, m)
	}
}

// graphic writes the bitmap in as many bands as it needs. Rows are padded to whole bytes.
func (e *zpl) graphic(out *Output) {
	area := e.bitmap.Rect
	rowBytes := (area.Dx() + 7) / 8
	for top := area.Min.Y; top < area.Max.Y; top += maxGraphic / rowBytes {
		rows := min(maxGraphic/rowBytes, area.Max.Y-top)
		out.whole("^FO", area.Min.X).whole(",", top).
			whole("^GFA,", rows*rowBytes).whole(",", rows*rowBytes).whole(",", rowBytes).text(",")
		for y := top; y < top+rows; y++ {
			out.buffer = appendHexRow(out.buffer, e.bitmap.Pix[e.bitmap.PixOffset(area.Min.X, y):][:area.Dx()])
			out.text()
		}
		out.text("^FS\n")
	}
}

func appendHexRow(b []byte, pixels []uint8) []byte {
	for len(pixels) > 0 {
		var p [8]uint8
		pixels = pixels[copy(p[:], pixels):]
		b = append(b, hexDigits[p[0]<<3|p[1]<<2|p[2]<<1|p[3]], hexDigits[p[4]<<3|p[5]<<2|p[6]<<1|p[7]])
	}
	return b
}

// printerFontSuits reports whether every printer's own font can set the caption.
// That covers upright Latin-1, but for the backslash, which ^FB takes as an escape.
func (e *zpl) printerFontSuits(caption []string) bool {
	unsuited := func(r rune) bool { return r > unicode.MaxLatin1 || r == '\\' }
	for _, line := range caption {
		if strings.ContainsFunc(line, unsuited) || e.fontWidth(line) < minFontDots {
			return false
		}
	}
	return e.Rotate == 0 && !e.Mirror
}

// fontWidth returns the width to give font 0, which is proportional, so that
// the line cannot overflow its block and print over itself.
func (e *zpl) fontWidth(line string) int {
	// Upper bounds of a character's advance, as a share of the font's width.
	const small, capital, wide = 0.55, 0.7, 1.0
	advance := 0.0
	for _, r := range line {
		switch {
		case strings.ContainsRune("MWmw@%&-+=<>~^ÆæØ©®±×÷¼½¾¬", r):
			advance += wide
		case unicode.IsDigit(r), unicode.IsLower(r), r == ' ':
			advance += small
		default:
			advance += capital
		}
	}
	room := e.CaptionBox().Size().X - e.Unit
	return int(min(font.Em*e.Unit, room/advance) / e.Device.Step)
}

func (e *zpl) fields(out *Output, m plan.Placed) {
	box := e.CaptionBox()
	left, align := box.Min.X, "C"
	if e.Beside {
		left, align = left+e.Unit, "L"
	}
	for i, line := range m.Caption {
		start, _ := e.Line(m.Caption, i)
		corner := e.pixel(m.Centre.Add(plan.Point{X: left, Y: start.Y - font.CapHeight*e.Unit}))
		out.whole("^FO", max(corner.X, 0)).whole(",", corner.Y).
			whole("^A0N,", plan.Round(font.Em*e.Unit/e.Device.Step)).whole(",", e.fontWidth(line)).
			whole("^FB", plan.Round((box.Max.X-left)/e.Device.Step)).text(",1,0,", align, "^FH^FD")
		for _, b := range []byte(line) {
			if b >= unicode.MaxASCII || b == '^' || b == '~' || b == '_' {
				out.buffer = append(out.buffer, '_', hexDigits[b>>4], hexDigits[b&15])
			} else {
				out.buffer = append(out.buffer, b)
			}
		}
		out.text("^FS\n")
	}
}
