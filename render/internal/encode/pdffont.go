package encode

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/dotmark/dotmark/render/internal/font"
)

// cmapBlock is the most entries that one block of a CMap may have.
const cmapBlock = 100

var compressedFont = sync.OnceValue(func() []byte {
	var b bytes.Buffer
	w := zlib.NewWriter(&b)
	_, _ = w.Write(font.TrueType) // memory does not fail
	_ = w.Close()
	return b.Bytes()
})

// font embeds the caption face, addressed by glyph index, and returns its object number.
func (e *pdf) font(out *Output) int {
	whole, glyphs, descriptor, file, unicode := e.newObject(), e.newObject(), e.newObject(), e.newObject(), e.newObject()
	e.object(out, whole, "/Type/Font/Subtype/Type0/BaseFont/GoMono/Encoding/Identity-H/DescendantFonts[%d 0 R]/ToUnicode %d 0 R",
		glyphs, unicode)
	e.object(out, glyphs, "/Type/Font/Subtype/CIDFontType2/BaseFont/GoMono/FontDescriptor %d 0 R/DW %d/CIDToGIDMap/Identity"+
		"/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>", descriptor, 1000*font.Advance/font.Em)
	e.object(out, descriptor, "/Type/FontDescriptor/FontName/GoMono/Flags 5/FontBBox[0 -211 600 1119]/ItalicAngle 0"+
		"/Ascent 945/Descent -211/CapHeight 723/StemV 80/FontFile2 %d 0 R", file)
	e.stream(out, file, fmt.Sprintf("/Filter/FlateDecode/Length1 %d", len(font.TrueType)), compressedFont())
	e.stream(out, unicode, "", e.toUnicode())
	return whole
}

// toUnicode maps glyphs back to characters, so that captions can be searched and copied.
func (e *pdf) toUnicode() []byte {
	b := []byte("/CIDInit/ProcSet findresource begin 12 dict begin begincmap\n" +
		"/CIDSystemInfo<</Registry(Adobe)/Ordering(UCS)/Supplement 0>>def/CMapName/Adobe-Identity-UCS def/CMapType 2 def\n" +
		"1 begincodespacerange<0000><FFFF>endcodespacerange\n")
	for block := range slices.Chunk(slices.Sorted(maps.Keys(e.glyphs)), cmapBlock) {
		b = fmt.Appendf(b, "%d beginbfchar\n", len(block))
		for _, glyph := range block {
			b = fmt.Appendf(b, "<%04X><%04X>\n", glyph, e.glyphs[glyph])
		}
		b = append(b, "endbfchar\n"...)
	}
	return append(b, "endcmap CMapName currentdict/CMap defineresource pop end end"...)
}
