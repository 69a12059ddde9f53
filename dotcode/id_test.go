package dotcode_test

import (
	"testing"

	"github.com/dotmark/dotmark/dotcode"
)

func TestParseRange(t *testing.T) {
	for text, want := range map[string]string{"17": "17", "1000-1999": "1000-1999", " 0x10 - 0x1f ": "16-31", "5-5": "5"} {
		if got, err := dotcode.ParseRange(text); err != nil || got.String() != want {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "-", "-5", "5-", "9-1", "1-2-3", "a-b"} {
		if got, err := dotcode.ParseRange(text); err == nil {
			t.Errorf("%q gave %v", text, got)
		}
	}
}

func TestRangeIncludesItsEnds(t *testing.T) {
	r := must(dotcode.ParseRange("10-12"))
	for n := range uint64(20) {
		if r.Contains(dotcode.NewID(n)) != (n >= 10 && n <= 12) {
			t.Errorf("wrong about %d", n)
		}
	}
}

func FuzzRange(f *testing.F) {
	f.Add("1-0x20")
	f.Fuzz(func(t *testing.T, text string) {
		var r, back dotcode.Range
		if r.UnmarshalText([]byte(text)) != nil {
			return
		}
		if err := back.UnmarshalText(must(r.MarshalText())); err != nil || back != r || !r.Contains(r.First) {
			t.Fatalf("%q gave %v, then %v", text, r, back)
		}
	})
}
