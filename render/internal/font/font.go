// Package font holds the two faces of captions: Go Mono's outlines, and a dot
// matrix for tools that only make dots. They share their metrics, so a caption
// takes the same room in every format.
package font

import (
	"unicode"

	"golang.org/x/text/width"
)

// Metrics are in font units. One unit is the pitch of the dot matrix.
const (
	CapHeight = 7
	Advance   = 6
	// Em is the font size at which common monospaced faces advance by Advance.
	Em = 10
	// Ascent leaves room for accents on capitals, and LineHeight for descenders too.
	Ascent     = 10
	LineHeight = 12.5
)

// Columns returns the width of a line in characters.
func Columns(line string) int {
	columns := 0
	for _, r := range line {
		switch {
		case r <= unicode.MaxLatin1:
			columns++
		case unicode.Is(unicode.Mn, r): // sits on the letter before it
		case width.LookupRune(r).Kind() == width.EastAsianWide, width.LookupRune(r).Kind() == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}
