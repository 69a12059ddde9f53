package line

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dotmark/dotmark/internal/record"
)

// Lengths, in characters.
const (
	maxName = 64
	maxText = 200
	maxNote = 1000
)

func invalid(format string, args ...any) error { return record.Errorf(record.Invalid, format, args...) }

func conflict(format string, args ...any) error {
	return record.Errorf(record.Conflict, format, args...)
}

// groupSeparator ends a field of varying length in GS1 data.
const groupSeparator = 0x1d

// checkText accepts one line of text, or none.
func checkText(field, text string, limit int) error {
	switch {
	case !utf8.ValidString(text):
		return invalid("%s is not UTF-8", field)
	case utf8.RuneCountInString(text) > limit:
		return invalid("%s is longer than %d characters", field, limit)
	case strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) && r != groupSeparator }):
		return invalid("%s holds a control character, such as a line break", field)
	}
	return nil
}

// checkNote accepts several lines.
func checkNote(field, text string) error {
	return checkText(field, strings.NewReplacer("\n", " ", "\r", " ", "\t", " ").Replace(text), maxNote)
}

// checkName accepts what can be a segment of a URL's path, once it is escaped.
func checkName(thing, name string) error {
	switch {
	case strings.Trim(name, ".") == "":
		return invalid("a %s needs a name", thing)
	case strings.TrimSpace(name) != name:
		return invalid("the name of a %s cannot start or end with a space", thing)
	}
	return checkText("the name of a "+thing, name, maxName)
}
