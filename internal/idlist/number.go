package idlist

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/dotmark/dotmark/dotcode"
)

var (
	scientific = regexp.MustCompile(`^\d+([.,]\d*)?[eE][+-]?\d+$`)
	// oneGroup may be a thousand and something, or one and a fraction.
	oneGroup     = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	zeroFraction = regexp.MustCompile(`^(\d+)[.,]0+$`)
	// grouped leaves out the plain space, which may stand between two IDs.
	grouped = regexp.MustCompile(`^[1-9]\d{0,2}((,\d{3}){2,}|(\.\d{3}){2,}|(['’\x{A0}\x{202F}]\d{3})+)$`)
)

// parseID reads an ID as a spreadsheet may have written it.
func parseID(text string) (dotcode.ID, error) {
	if id, err := dotcode.ParseID(text); err == nil {
		return id, nil
	}
	text = strings.TrimPrefix(text, "'") // a typist's way to keep a number as text
	switch {
	case text == "":
		return dotcode.ID{}, errors.New("the ID is missing")
	case scientific.MatchString(text):
		return dotcode.ID{}, fmt.Errorf("%.40q was rounded by a spreadsheet and has lost digits; format the column as text, enter the IDs again and export anew", text)
	case oneGroup.MatchString(text):
		return dotcode.ID{}, fmt.Errorf("%q may be thousands or a fraction; export the IDs without separators", text)
	case grouped.MatchString(text):
		text = digitsOf(text)
	default:
		text = zeroFraction.ReplaceAllString(text, "$1")
	}
	return dotcode.ParseID(text)
}

func digitsOf(text string) string {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' {
			return r
		}
		return -1
	}, text)
}

// meantAsID reports whether a cell is an ID or a garbled one, such as "10O1" or
// "#N/A". Taking that for a heading would drop a part unnoticed.
func meantAsID(text string) bool {
	if _, err := parseID(text); err == nil {
		return true
	}
	if rest, ok := strings.CutPrefix(text, "#"); ok && len(rest) > 1 && rest == strings.ToUpper(rest) && !strings.Contains(rest, " ") {
		return true
	}
	letters := 0
	for _, r := range text {
		if unicode.IsLetter(r) {
			letters++
		}
	}
	digits := len(digitsOf(text))
	return digits > 0 && digits >= letters
}
