package font

import (
	_ "embed"
	"image"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// matrixArt draws the dot matrix in bands: a line of characters, then their rows
// from the top of a capital down. Accents are named after a dotted circle.
//
//go:embed matrix.txt
var matrixArt string

// xHeightRow is the top row of small letters.
const xHeightRow = 2

var matrix = sync.OnceValue(func() map[rune][]image.Point {
	glyphs := map[rune][]image.Point{' ': nil}
	for band := range strings.SplitSeq(strings.ReplaceAll(matrixArt, "\r", ""), "\n\n") {
		lines := strings.Split(strings.TrimRight(band, "\n"), "\n")
		for i, name := range strings.Fields(lines[0]) {
			r := []rune(strings.TrimPrefix(name, "◌"))[0]
			for row, line := range lines[1:] {
				for col, cell := range strings.Fields(line)[i] {
					if cell == '#' {
						glyphs[r] = append(glyphs[r], image.Pt(col, row))
					}
				}
			}
		}
	}
	return glyphs
})

// lookalikes are the signs that word processors put in place of plain ones.
var lookalikes = map[rune]rune{'‘': '\'', '’': '\'', '“': '"', '”': '"', '–': '-', '—': '-', '−': '-', '×': 'x', 'μ': 'µ', 'Ð': 'Đ', '⌀': 'Ø'}

// Dots returns the dots of r as columns 0 to 4 and rows from 0, the top of a
// capital, to 6 on the baseline; accents and descenders lie beyond. It reports
// false if the matrix cannot show r. The caller must not change the result.
func Dots(r rune) ([]image.Point, bool) {
	if plain, ok := lookalikes[r]; ok {
		r = plain
	}
	if dots, ok := matrix()[r]; ok {
		return dots, !unicode.Is(unicode.Mn, r)
	}
	parts := []rune(norm.NFD.String(string(r)))
	if len(parts) != 2 {
		return nil, false
	}
	accent, ok := matrix()[parts[1]]
	if !ok {
		return nil, false
	}
	return accented(parts[0], accent)
}

// accented puts an accent on a letter. Accents that go above are drawn in the
// first two rows of their band, and those that go below where they belong.
func accented(letter rune, accent []image.Point) ([]image.Point, bool) {
	above := accent[0].Y < xHeightRow
	if above && letter == 'i' {
		letter = 'ı'
	}
	base, ok := matrix()[letter]
	if !ok || len(base) == 0 {
		return nil, false
	}
	dots, lift := slices.Clone(base), 0
	if above {
		lift = base[0].Y - 3 // two rows and a gap
	}
	for _, p := range accent {
		if p = p.Add(image.Pt(0, lift)); !slices.Contains(base, p) {
			dots = append(dots, p)
		}
	}
	return dots, true
}

// HasDots reports whether the dot matrix can show r.
func HasDots(r rune) bool {
	_, ok := Dots(r)
	return ok
}
