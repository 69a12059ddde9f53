package measure

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dotmark/dotmark/channel"
)

func equalSymbols(n, width int) Symbols {
	s := Symbols{Masks: make([]channel.Word, n/width)}
	for p := range n {
		s.Masks[p/width].Flip(p)
	}
	return s
}

// binaryImage writes a code over GF(2^m), given by powers of α, in the basis of
// the powers of α that are listed.
func binaryImage(modulus uint64, generator [][]int, basis []int) *channel.Code {
	m := len(basis)
	var elements, rows []channel.Word
	for _, exponent := range basis {
		elements = append(elements, channel.Word{alphaTo(exponent, modulus)})
	}
	coordinates := must(channel.NewCode(m, elements))
	for _, exponents := range generator {
		for i := range m {
			var row channel.Word
			for j, exponent := range exponents {
				row[0] |= coordinates.Message(channel.Word{alphaTo(exponent+i, modulus)})[0] << (m * j)
			}
			rows = append(rows, row)
		}
	}
	return must(channel.NewCode(m*len(generator[0]), rows))
}

func normalBasis(i int, modulus uint64) (exponents []int) {
	m := bits.Len64(modulus) - 1
	for j := range m {
		exponents = append(exponents, i<<j%(1<<m-1))
	}
	return exponents
}

// xCode returns Xu and Bruck's binary 5 by 5 array code, column by column.
func xCode() *channel.Code {
	const n = 5
	var rows []channel.Word
	for k := range n - 2 {
		for col := range n {
			rows = append(rows, channel.Word{1<<(n*col+k) | 1<<(n*((col-k-2+n)%n)+n-2) | 1<<(n*((col+k+2)%n)+n-1)})
		}
	}
	return must(channel.NewCode(n*n, rows))
}

func TestKnownDistanceProfiles(t *testing.T) {
	check := func(name string, c *channel.Code, width int, want string) {
		if got := fmt.Sprint(must(DistanceProfile(t.Context(), c, equalSymbols(c.N(), width), 1, ample))); got != want {
			t.Errorf("%s: %s, want %s", name, got, want)
		}
	}
	check("one word", fromRows("1000|1010|1011"), 4, "[6 3 1]")
	check("two rows", fromRows("0000|1110|1111 1000|1000|1110"), 4, "[4 2]")
	check("GF(16) as bits", fromRows("1000|0110|1110 0100|0011|0111 0010|1101|1111 0001|1010|1011"), 4, "[6 3 1]")
	check("GF(16)", binaryImage(0x13, [][]int{{0, 5, 10}}, sequence(4)), 4, "[6 3 1]")
	for want, bases := range map[string][]int{"[8 5 1]": {5, 11, 15, 29, 47, 53, 63, 87}, "[8 4 1]": {9, 21, 39, 43, 55, 61, 91, 95}} {
		for _, i := range bases {
			check(fmt.Sprint("GF(256) in normal basis ", i), binaryImage(0x11D, [][]int{{0, 85, 170}}, normalBasis(i, 0x11D)), 8, want)
		}
	}
	const b = 17
	g := [][]int{{3 * b, 6 * b, 12 * b, 9 * b}, {6 * b, 12 * b, 9 * b, 3 * b}}
	h := [][]int{{14 * b, 13 * b, 11 * b, 7 * b}, {13 * b, 11 * b, 7 * b, 14 * b}}
	check("[4,2] in a normal basis", binaryImage(0x11D, g, normalBasis(11, 0x11D)), 8, "[7 4 1]")
	check("[4,2] in the polynomial basis", binaryImage(0x11D, g, sequence(8)), 8, "[5 3 1]")
	check("its dual", binaryImage(0x11D, h, normalBasis(43, 0x11D)), 8, "[7 4 1]")
	check("GF(65536)", binaryImage(0x1100B, [][]int{{0, 21845, 43690}}, normalBasis(15, 0x1100B)), 16, "[12 7 1]")
	check("X-code", xCode(), 5, "[3 2 1]")
}

func TestStrayErrors(t *testing.T) {
	profile := []Range{exactly(7), exactly(4), exactly(1)}
	for damage, want := range map[[2]int]int{{0, 0}: 3, {1, 0}: 0, {0, 1}: 1, {0, 2}: 0, {1, 1}: -1} {
		if got := StrayErrors(profile, damage[0], damage[1]); got != want {
			t.Errorf("%d wrong, %d erased: %d stray errors, want %d", damage[0], damage[1], got, want)
		}
	}
}

func profileByDefinition(c *channel.Code, s Symbols) []Range {
	profile := slices.Repeat([]Range{exactly(c.N())}, len(s.Masks))
	for m := uint64(1); m < 1<<c.K(); m++ {
		word := c.Encode(channel.Word{m})
		var weights []int
		for _, mask := range s.Masks {
			weights = append(weights, word.And(mask).Weight())
		}
		slices.Sort(weights)
		for j, left := 0, word.Weight(); j < len(profile); j++ {
			profile[j] = exactly(min(profile[j].Min, left))
			left -= weights[len(weights)-1-j]
		}
	}
	return slices.DeleteFunc(profile, func(r Range) bool { return r.Min == 0 })
}

func TestDistanceProfileAgainstItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 60 {
		width := 3 + rng.IntN(4)
		n := width * (3 + rng.IntN(4))
		c, s := randomCode(rng, n, 1+rng.IntN(9)), equalSymbols(n, width)
		want := profileByDefinition(c, s)
		exact := must(DistanceProfile(t.Context(), c, s, 1, ample))
		bounds := must(DistanceProfile(t.Context(), c, s, want[0].Min, Effort{Steps: twoTo(rng.IntN(20))}))
		if !slices.Equal(exact, want) || !within(bounds, want) {
			t.Fatalf("%v: %v, bounds %v, want %v", c, exact, bounds, want)
		}
	}
}
