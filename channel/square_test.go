package channel_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/channel"
	"github.com/dotmark/dotmark/channel/measure"
	"github.com/dotmark/dotmark/sourcecode"
)

// checkCanonical checks that s generates c, that turning a message turns its
// word, and that both ways to recover a message work.
func checkCanonical(t *testing.T, rng *rand.Rand, c *channel.Code, s *channel.SquareCode) {
	t.Helper()
	shape := sourcecode.Shape{P: s.P, Q: s.Q, R: s.R}
	if !s.Equal(c) || shape.Bits() != c.K() {
		t.Fatalf("%v became %v with shape %v", c, s, shape)
	}
	for range 10 {
		message := randomWord(rng, c.K())
		word := s.Encode(message)
		if s.Encode(channel.Word(shape.Turn(sourcecode.Message(message), 1))) != channel.Turn(word, c.N()) {
			t.Fatalf("%v %v: turning the message does not turn the word", c, shape)
		}
		if s.Message(word) != message || s.Code.Message(word) != message {
			t.Fatalf("%v %v: message not recovered", c, shape)
		}
	}
}

// randomSquareCyclic spans the turns of words with every kind of symmetry.
func randomSquareCyclic(rng *rand.Rand, n int) *channel.Code {
	var rows []channel.Word
	for range 1 + rng.IntN(5) {
		w := randomWord(rng, n)
		for range rng.IntN(4) {
			w = w.Xor(channel.Turn(w, n))
		}
		if n%4 == 1 {
			w.Set(n-1, rng.IntN(2) == 1)
		}
		for range 4 {
			rows, w = append(rows, w), channel.Turn(w, n)
		}
	}
	return must(channel.Span(n, rows))
}

// moved returns the dimension of the words w + turn(w), that step taken several times.
func moved(c *channel.Code, times int) int {
	rows := c.Generator()
	for i := range times * len(rows) {
		row := &rows[i%len(rows)]
		*row = row.Xor(channel.Turn(*row, c.N()))
	}
	return must(channel.Span(c.N(), rows)).K()
}

func TestCanonicalFormOfRandomCodes(t *testing.T) {
	rng, mixed, formless := seeded(), 0, 0
	for range 1000 {
		c := randomSquareCyclic(rng, 4*(1+rng.IntN(20))+rng.IntN(2))
		p := moved(c, 3)
		lost := moved(c, 2) - 2*p
		s, err := c.Canonical()
		if lost > 0 {
			formless++
			sub := must(c.CanonicalSubcode())
			if !errors.Is(err, channel.ErrNoBlockForm) || sub.K() != c.K()-lost || !must(channel.Span(c.N(), append(c.Generator(), sub.Generator()...))).Equal(c) {
				t.Fatalf("%v: error %v, subcode %v", c, err, sub)
			}
			checkCanonical(t, rng, sub.Code, sub)
			continue
		}
		if err != nil || s.P != p || s.Q != moved(c, 1)-3*p {
			t.Fatalf("%v: %+v, %v", c, s, err)
		}
		if checkCanonical(t, rng, c, s); s.P*s.Q*s.R > 0 {
			mixed++
		}
	}
	if mixed < 20 || formless < 20 {
		t.Errorf("only %d mixed and %d formless codes were tried", mixed, formless)
	}
}

func TestCodesWithNoForm(t *testing.T) {
	evenWeight := must(channel.NewCode(4, []channel.Word{{0b1111}})).Dual()
	if _, err := evenWeight.Canonical(); !evenWeight.IsSquareCyclic() || !errors.Is(err, channel.ErrNoBlockForm) {
		t.Errorf("even-weight code: %v", err)
	}
	for _, c := range []*channel.Code{must(channel.DoubleCirculant(topRow48)), must(channel.BCH(7, 3))} {
		if _, err := c.Canonical(); c.IsSquareCyclic() || !errors.Is(err, channel.ErrNotSquareCyclic) {
			t.Errorf("%v: %v", c, err)
		}
	}
}

