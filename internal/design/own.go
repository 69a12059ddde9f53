package design

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/dotmark/dotmark/channel"
	"github.com/dotmark/dotmark/channel/measure"
	"github.com/dotmark/dotmark/dotcode"
)

// maxGeneratorSize is in bytes; 256 rows of 256 bits with separators fit easily.
const maxGeneratorSize = 1 << 20

// ReadGenerator reads a generator matrix, a row of 0 and 1 per line. Spaces,
// commas, semicolons and | within a row, empty lines and lines after # are ignored.
func ReadGenerator(r io.Reader) (*channel.Code, error) {
	data, err := io.ReadAll(io.LimitReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop)), maxGeneratorSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxGeneratorSize {
		return nil, errors.New("larger than 1 MB")
	}
	var rows []channel.Word
	n, blanks := 0, strings.NewReplacer(",", " ", ";", " ", "|", " ")
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data)), "\n") {
		line, _, _ = strings.Cut(line, "#")
		if line = strings.Join(strings.Fields(blanks.Replace(line)), ""); line == "" {
			continue
		}
		row, err := channel.ParseWord(line)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		}
		if n != 0 && len(line) != n {
			return nil, fmt.Errorf("line %d has %d bits, and the rows before it %d", i+1, len(line), n)
		}
		rows, n = append(rows, row), len(line)
	}
	if n == 0 {
		return nil, errors.New("no rows")
	}
	return channel.Span(n, rows)
}

// FromCode makes a candidate of a user's own square-cyclic code, which must fill
// a square exactly. Its distance is what the effort can prove.
func FromCode(ctx context.Context, c *channel.Code, corners bool, e measure.Effort) (Candidate, error) {
	code, err := c.Canonical()
	if err != nil {
		return Candidate{}, err
	}
	var lengths []string
	for side := dotcode.MinSide; side <= dotcode.MaxSide; side++ {
		s := square{side, corners}
		lengths = append(lengths, fmt.Sprint(s.length()))
		if c.N() != s.length() && c.N() != s.length()+side%2 {
			continue
		}
		candidate, err := s.candidate(code, 0, "supplied by the user")
		if err != nil {
			return Candidate{}, err
		}
		distance, err := measure.Distance(ctx, c, 1, e)
		candidate.Distance = distance.Min
		return candidate, err
	}
	return Candidate{}, fmt.Errorf("a code of length %d fills no square: the length must be %s, or one more for the centre of an odd side",
		c.N(), strings.Join(lengths, ", "))
}
