package font

import (
	"fmt"
	"sync"

	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// TrueType is the file of the outline face, for formats that embed it.
var TrueType = gomono.TTF

var face = sync.OnceValue(func() *sfnt.Font {
	f, err := sfnt.Parse(TrueType)
	if err != nil {
		panic(fmt.Sprintf("the built-in font is damaged: %v", err))
	}
	return f
})

// Glyph returns the index of r in the outline face, or 0 if it has none.
func Glyph(r rune) uint16 {
	index, err := face().GlyphIndex(nil, r)
	if err != nil {
		return 0
	}
	return uint16(index)
}

// HasOutline reports whether the outline face can draw r.
func HasOutline(r rune) bool { return ' ' <= r && r <= '~' || Glyph(r) != 0 }

// outlineEm is the size at which outlines are loaded: the face's own, so nothing is rounded.
const outlineEm = 2048

// OutlineScale converts the coordinates of Outline to font units.
const OutlineScale = float64(Em) / outlineEm

// Outline returns the contours of r from the start of its baseline, Y down.
// They are valid until buffer is used again.
func Outline(buffer *sfnt.Buffer, r rune) (sfnt.Segments, error) {
	return face().LoadGlyph(buffer, sfnt.GlyphIndex(Glyph(r)), fixed.Int26_6(outlineEm), nil)
}
