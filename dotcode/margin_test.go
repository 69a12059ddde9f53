package dotcode_test

import (
	"math/rand/v2"
	"testing"

	"github.com/dotmark/dotmark/channel"
	"github.com/dotmark/dotmark/dotcode"
)

// plainMargin follows the definition cell by cell. The soft decoder at its
// deepest order stands in for the search: it can miss a mark, never invent one.
func plainMargin(p *dotcode.Profile, g dotcode.Grid, rng *rand.Rand) int {
	side, decoder, least := p.Side(), p.NewSoftDecoder(), p.MarginLimit()
	for placement := range 50 {
		down, right, seen := placement%5-2, placement/5%5-2, g
		if placement >= 25 {
			seen = g.Mirror()
		} else if down == 0 && right == 0 {
			continue
		}
		for range 8 { // the jitter picks another information set each time
			cells, lost := make([]float32, side*side), g.Dots()
			for i := range cells {
				if cells[i] = -1 - rng.Float32()/1000; seen.At(i/side+down, i%side+right) {
					cells[i] = -cells[i]
					lost--
				}
			}
			if m := decoder.Decode(cells, channel.MaxOrder, float32(least-lost)); m.Found {
				least = lost + int(m.Cost)
			}
		}
	}
	return least
}

func TestMarginAgainstItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for name, trials := range map[string]int{"7x7": 150, "9x9": 6} {
		p := must(dotcode.Lookup(name))
		for trial := range trials {
			id := dotcode.NewID(uint64(trial))
			if trial%2 == 1 {
				id = randomID(rng, p)
			}
			g := must(p.Encode(id))
			want, dots := plainMargin(p, g, rng), 0
			for position := range p.Code().N() {
				if g.At(p.Cell(position)) {
					dots++
				}
			}
			sturdy := want >= 6 && 3*dots >= p.Code().N() && 4*dots <= 3*p.Code().N()
			if got := must(p.Margin(id)); got != want || p.Sturdy(id) != sturdy {
				t.Fatalf("%v %v: margin %d, sturdy %v; want %d, %v", p, id, got, p.Sturdy(id), want, sturdy)
			}
		}
	}
}

// BenchmarkSturdyCensus7x7 tests every ID, which takes too long for a test.
func BenchmarkSturdyCensus7x7(b *testing.B) {
	p := must(dotcode.Lookup("7x7"))
	for b.Loop() {
		sturdy := 0
		for n := range uint64(4_195_360) {
			if p.Sturdy(dotcode.NewID(n)) {
				sturdy++
			}
		}
		if sturdy != 4_076_757 {
			b.Fatalf("%d IDs are sturdy", sturdy)
		}
	}
}
