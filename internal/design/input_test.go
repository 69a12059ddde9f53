package design

import (
	"errors"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/channel"
	"github.com/dotmark/dotmark/channel/measure"
	"github.com/dotmark/dotmark/dotcode"
)

func TestParseCount(t *testing.T) {
	for _, text := range []string{"1000000", "1,000,000", "1_000_000", "0xF4240", "1e6", "0.1E+7", "10^6"} {
		if got, err := ParseCount(text); err != nil || got != dotcode.NewID(1_000_000) {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "0", "-1", "1.000", "1,5", "1.25e1", "2^128", "999^999", "1e999", "many"} {
		if got, err := ParseCount(text); err == nil {
			t.Errorf("%q gave %v", text, got)
		}
	}
}

func FuzzParseCount(f *testing.F) {
	f.Add("2^64")
	f.Add("1.5e9")
	f.Fuzz(func(t *testing.T, text string) {
		if count, err := ParseCount(text); err == nil && must(ParseCount(count.String())) != count {
			t.Fatalf("%q gave %v", text, count)
		}
	})
}

func TestOwnCode(t *testing.T) {
	text := "\ufeff# the Golay code\r\n\r\n"
	for _, row := range must(channel.SquareQuadraticResidue(23)).Generator() {
		text += row.Text(24)[:12] + " | " + row.Text(24)[12:] + "\r\n"
	}
	e := measure.Effort{Steps: 1e6}
	golay := must(ReadGenerator(strings.NewReader(text)))
	if c := must(FromCode(t.Context(), golay, false, e)); describe(c) != "[24,12,8]" || c.Side != 5 {
		t.Errorf("%s in side %d", describe(c), c.Side)
	}
	if _, err := FromCode(t.Context(), golay, true, e); err == nil || !strings.Contains(err.Error(), "fills no square") {
		t.Errorf("with corners: %v", err)
	}
	for text, want := range map[string]error{"1100\n0110\n0011": channel.ErrNoBlockForm, "1100": channel.ErrNotSquareCyclic} {
		if _, err := FromCode(t.Context(), must(ReadGenerator(strings.NewReader(text))), false, e); !errors.Is(err, want) {
			t.Errorf("%q gave %v", text, err)
		}
	}
	for text, want := range map[string]string{"# none": "no rows", "11\n\n101": "line 3 has 3 bits", "12": "line 1: "} {
		if _, err := ReadGenerator(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}

func FuzzReadGenerator(f *testing.F) {
	f.Add(strings.Repeat("1111 ", 6))
	f.Add("1010|0\n0101|0 # two rows")
	f.Fuzz(func(t *testing.T, text string) {
		code, err := ReadGenerator(strings.NewReader(text))
		if err != nil {
			return
		}
		if c, err := FromCode(t.Context(), code, false, measure.Effort{Steps: 1e4}); err == nil && (!c.Code.Equal(code) || c.Distance < 1) {
			t.Fatalf("%v became %s", code, describe(c))
		}
	})
}
