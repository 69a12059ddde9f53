package render_test

import (
	"testing"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/render"
)

// BenchmarkMark draws a batch of captioned marks, a file each, without touching a disk.
func BenchmarkMark(b *testing.B) {
	for _, format := range render.Formats() {
		b.Run(string(format), func(b *testing.B) {
			marks := render.Range(dotcode.Range{First: dotcode.NewID(1_000_001), Last: dotcode.NewID(1_000_000 + uint64(b.N))})
			batch := must(renderer(b, format, "caption={id} sheet=roll").Batch(b.Context(), marks))
			if err := batch.EachFile(b.Context(), func(string, []byte) error { return nil }); err != nil {
				b.Fatal(err)
			}
		})
	}
}

// BenchmarkTravel reports how much shorter toolpaths are than row by row from the left.
func BenchmarkTravel(b *testing.B) {
	for _, profile := range dotcode.Profiles() {
		b.Run(profile.Name(), func(b *testing.B) {
			b.ReportMetric(100*travelSaved(b, profile, b.N), "%shorter")
		})
	}
}
