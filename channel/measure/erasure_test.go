package measure

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dotmark/dotmark/channel"
)

func listWords(c *channel.Code, cosets ...uint32) (words []uint32) {
	for _, leader := range cosets {
		for m := range uint64(1) << c.K() {
			words = append(words, uint32(c.Encode(channel.Word{m})[0])^leader)
		}
	}
	return words
}

func reedMuller14() *channel.Code {
	return must(channel.NewCode(16, []channel.Word{{0xFFFF}, {0x00FF}, {0x0F0F}, {0x3333}, {0x5555}}))
}

func TestNordstromRobinsonProfile(t *testing.T) {
	words := listWords(reedMuller14(), 0x0000, 0x0356, 0x0563, 0x063A, 0x1178, 0x121D, 0x144E, 0x1724)
	p, h9 := must(ProfileOfWords(t.Context(), words, 16)), 0.75*math.Log2(3)
	for i, want := range []float64{0, 0, 0, 0, 0, 0, 0.25, 0.25, 1, h9, h9 + 1, 3, 4, 5, 6, 7, 8} {
		if math.Abs(p.Entropy[i]-want) > 1e-9 {
			t.Errorf("h%d = %v, want %v", i, p.Entropy[i], want)
		}
	}
	if got := fmt.Sprint(p.LargestGroup, p.Hierarchy()); got != "[1 1 1 1 1 1 2 2 2 3 6 8 16 32 64 128 256] [6 8 9 10 11 12 13 14 15 16]" {
		t.Errorf("largest groups and hierarchy: %s", got)
	}
}

func TestThreeWordProfile(t *testing.T) {
	p := must(ProfileOfWords(t.Context(), []uint32{0b000, 0b011, 0b101}, 3))
	if got := fmt.Sprintf("%.6f %v", p.Entropy, p.Hierarchy()); got != "[0.000000 0.000000 0.666667 1.584963] [2 3]" {
		t.Error(got)
	}
}

func TestLinearHierarchies(t *testing.T) {
	hamming := must(EntropyProfile(t.Context(), fromPolynomial(7, 4, 0xB), 3, ample))
	if got := fmt.Sprint(hamming, Hierarchy(hamming)); got != "[0 0 0 1 1 2 3 4] [3 5 6 7]" {
		t.Errorf("Hamming: %s", got)
	}
	for _, e := range []Effort{ample, {Steps: 1e4}} { // by subsets, and by bounds that meet
		if got := fmt.Sprint(Hierarchy(must(EntropyProfile(t.Context(), reedMuller14(), 8, e)))); got != "[8 12 14 15 16]" {
			t.Errorf("Reed-Muller at effort %g: %s", e.Steps, got)
		}
	}
}

func TestEntropyProfileAgainstItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 100 {
		k := 1 + rng.IntN(6)
		c := randomCode(rng, k+rng.IntN(7), k)
		listed := must(ProfileOfWords(t.Context(), listWords(c, 0), c.N()))
		d := listed.Hierarchy()[0]
		exact, bounds := must(EntropyProfile(t.Context(), c, d, ample)), must(EntropyProfile(t.Context(), c, d, Effort{Steps: 30}))
		if fmt.Sprint(exact) != fmt.Sprint(listed.Entropy) || !within(bounds, exact) || !within(Hierarchy(bounds), Hierarchy(exact)) {
			t.Fatalf("%v: %v, bounds %v, want %v", c, exact, bounds, listed.Entropy)
		}
	}
}

func TestRestorable(t *testing.T) {
	c := fromPolynomial(7, 4, 0xB)
	if Restorable(c, []int{0, 1, 3}) || !Restorable(c, []int{0, 1, 2}) {
		t.Error("exactly the sets that hold no word are restorable")
	}
}
