package channel_test

import (
	"testing"

	"github.com/dotmark/dotmark/channel"
)

func TestKarlinCorrectsAndDetects(t *testing.T) {
	rng := seeded()
	for topRow, d := range map[string]int{topRow48: 12, topRow80: 16} {
		c, decoder := must(channel.DoubleCirculant(topRow)), must(channel.NewKarlinDecoder(topRow))
		for limit := range d / 2 {
			for trial := range 100 * (d - limit) {
				sent, errors := c.Encode(randomWord(rng, c.K())), trial%(d-limit)
				got, ok := decoder.Decode(damage(rng, sent, c.N(), errors), limit)
				if ok != (errors <= limit) || ok && got != sent {
					t.Fatalf("%v, t=%d, %d errors: ok=%v, right=%v", c, limit, errors, ok, got == sent)
				}
			}
		}
	}
}

func TestKarlinAgreesWithTheBoundedDecoder(t *testing.T) {
	rng := seeded()
	karlin, bounded := must(channel.NewKarlinDecoder(topRow48)), channel.NewBoundedDecoder(must(channel.DoubleCirculant(topRow48)))
	for range 5000 {
		received := randomWord(rng, 48)
		got, ok := karlin.Decode(received, 5)
		if want, wantOK := bounded.Decode(received, 5); got != want || ok != wantOK {
			t.Fatalf("%s: %v, %v; want %v, %v", received.Text(48), got, ok, want, wantOK)
		}
	}
}

// BenchmarkDecode80 gives each decoder words of [80,40,16] with about four errors.
func BenchmarkDecode80(b *testing.B) {
	rng, c := seeded(), must(channel.DoubleCirculant(topRow80))
	karlin, bounded, soft := must(channel.NewKarlinDecoder(topRow80)), channel.NewBoundedDecoder(c), channel.NewSoftDecoder(c)
	var words [1024]channel.Word
	var values [len(words)][]float32
	for i := range words {
		sent := c.Encode(randomWord(rng, 40))
		words[i], values[i] = damage(rng, sent, 80, 4), noisy(rng, sent, 80, 0.6, 0)
	}
	run := func(name string, decode func(i int)) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				decode(i % len(words))
			}
		})
	}
	run("Karlin", func(i int) { karlin.Decode(words[i], 7) })
	run("Bounded", func(i int) { bounded.Decode(words[i], 7) })
	run("Soft", func(i int) { soft.Decode(values[i], 2, channel.NoCeiling) })
}