func TestThePapersGenerator(t *testing.T) {
	c := must(channel.SquareDoubleCirculant(topRow48))
	want := "1000" + strings.Repeat("0000", 5) + "1011" + "1101" + "0101" + "1110" + "0100" + "1011"
	if got := c.Generator()[0].Text(48); got != want {
		t.Errorf("first row %s, want %s", got, want)
	}
	s := must(must(channel.SquareFromQuasiCyclic(must(channel.DoubleCirculant(topRow48)), 24)).Canonical())
	if checkCanonical(t, seeded(), c, s); s.P != 6 || s.Generator()[0] != c.Generator()[0] {
		t.Errorf("the canonical generator, with p = %d, is not the systematic one", s.P)
	}
}

func TestSquareFromQuasiCyclicKeepsTheParameters(t *testing.T) {
	rng := seeded()
	for _, size := range []int{4, 8, 12} {
		c := must(channel.QuasiCyclic(randomWord(rng, size).Text(size), randomWord(rng, size).Text(size)))
		square := must(channel.SquareFromQuasiCyclic(c, size))
		if checkCanonical(t, rng, square, must(square.Canonical())); parameters(square) != parameters(c) {
			t.Errorf("%s became %s", parameters(c), parameters(square))
		}
	}
}

// tableI maps cyclic lengths to square-cyclic ones as van Gils prints them.
var tableI = map[int]int{
	15: 13, 51: 49, 85: 81, 255: 241, 35: 29, 39: 37, 45: 36, 65: 65,
	91: 85, 41: 41, 55: 45, 75: 73, 87: 85, 95: 77, 97: 97,
}

func TestTableI(t *testing.T) {
	rng := seeded()
	for n, want := range tableI {
		if n == 45 {
			want++ // see TestTableIMisprintsLength45
		}
		for _, coset := range channel.CyclotomicCosets(n) {
			cyclic := must(channel.Cyclic(n, 1, coset[0]))
			c := must(channel.SquareFromCyclic(cyclic))
			if c.N() != want || c.N()-c.K() > n-cyclic.K() {
				t.Fatalf("%v with zeros 1 and %d gave %v, want length %d", cyclic, coset[0], c, want)
			}
			s := must(c.CanonicalSubcode())
			checkCanonical(t, rng, s.Code, s)
		}
	}
}

// For b = 12 the table deletes the cosets of sizes 2, 3 and 6 and keeps those of
// 1, 4 and 12. Modulo 45 that leaves 37 positions: the printed 36 forgets the
// coset {0}, the centre, which every other row counts.
func TestTableIMisprintsLength45(t *testing.T) {
	kept := 0
	for _, coset := range channel.CyclotomicCosets(45) {
		if size := len(coset); size == 1 || size == 4 || size == 12 {
			kept += size
		}
	}
	if kept != 37 || kept != tableI[45]+1 {
		t.Errorf("%d positions are kept", kept)
	}
}

func TestConstructionsKeepTheirDistance(t *testing.T) {
	for _, v := range []struct {
		code    *channel.Code
		n, k, d int
	}{
		{must(channel.SquareFromCyclic(must(channel.BCH(15, 5)))), 13, 5, 5},
		{must(channel.SquareFromCyclic(must(channel.Cyclic(41, 1)))), 41, 21, 9},
		{must(channel.SquareFromCyclic(must(channel.BCH(255, 5)))), 241, 225, 5},
		{must(channel.SquareFromExtendedBCH(must(must(channel.BCH(63, 11)).Extend()))), 64, 36, 12},
		{must(channel.SquareFromExtendedBCH(must(must(channel.BCH(255, 111)).Extend()))), 256, 21, 112},
		{must(channel.SquareQuadraticResidue(23)), 24, 12, 8},
		{must(channel.SquareQuadraticResidue(47)), 48, 24, 12},
	} {
		d := must(measure.Distance(t.Context(), v.code, 1, measure.Effort{Steps: 1e9}))
		if v.code.N() != v.n || v.code.K() != v.k || d != (measure.Range{Min: v.d, Max: v.d}) || !v.code.IsSquareCyclic() {
			t.Errorf("%v of distance %v, want [%d,%d,%d]", v.code, d, v.n, v.k, v.d)
		}
	}
}
