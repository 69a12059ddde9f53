package channel_test

import (
	"fmt"
	"math/bits"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/channel"
)

// parameters returns "[n,k,d]" by brute force.
func parameters(c *channel.Code) string {
	d := c.N()
	for w := range allWords(c) {
		if w.Weight() > 0 {
			d = min(d, w.Weight())
		}
	}
	return fmt.Sprintf("[%d,%d,%d]", c.N(), c.K(), d)
}

// reedMuller spans the products of at most r of m coordinates.
func reedMuller(r, m int) *channel.Code {
	var rows []channel.Word
	for product := range uint(1) << m {
		if bits.OnesCount(product) <= r {
			var row channel.Word
			for point := range uint(1) << m {
				row.Set(int(point), point&product == product)
			}
			rows = append(rows, row)
		}
	}
	return must(channel.NewCode(1<<m, rows))
}

func TestEncodeIsLinearAndInvertible(t *testing.T) {
	rng := seeded()
	for _, size := range [][2]int{{1, 1}, {7, 0}, {63, 20}, {64, 64}, {65, 1}, {200, 130}, {256, 255}} {
		c := randomCode(rng, size[0], size[1])
		for range 20 {
			a, b := randomWord(rng, c.K()), randomWord(rng, c.K())
			if c.Encode(a.Xor(b)) != c.Encode(a).Xor(c.Encode(b)) || c.Message(c.Encode(a)) != a {
				t.Fatalf("%v: message %s", c, a.Text(c.K()))
			}
			for _, check := range c.Checks() {
				if check.And(c.Encode(a)).Weight()%2 != 0 {
					t.Fatalf("%v: a word fails a check", c)
				}
			}
		}
		if c.Dual().K() != c.N()-c.K() || !c.Dual().Dual().Equal(c) {
			t.Errorf("%v: dual %v", c, c.Dual())
		}
	}
}

func TestOperationsOnClassicalCodes(t *testing.T) {
	hamming, golay := must(channel.BCH(15, 3)), must(channel.Cyclic(23, 1))
	for _, v := range []struct {
		name string
		code *channel.Code
		want string
	}{
		{"Hamming", hamming, "[15,11,3]"},
		{"simplex", hamming.Dual(), "[15,4,8]"},
		{"extended Hamming", must(hamming.Extend()), "[16,11,4]"},
		{"shortened Hamming", must(hamming.Shorten(0, 7, 9)), "[12,8,3]"},
		{"punctured Hamming", must(hamming.Puncture(3)), "[14,11,2]"},
		{"Golay", golay, "[23,12,7]"},
		{"dual Golay", golay.Dual(), "[23,11,8]"},
		{"extended Golay", must(golay.Extend()), "[24,12,8]"},
		{"shortened Golay", must(golay.Shorten(22, 4)), "[21,10,7]"},
		{"punctured Golay", must(golay.Puncture(0)), "[22,12,6]"},
		{"RM(2,5)", reedMuller(2, 5), "[32,16,8]"},
		{"punctured RM(1,5)", must(reedMuller(1, 5).Puncture(0)), "[31,6,15]"},
		{"shortened RM(1,5)", must(reedMuller(1, 5).Shorten(0)), "[31,5,16]"},
		{"half of RM(1,3), which loses a bit", must(reedMuller(1, 3).Puncture(4, 5, 6, 7)), "[4,3,2]"},
	} {
		if got := parameters(v.code); got != v.want {
			t.Errorf("%s: %s, want %s", v.name, got, v.want)
		}
	}
	extended := must(golay.Extend())
	if !extended.Dual().Equal(extended) || !must(extended.Puncture(23)).Equal(golay) || golay.Dual().Equal(golay) {
		t.Error("the extended Golay code, and not the Golay code, is its own dual")
	}
	if !must(golay.Shorten(2, 5)).Dual().Equal(must(golay.Dual().Puncture(2, 5))) {
		t.Error("shortening is not the dual of puncturing")
	}
	for r := range 8 {
		if !reedMuller(r, 8).Dual().Equal(reedMuller(7-r, 8)) {
			t.Errorf("the dual of RM(%d,8) is not RM(%d,8)", r, 7-r)
		}
	}
}

func TestPermuteMovesPositions(t *testing.T) {
	c := must(must(channel.NewCode(3, []channel.Word{must(channel.ParseWord("110"))})).Permute([]int{2, 0, 1}))
	if got := c.Encode(channel.Word{1}).Text(3); got != "011" {
		t.Error(got)
	}
}

func TestBadArgumentsNameTheCause(t *testing.T) {
	failure := func(_ any, err error) error { return err }
	c := reedMuller(1, 3)
	for want, err := range map[string]error{
		"must be 1 to 256":      failure(channel.NewCode(257, nil)),
		"dependent":             failure(channel.NewCode(3, []channel.Word{{3}, {5}, {6}})),
		"longer than":           failure(channel.NewCode(3, []channel.Word{{8}})),
		"only 0 and 1":          failure(channel.DoubleCirculant("102")),
		"sizes 2 and 3":         failure(channel.QuasiCyclic("10", "100")),
		"multiple of 4":         failure(channel.SquareDoubleCirculant("110100")),
		"position 8 is not":     failure(c.Shorten(8)),
		"no position":           failure(c.Puncture(0, 1, 2, 3, 4, 5, 6, 7)),
		"not a permutation":     failure(c.Permute([]int{0, 0, 1, 2, 3, 4, 5, 6})),
		"cannot extend":         failure(reedMuller(0, 8).Extend()),
		"must be odd":           failure(channel.Cyclic(16, 1)),
		"GF(2^100)":             failure(channel.Cyclic(101, 1)),
		"zero 15":               failure(channel.Cyclic(15, 15)),
		"order 5":               failure(channel.SquareFromCyclic(must(channel.BCH(31, 3)))),
		"lacks the symmetry":    failure(channel.SquareFromQuasiCyclic(randomCode(seeded(), 16, 8), 8)),
		"4, 16, 64 or 256":      failure(channel.SquareFromExtendedBCH(c)),
		"7 modulo 8":            failure(channel.SquareQuadraticResidue(17)),
		"circulant is singular": failure(channel.NewKarlinDecoder("1100")),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func BenchmarkEncode80(b *testing.B) {
	c, message := must(channel.DoubleCirculant(topRow80)), randomWord(seeded(), 40)
	b.ReportAllocs()
	for b.Loop() {
		c.Encode(message)
	}
}
