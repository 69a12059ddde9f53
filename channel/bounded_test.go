package channel_test

import (
	"testing"

	"github.com/dotmark/dotmark/channel"
)

func TestBoundedDecoderIsBruteForce(t *testing.T) {
	rng := seeded()
	for range 150 {
		k := rng.IntN(9)
		n := max(k+rng.IntN(32), 1)
		c := randomCode(rng, n, k)
		d := channel.NewBoundedDecoder(c)
		for range 30 {
			received, limit, want := damage(rng, c.Encode(randomWord(rng, k)), n, rng.IntN(n/2+1)), rng.IntN(11)-1, n
			for w := range allWords(c) {
				want = min(want, w.Xor(received).Weight())
			}
			got, ok := d.Decode(received, limit)
			if ok != (want <= limit) || ok && (!c.Contains(got) || got.Xor(received).Weight() != want) {
				t.Fatalf("%v, limit %d: got %s, %v; the nearest word is %d away", c, limit, got.Text(n), ok, want)
			}
		}
	}
}

func TestBoundedDecoderOnLongCodes(t *testing.T) {
	rng := seeded()
	for _, c := range []*channel.Code{must(channel.DoubleCirculant(topRow80)), must(channel.BCH(255, 19)), randomCode(rng, 256, 60)} {
		d := channel.NewBoundedDecoder(c)
		for trial := range 210 {
			want, errors := c.Encode(randomWord(rng, c.K())), trial%7
			received := damage(rng, want, c.N(), errors)
			if got, ok := d.Decode(received, errors); !ok || got != want {
				t.Fatalf("%v: %d errors were not corrected", c, errors)
			}
			if _, ok := d.Decode(received, errors-1); ok {
				t.Fatalf("%v: %d errors passed for fewer", c, errors)
			}
		}
	}
}
