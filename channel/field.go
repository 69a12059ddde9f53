package channel

import (
	"fmt"
	"math/bits"
)

// maxFieldDegree keeps a field element, shifted once, within 64 bits.
const maxFieldDegree = 62

// A field is GF(2^b), named by its modulus. Bit i is the coefficient of x^i.
type field uint64

func (f field) degree() int { return bits.Len64(uint64(f)) - 1 }

func (f field) times(a, b uint64) (product uint64) {
	for ; b != 0; b >>= 1 {
		product ^= a & -(b & 1)
		a <<= 1
		a ^= uint64(f) & -(a >> f.degree())
	}
	return product
}

func (f field) power(a, exponent uint64) uint64 {
	result := uint64(1)
	for ; exponent != 0; exponent >>= 1 {
		if exponent&1 == 1 {
			result = f.times(result, a)
		}
		a = f.times(a, a)
	}
	return result
}

// irreducible is Ben-Or's test: a factor of degree i would divide x^(2^i) + x.
func (f field) irreducible() bool {
	const x = 2
	square := uint64(x)
	for range f.degree() / 2 {
		square = f.times(square, square)
		if polynomialGCD(uint64(f), square^x) != 1 {
			return false
		}
	}
	return true
}

func polynomialGCD(a, b uint64) uint64 {
	for b != 0 {
		for bits.Len64(a) >= bits.Len64(b) {
			a ^= b << (bits.Len64(a) - bits.Len64(b))
		}
		a, b = b, a
	}
	return a
}

// rootsOfUnity returns β^0 ... β^(n-1) for β = x^((2^b-1)/n), in the smallest
// field that has such roots, under the lowest modulus that gives β order n.
func rootsOfUnity(n int) ([]uint64, field, error) {
	if n < 3 || n > MaxLength || n%2 == 0 {
		return nil, 0, fmt.Errorf("cyclic code of length %d: must be odd, from 3 to %d", n, MaxLength-1)
	}
	b := len(cyclotomicCoset(1, n))
	if b > maxFieldDegree {
		return nil, 0, fmt.Errorf("cyclic code of length %d needs GF(2^%d): the limit is 2^%d", n, b, maxFieldDegree)
	}
	for f := field(1<<b + 1); ; f += 2 {
		if !f.irreducible() {
			continue
		}
		beta, roots := f.power(2, (1<<b-1)/uint64(n)), []uint64{1}
		for root := beta; root != 1; root = f.times(root, beta) {
			roots = append(roots, root)
		}
		if len(roots) == n {
			return roots, f, nil
		}
	}
}
