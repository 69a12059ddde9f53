package dotcode

import (
	"fmt"
	"strings"

	"github.com/dotmark/dotmark/sourcecode"
)

// ID is the number that a mark carries: an unsigned 128-bit value that compares
// with == and is a decimal string in JSON.
type ID = sourcecode.ID

// NewID returns n as an ID.
func NewID(n uint64) ID { return sourcecode.NewID(n) }

// ParseID reads decimal digits, or hexadecimal digits after 0x.
func ParseID(s string) (ID, error) { return sourcecode.ParseID(s) }

// IDFromBytes returns the ID with the given big-endian bytes.
func IDFromBytes(b [16]byte) ID { return sourcecode.IDFromBytes(b) }

// Range is the IDs from First to Last, both included.
type Range struct{ First, Last ID }

// ParseRange reads "1000-1999", or a single ID such as "17".
func ParseRange(s string) (Range, error) {
	firstText, lastText, both := strings.Cut(s, "-")
	if !both {
		lastText = firstText
	}
	first, err := ParseID(strings.TrimSpace(firstText))
	if err != nil {
		return Range{}, fmt.Errorf("range %.100q: %w", s, err)
	}
	last, err := ParseID(strings.TrimSpace(lastText))
	if err != nil {
		return Range{}, fmt.Errorf("range %.100q: %w", s, err)
	}
	if first.Cmp(last) > 0 {
		return Range{}, fmt.Errorf("range %.100q: the first ID is above the last", s)
	}
	return Range{first, last}, nil
}

// Contains reports whether id is in the range.
func (r Range) Contains(id ID) bool { return r.First.Cmp(id) <= 0 && id.Cmp(r.Last) <= 0 }

// String returns the range in the form that [ParseRange] reads.
func (r Range) String() string {
	if r.First == r.Last {
		return r.First.String()
	}
	return r.First.String() + "-" + r.Last.String()
}

// MarshalText returns the text of String.
func (r Range) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText accepts what [ParseRange] accepts.
func (r *Range) UnmarshalText(text []byte) error {
	parsed, err := ParseRange(string(text))
	if err == nil {
		*r = parsed
	}
	return err
}
