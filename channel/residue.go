package channel

import (
	"fmt"
	"math/big"
)

// SquareQuadraticResidue returns the extended quadratic residue code
// [p+1, (p+1)/2] in square-cyclic order, for a prime p that is 7 modulo 8. With
// the positions as the projective line modulo p, the quarter turn is
// y → -1/(y + √2).
func SquareQuadraticResidue(p int) (*Code, error) {
	if p >= MaxLength || p%8 != 7 || !big.NewInt(int64(p)).ProbablyPrime(0) {
		return nil, fmt.Errorf("quadratic residue code of length %d: must be a prime below %d that is 7 modulo 8", p, MaxLength)
	}
	infinity, rootOfTwo := p, 0
	rows := make([]Word, p)
	for x := 1; x <= p/2; x++ {
		if x*x%p == 2 {
			rootOfTwo = x
		}
		for shift := range rows {
			rows[shift].Flip((x*x + shift) % p)
			rows[shift].Set(infinity, true)
		}
	}
	return span(p+1, rows).squareUnder(func(y int) int {
		if y == infinity {
			return 0
		}
		for z := range p {
			if (z*(y+rootOfTwo)+1)%p == 0 {
				return z
			}
		}
		return infinity
	})
}
