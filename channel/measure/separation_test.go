package measure

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/channel"
)

// runs expands value, count, value, count, ...
func runs(pairs ...int) (vector []Range) {
	for pair := range slices.Chunk(pairs, 2) {
		vector = append(vector, slices.Repeat([]Range{exactly(pair[0])}, pair[1])...)
	}
	return vector
}

// withNonzeros returns the cyclic code whose zeros are all cosets but those given.
func withNonzeros(n int, nonzeros ...int) *channel.Code {
	var zeros []int
	for _, coset := range channel.CyclotomicCosets(n) {
		if !slices.Contains(nonzeros, coset[0]) {
			zeros = append(zeros, coset[0])
		}
	}
	return must(channel.Cyclic(n, zeros...))
}

func TestSeparationDependsOnTheGenerator(t *testing.T) {
	const lastRows = " 0010011001 0001010101 0000110011"
	ideals := fromRows(fmt.Sprintln(
		strings.Repeat("1110100", 3), strings.Repeat("0111010", 3), strings.Repeat("0011101", 3),
		strings.Repeat("110", 7), strings.Repeat("011", 7), strings.Repeat("1", 21)))
	highFirst := sequence(21)
	slices.Reverse(highFirst)
	rows, _ := ideals.Systematic(highFirst) // the last row has the least degree: the generator polynomial
	for name, v := range map[string]struct {
		code          *channel.Code
		bits, optimal []Range
	}{
		"[10,5]":            {fromRows("1000011110 1100010001" + lastRows), runs(5, 1, 4, 4), runs(5, 1, 4, 4)},
		"[10,5] systematic": {fromRows("1000011110 0100001111" + lastRows), runs(4, 5), runs(5, 1, 4, 4)},
		"[21,6] by ideals":  {ideals, runs(9, 3, 7, 3), runs(9, 3, 7, 3)},
		"[21,6] by shifts":  {fromPolynomial(21, 6, rows[5][0]), runs(7, 6), runs(9, 3, 7, 3)},
	} {
		got := must(SeparationOf(t.Context(), v.code, 1, ample))
		if !slices.Equal(got.Bits, v.bits) || !slices.Equal(got.Optimal, v.optimal) {
			t.Errorf("%s: %v, want %v and %v", name, got, v.bits, v.optimal)
		}
	}
}

func TestSeparationOfCyclicCodes(t *testing.T) {
	for _, v := range []struct {
		code *channel.Code
		want []Range
	}{
		{fromPolynomial(15, 7, 0x1BB), runs(5, 2, 3, 5)},
		{fromPolynomial(15, 9, 0x5D), runs(5, 1, 4, 8)},
		{fromPolynomial(21, 8, 0x2DED), runs(8, 2, 6, 6)},
		{fromPolynomial(39, 14, 0x2DB7B6D), runs(14, 2, 6, 12)},
		{withNonzeros(15, 5, 0, 3), runs(5, 2, 3, 5)},
		{withNonzeros(21, 3, 1, 9), runs(6, 3, 4, 9)},
		{withNonzeros(35, 5, 1, 15), runs(10, 3, 4, 15)},
		{withNonzeros(39, 0, 1, 7, 13), runs(13, 1, 2, 26)},
	} {
		if got := must(SeparationOf(t.Context(), v.code, 1, ample)); !slices.Equal(got.Optimal, v.want) {
			t.Errorf("%v: %v, want %v", v.code, got.Optimal, v.want)
		}
	}
}

func TestSeparationAgainstItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 100 {
		k := 1 + rng.IntN(10)
		c := randomCode(rng, k+rng.IntN(30), k)
		want := runs(c.N(), k)
		for m := uint64(1); m < 1<<k; m++ {
			for bit := range (channel.Word{m}).Ones() {
				want[bit] = exactly(min(want[bit].Min, c.Encode(channel.Word{m}).Weight()))
			}
		}
		exact, bounds := must(SeparationOf(t.Context(), c, 1, ample)), must(SeparationOf(t.Context(), c, 1, Effort{Steps: 1}))
		if !slices.Equal(exact.Bits, want) || !within(bounds.Bits, want) || !within(bounds.Optimal, exact.Optimal) {
			t.Fatalf("%v: %v, bounds %v, want %v", c, exact.Bits, bounds.Bits, want)
		}
	}
}
