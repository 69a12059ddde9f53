package sourcecode

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
)

// ID is an unsigned 128-bit number. IDs compare with == and serve as map keys;
// the zero value is 0. In text and JSON an ID is a decimal string.
type ID struct{ hi, lo uint64 }

// ErrBadID is wrapped by every error of [ParseID].
var ErrBadID = errors.New("invalid ID")

// NewID returns n as an ID.
func NewID(n uint64) ID { return ID{lo: n} }

// IDFromBytes is the inverse of [ID.Bytes].
func IDFromBytes(b [16]byte) ID {
	return ID{binary.BigEndian.Uint64(b[:8]), binary.BigEndian.Uint64(b[8:])}
}

// ParseID reads decimal digits, or hexadecimal digits after 0x. Leading zeros
// are allowed and never mean octal. Signs, spaces and separators are refused.
func ParseID(s string) (ID, error) {
	digits, base := s, uint64(10)
	if strings.HasPrefix(s, "0x") || strings.HasPrefix(s, "0X") {
		digits, base = s[2:], 16
	}
	if digits == "" {
		return ID{}, fmt.Errorf("%w %q: no digits", ErrBadID, s)
	}
	var id ID
	for _, c := range digits {
		digit := digitValue(c)
		if digit >= base {
			return ID{}, fmt.Errorf("%w %.50q: unexpected %q; write decimal digits, or hexadecimal after 0x", ErrBadID, s, c)
		}
		var ok bool
		if id, ok = id.timesPlus(base, digit); !ok {
			return ID{}, fmt.Errorf("%w %.50q: more than 128 bits", ErrBadID, s)
		}
	}
	return id, nil
}

// digitValue returns 16 for anything but a hexadecimal digit.
func digitValue(c rune) uint64 {
	switch {
	case '0' <= c && c <= '9':
		return uint64(c - '0')
	case 'a' <= c && c <= 'f':
		return uint64(c-'a') + 10
	case 'A' <= c && c <= 'F':
		return uint64(c-'A') + 10
	}
	return 16
}

// String returns the ID in decimal.
func (id ID) String() string {
	if id.hi == 0 {
		return strconv.FormatUint(id.lo, 10)
	}
	return id.Big().String()
}

// Cmp returns -1, 0 or +1 as id is less than, equal to or greater than other.
func (id ID) Cmp(other ID) int {
	if id.hi != other.hi {
		return cmp.Compare(id.hi, other.hi)
	}
	return cmp.Compare(id.lo, other.lo)
}

// Add returns id + n; ok is false if the sum does not fit in 128 bits.
func (id ID) Add(n uint64) (sum ID, ok bool) { return id.timesPlus(1, n) }

// Sub returns id - other; ok is false if other is the greater.
func (id ID) Sub(other ID) (difference ID, ok bool) {
	lo, borrow := bits.Sub64(id.lo, other.lo, 0)
	hi, borrow := bits.Sub64(id.hi, other.hi, borrow)
	return ID{hi, lo}, borrow == 0
}

// Uint64 returns the low 64 bits; ok is false if the ID has more.
func (id ID) Uint64() (n uint64, ok bool) { return id.lo, id.hi == 0 }

// Bytes returns the ID in big-endian order, which sorts as the numbers do.
func (id ID) Bytes() [16]byte {
	var b [16]byte
	binary.BigEndian.PutUint64(b[:8], id.hi)
	binary.BigEndian.PutUint64(b[8:], id.lo)
	return b
}

// Big returns the ID as a new big.Int.
func (id ID) Big() *big.Int {
	b := id.Bytes()
	return new(big.Int).SetBytes(b[:])
}

// MarshalText returns the ID in decimal.
func (id ID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText accepts what [ParseID] accepts.
func (id *ID) UnmarshalText(text []byte) error {
	parsed, err := ParseID(string(text))
	if err == nil {
		*id = parsed
	}
	return err
}

func (id ID) timesPlus(factor, term uint64) (result ID, ok bool) {
	over, hi := bits.Mul64(id.hi, factor)
	mid, lo := bits.Mul64(id.lo, factor)
	lo, carry := bits.Add64(lo, term, 0)
	hi, carry = bits.Add64(hi, mid, carry)
	return ID{hi, lo}, over|carry == 0
}

// plus is for sums known to fit.
func (id ID) plus(other ID) ID {
	lo, carry := bits.Add64(id.lo, other.lo, 0)
	return ID{id.hi + other.hi + carry, lo}
}

// powerOfTwo returns 2^n for 0 <= n < 128.
func powerOfTwo(n int) ID {
	if n >= 64 {
		return ID{hi: 1 << (n - 64)}
	}
	return ID{lo: 1 << n}
}
