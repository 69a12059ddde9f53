package channel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dotmark/dotmark/channel"
)

// noisy sends w as ±1 with Gaussian noise, and erases a share of the values.
func noisy(rng *rand.Rand, w channel.Word, n int, sigma, erased float64) []float32 {
	soft := make([]float32, n)
	for p := range soft {
		if rng.Float64() < erased {
			continue
		}
		if soft[p] = float32(rng.NormFloat64()*sigma) - 1; w.Bit(p) {
			soft[p] += 2
		}
	}
	return soft
}

func costOf(w channel.Word, soft []float32) (cost float32) {
	for p, v := range soft {
		if w.Bit(p) != (v > 0) {
			cost += max(v, -v)
		}
	}
	return cost
}

func bruteForce(c *channel.Code, soft []float32) (cost, lead float32) {
	var costs []float32
	for w := range allWords(c) {
		costs = append(costs, costOf(w, soft))
	}
	slices.Sort(costs)
	return costs[0], costs[1] - costs[0]
}

func near(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-3 }

func TestSoftDecoderAtFullOrderIsBruteForce(t *testing.T) {
	rng := seeded()
	for range 300 {
		k := 1 + rng.IntN(channel.MaxOrder)
		c := randomCode(rng, k+rng.IntN(1<<rng.IntN(9)*250/256+1), k)
		d := channel.NewSoftDecoder(c)
		for range 10 {
			soft := noisy(rng, c.Encode(randomWord(rng, k)), c.N(), 2, rng.Float64())
			cost, lead := bruteForce(c, soft)
			got := d.Decode(soft, k, channel.NoCeiling)
			if !c.Contains(got.Word) || !near(got.Cost, cost) || !near(got.Lead, lead) || !near(costOf(got.Word, soft), cost) {
				t.Fatalf("%v: got %+v, want cost %v and lead %v", c, got, cost, lead)
			}
		}
	}
}

func TestSoftDecoderApproachesBruteForce(t *testing.T) {
	const trials = 300
	rng := seeded()
	c := randomCode(rng, 24, 12)
	d := channel.NewSoftDecoder(c)
	var exact [4]int
	for range trials {
		soft := noisy(rng, c.Encode(randomWord(rng, 12)), 24, 0.8, 0.1)
		cost, lead := bruteForce(c, soft)
		for order := range exact {
			got := d.Decode(soft, order, channel.NoCeiling)
			if !c.Contains(got.Word) || !near(costOf(got.Word, soft), got.Cost) || got.Lead < 0 {
				t.Fatalf("order %d: %+v is inconsistent", order, got)
			}
			if near(got.Cost, cost) && near(got.Lead, lead) {
				exact[order]++
			}
		}
	}
	if exact[1] < trials*85/100 || exact[2] < trials*99/100 || exact[3] < trials {
		t.Errorf("cost and lead were exact at orders 0 to 3 in %v of %d trials", exact, trials)
	}
}

func TestCeilingChangesNothingButWhatIsFound(t *testing.T) {
	rng := seeded()
	for _, c := range []*channel.Code{must(channel.DoubleCirculant(topRow80)), randomCode(rng, 169, 100)} {
		d := channel.NewSoftDecoder(c)
		for trial := range 300 {
			soft, order := noisy(rng, c.Encode(randomWord(rng, c.K())), c.N(), 0.7, 0.05), trial%3
			want := d.Decode(soft, order, channel.NoCeiling)
			got := d.Decode(soft, order, want.Cost+0.01+rng.Float32()*2*want.Lead)
			if got.Word != want.Word || !near(got.Cost, want.Cost) || !near(got.Lead, want.Lead) {
				t.Fatalf("%v order %d: %+v under a ceiling, %+v without", c, order, got, want)
			}
			if got := d.Decode(soft, order, want.Cost-0.01); got != (channel.SoftResult{}) {
				t.Fatalf("%v: %+v is above the ceiling", c, got)
			}
		}
	}
}

func TestErasedWordLeavesNoLead(t *testing.T) {
	rng := seeded()
	c := must(channel.DoubleCirculant(topRow80))
	d := channel.NewSoftDecoder(c)
	for trial := range 400 {
		soft := noisy(rng, c.Encode(randomWord(rng, 40)), 80, 0.8, 0)
		for p := range c.Generator()[rng.IntN(40)].Ones() {
			soft[p] = 0
		}
		if got := d.Decode(soft, trial%4, channel.NoCeiling); !got.Found || got.Lead != 0 {
			t.Fatalf("order %d: %+v", trial%4, got)
		}
	}
}

func TestSoftDecoderTakesAnyFloat(t *testing.T) {
	rng := seeded()
	c := must(channel.DoubleCirculant(topRow48))
	want := c.Encode(randomWord(rng, 24))
	soft := noisy(rng, want, 48, 0, 0)
	soft[0] = float32(math.NaN())
	soft[1] *= float32(math.Inf(1))
	soft[2] *= math.SmallestNonzeroFloat32
	soft[3] *= -1
	if got := channel.NewSoftDecoder(c).Decode(soft, 2, float32(math.Inf(1))); got.Word != want || got.Cost != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestSoftDecoderDoesNotAllocate(t *testing.T) {
	c := must(channel.DoubleCirculant(topRow80))
	d, soft := channel.NewSoftDecoder(c), noisy(seeded(), channel.Word{}, 80, 0.7, 0.05)
	if n := testing.AllocsPerRun(10, func() { d.Decode(soft, 2, channel.NoCeiling) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
