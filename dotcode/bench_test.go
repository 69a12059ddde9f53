package dotcode_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
)

// measure returns ±1 for each cell of g, with Gaussian noise.
func measure(rng *rand.Rand, g dotcode.Grid, sigma float64) []float32 {
	cells := make([]float32, g.Side()*g.Side())
	for i := range cells {
		if cells[i] = float32(rng.NormFloat64()*sigma) - 1; g.At(i/g.Side(), i%g.Side()) {
			cells[i] += 2
		}
	}
	return cells
}

func benchmarkIDs(b *testing.B, use func(*dotcode.Profile, dotcode.ID)) {
	for _, p := range dotcode.Profiles() {
		b.Run(p.Name(), func(b *testing.B) {
			b.ReportAllocs()
			use(p, dotcode.NewID(0))
			for n := uint64(0); b.Loop(); n++ {
				use(p, dotcode.NewID(n%3_000_000))
			}
		})
	}
}

func BenchmarkEncode(b *testing.B) {
	benchmarkIDs(b, func(p *dotcode.Profile, id dotcode.ID) { must(p.Encode(id)) })
}

func BenchmarkSturdy(b *testing.B) {
	benchmarkIDs(b, func(p *dotcode.Profile, id dotcode.ID) { p.Sturdy(id) })
}

func BenchmarkMargin(b *testing.B) {
	benchmarkIDs(b, func(p *dotcode.Profile, id dotcode.ID) { must(p.Margin(id)) })
}

// BenchmarkSoftDecode reads marks with 5 % of their cells wrong, and pure noise
// under a ceiling of one average cell for every ten check bits.
func BenchmarkSoftDecode(b *testing.B) {
	const sigma = 0.6
	rng := rand.New(rand.NewPCG(1, 2))
	for _, p := range dotcode.Profiles() {
		var marks, noise [1024][]float32 // too many for the branch predictor to learn
		for i := range marks {
			marks[i] = measure(rng, must(p.Encode(dotcode.NewID(uint64(i)))), sigma)
			noise[i] = measure(rng, randomGrid(rng, p.Side()), sigma)
		}
		d := p.NewSoftDecoder()
		run := func(name string, inputs *[1024][]float32, order int, ceiling float32) {
			b.Run(fmt.Sprintf("%v/%s/order=%d", p, name, order), func(b *testing.B) {
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					d.Decode(inputs[i%len(inputs)], order, ceiling)
				}
			})
		}
		for order := range 4 {
			run("mark", &marks, order, dotcode.NoCeiling)
			run("noise", &noise, order, float32(p.Code().N()-p.Code().K())/10)
		}
	}
}

func randomGrid(rng *rand.Rand, side int) dotcode.Grid {
	g := dotcode.NewGrid(side)
	for i := range side * side {
		g.Set(i/side, i%side, rng.IntN(2) == 1)
	}
	return g
}
