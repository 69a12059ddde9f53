package units

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestPair(t *testing.T) {
	for text, want := range map[string][2]float64{
		"50x25mm": {50, 25}, "2 X 1 in": {50.8, 25.4}, "1inx500mil": {25.4, 12.7}, "5×3cm": {50, 30}, "-1mm, 250um": {-1, 0.25}, "0,0": {},
	} {
		if x, y, err := Pair(text); err != nil || math.Abs(x-want[0])+math.Abs(y-want[1]) > 1e-9 {
			t.Errorf("%q: %v, %v, %v", text, x, y, err)
		}
	}
	for _, text := range []string{"", "50", "50x25", "1,5x2,5mm", "1x2x3mm", "ax2mm", "1mmx2ft", "1x20000mm"} {
		if _, _, err := Pair(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestAppendAgreesWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		v, decimals := random.NormFloat64()*math.Pow10(random.IntN(10)-5), 3+random.IntN(2)
		want := strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(v, 'f', decimals, 64), "0"), ".")
		if want == "-0" {
			want = "0"
		}
		if got := string(Append(nil, v, decimals)); got != want {
			t.Fatalf("%v: %s, want %s", v, got, want)
		}
	}
}
