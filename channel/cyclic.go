package channel

import (
	"fmt"
	"math/bits"
	"slices"
)

// CyclotomicCosets partitions 0 ... n-1, for odd n, into the cycles of doubling modulo n.
// It returns nil for any other n.
func CyclotomicCosets(n int) [][]int {
	if n%2 != 1 {
		return nil
	}
	var cosets [][]int
	for i := range n {
		if coset := cyclotomicCoset(i, n); slices.Min(coset) == i {
			cosets = append(cosets, coset)
		}
	}
	return cosets
}

func cyclotomicCoset(i, n int) []int { return orbit(i, func(j int) int { return 2 * j % n }) }

func orbit(start int, next func(int) int) []int {
	cycle := []int{start}
	for i := next(start); i != start; i = next(i) {
		cycle = append(cycle, i)
	}
	return cycle
}

// Cyclic returns the cyclic code of odd length n whose words, as polynomials,
// vanish at β^z for each z of zeros, and so on its whole cyclotomic coset. β is
// a primitive nth root of unity; for n = 255 it is a root of x⁸+x⁴+x³+x²+1.
func Cyclic(n int, zeros ...int) (*Code, error) {
	roots, f, err := rootsOfUnity(n)
	if err != nil {
		return nil, err
	}
	var checks []Word
	for _, z := range zeros {
		if z < 0 || z >= n {
			return nil, fmt.Errorf("zero %d of a cyclic code of length %d: must be 0 to %d", z, n, n-1)
		}
		columns := make([]Word, n)
		for p := range columns {
			columns[p][0] = roots[z*p%n]
		}
		checks = append(checks, transpose(columns, f.degree())...)
	}
	return span(n, checks).Dual(), nil
}

// BCH returns the [Cyclic] code with zeros 1 ... distance-1, whose minimum
// distance is at least the one given.
func BCH(n, distance int) (*Code, error) {
	if distance < 1 || distance > min(n, MaxLength) {
		return nil, fmt.Errorf("BCH code of length %d: distance %d is impossible", n, distance)
	}
	return Cyclic(n, sequence(distance)[1:]...)
}

// SquareFromCyclic shortens and reorders a cyclic code of odd length n into a
// square-cyclic one. Doubling positions modulo n maps the code to itself and has
// some order b; if 4 divides b, multiplying by 2^(b/4) is the quarter turn. Its
// cycles of four become the blocks, in order of their least members, position 0
// becomes the centre, and the rest is shortened away.
func SquareFromCyclic(c *Code) (*Code, error) {
	if c.n%2 == 0 {
		return nil, fmt.Errorf("cyclic code of length %d: must be odd", c.n)
	}
	powers := cyclotomicCoset(1%c.n, c.n)
	if len(powers)%4 != 0 {
		return nil, fmt.Errorf("length %d: 2 has order %d modulo it, not a multiple of 4", c.n, len(powers))
	}
	turn := func(p int) int { return p * powers[len(powers)/4] % c.n }
	return c.squareUnder(turn, 0)
}

// SquareFromExtendedBCH reorders a code of length 2^b, b even, into a
// square-cyclic one of the same length. The code must be [Code.Extend] of a
// [BCH] code. With the positions as field elements, the last being 0, the
// quarter turn is x → x^(2^(b/2)) + β, which leaves no position out.
func SquareFromExtendedBCH(c *Code) (*Code, error) {
	if c.n < 4 || bits.OnesCount(uint(c.n)) != 1 || bits.TrailingZeros(uint(c.n))%2 != 0 {
		return nil, fmt.Errorf("extended BCH code of length %d: must be 4, 16, 64 or 256", c.n)
	}
	elements, f, err := rootsOfUnity(c.n - 1)
	if err != nil {
		return nil, err
	}
	elements = append(elements, 0)
	return c.squareUnder(func(p int) int {
		return slices.Index(elements, f.power(elements[p], 1<<(f.degree()/2))^elements[1])
	})
}

// SquareFromQuasiCyclic reorders a code whose generator consists of circulants
// of one size, a multiple of four, into a square-cyclic one.
func SquareFromQuasiCyclic(c *Code, size int) (*Code, error) {
	if _, err := blockOrder(c.n, size); err != nil {
		return nil, err
	}
	return c.squareUnder(func(p int) int { return p - p%size + (p+size/4)%size })
}

// squareUnder shortens c to the cycles of four of a permutation, then the centre if given.
func (c *Code) squareUnder(turn func(int) int, centre ...int) (*Code, error) {
	var order []int
	for p := range c.n {
		if cycle := orbit(p, turn); len(cycle) == 4 && slices.Min(cycle) == p {
			order = append(order, cycle...)
		}
	}
	square := c.shortenTo(append(order, centre...))
	if !square.IsSquareCyclic() {
		return nil, fmt.Errorf("%w: %v lacks the symmetry that the construction needs", ErrNotSquareCyclic, c)
	}
	return square, nil
}
