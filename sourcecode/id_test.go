package sourcecode

import (
	"encoding/json"
	"errors"
	"math/big"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
)

const highestID = "340282366920938463463374607431768211455"

// FuzzParseID compares with math/big.
func FuzzParseID(f *testing.F) {
	for _, seed := range []string{
		"0", "007", "0x1F", "0Xff", highestID, "340282366920938463463374607431768211456", "0x1" + strings.Repeat("0", 32),
		"", "0x", "-1", "+1", " 1", "1_000", "1e3", "1.0", "0b1", "12a", "١٢",
	} {
		f.Add(seed)
	}
	wellFormed := regexp.MustCompile(`^(?:([0-9]+)|0[xX]([0-9a-fA-F]+))$`)
	f.Fuzz(func(t *testing.T, text string) {
		var want *big.Int
		if m := wellFormed.FindStringSubmatch(text); m != nil && m[1] != "" {
			want, _ = new(big.Int).SetString(m[1], 10)
		} else if m != nil {
			want, _ = new(big.Int).SetString(m[2], 16)
		}
		id, err := ParseID(text)
		if want == nil || want.BitLen() > 128 {
			if !errors.Is(err, ErrBadID) {
				t.Fatalf("%q gave %v, %v", text, id, err)
			}
		} else if err != nil || id.String() != want.String() {
			t.Fatalf("%q gave %v, %v; want %v", text, id, err, want)
		}
	})
}

func TestIDArithmeticAgainstBig(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	half := func() uint64 { return []uint64{0, 1, 1<<64 - 1, rng.Uint64()}[rng.IntN(4)] }
	for range 2000 {
		a, b := ID{half(), half()}, ID{half(), half()}
		if a.Cmp(b) != a.Big().Cmp(b.Big()) || IDFromBytes(a.Bytes()) != a {
			t.Fatalf("Cmp or Bytes of %v and %v", a, b)
		}
		want := new(big.Int).Add(a.Big(), NewID(b.lo).Big())
		if sum, ok := a.Add(b.lo); ok != (want.BitLen() <= 128) || ok && sum.Big().Cmp(want) != 0 {
			t.Fatalf("%v + %v = %v, %v", a, b.lo, sum, ok)
		}
		want.Sub(a.Big(), b.Big())
		if difference, ok := a.Sub(b); ok != (want.Sign() >= 0) || ok && difference.Big().Cmp(want) != 0 {
			t.Fatalf("%v - %v = %v, %v", a, b, difference, ok)
		}
		if n, ok := a.Uint64(); ok != a.Big().IsUint64() || ok && n != a.Big().Uint64() {
			t.Fatalf("Uint64 of %v", a)
		}
	}
}

func TestIDIsAStringInJSON(t *testing.T) {
	var ids []ID
	if err := json.Unmarshal([]byte(`["0x10","`+highestID+`"]`), &ids); err != nil {
		t.Fatal(err)
	}
	if got := string(must(json.Marshal(ids))); got != `["16","`+highestID+`"]` {
		t.Error(got)
	}
	if json.Unmarshal([]byte(`["x"]`), &ids) == nil {
		t.Error("a letter was accepted")
	}
}
