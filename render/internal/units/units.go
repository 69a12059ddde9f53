// Package units reads and writes the quantities that operators type. A length
// always needs its unit, because a guess would scrap parts.
package units

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Inch is in millimetres, as every length is.
const Inch = 25.4

// maxLength is ten metres, beyond any marking machine.
const maxLength = 10_000

var (
	millimetres = map[string]float64{"mm": 1, "cm": 10, "um": 0.001, "µm": 0.001, "in": Inch, "mil": Inch / 1000}
	seconds     = map[string]float64{"s": 1, "ms": 0.001}
	perMinute   = map[string]float64{"": 1, "mm/min": 1, "mm/s": 60, "in/min": Inch}
)

// Split separates a decimal number from the unit after it, which may be empty.
func Split(text string) (value float64, unit string, err error) {
	text = strings.TrimSpace(text)
	rest := strings.TrimLeft(text, "+-.0123456789")
	if strings.HasPrefix(rest, ",") {
		return 0, "", errors.New("write decimals with a point, not a comma")
	}
	value, err = strconv.ParseFloat(text[:len(text)-len(rest)], 64)
	if err != nil {
		return 0, "", errors.New("it does not start with a number")
	}
	return value, strings.ToLower(strings.TrimSpace(rest)), nil
}

// Length reads a length such as "0.5mm" or "-20 mil".
func Length(text string) (float64, error) {
	value, unit, err := Split(text)
	if err != nil {
		return 0, err
	}
	scale, known := millimetres[unit]
	switch {
	case unit == "" && value == 0:
		return 0, nil
	case unit == "":
		return 0, fmt.Errorf("a length needs a unit, as in %[1]gmm, %[1]gin or %[1]gmil", value)
	case !known:
		return 0, errors.New("the unit is not mm, cm, um, in or mil")
	case math.Abs(value*scale) > maxLength:
		return 0, fmt.Errorf("no length may exceed %dmm", maxLength)
	}
	return value * scale, nil
}

// Pair reads two lengths, as in "50x25mm", "2inx1in" or "10mm,-5mm". The
// second one's unit serves both.
func Pair(text string) (x, y float64, err error) {
	parts := strings.Split(strings.NewReplacer("x", ",", "X", ",", "×", ",").Replace(text), ",")
	if len(parts) != 2 {
		return 0, 0, errors.New("give two lengths, as in 50x25.4mm or 10mm,5mm")
	}
	_, first, _ := Split(parts[0])
	_, second, _ := Split(parts[1])
	if first == "" {
		// "1,5mm" may be a decimal comma.
		if strings.Contains(text, ",") && strings.TrimSpace(parts[0]) != "0" {
			return 0, 0, errors.New("give each length its unit, as in 10mm,5mm")
		}
		parts[0] += second
	}
	if x, err = Length(parts[0]); err != nil {
		return 0, 0, err
	}
	y, err = Length(parts[1])
	return x, y, err
}

// Seconds reads a time such as "20ms".
func Seconds(text string) (float64, error) {
	return scaled(text, seconds, "a time needs the unit ms or s")
}

// Feed reads a speed and returns millimetres a minute, which is also the unit of a bare number.
func Feed(text string) (float64, error) {
	return scaled(text, perMinute, "the unit is not mm/min, mm/s or in/min")
}

func scaled(text string, scales map[string]float64, complaint string) (float64, error) {
	value, unit, err := Split(text)
	if err != nil {
		return 0, err
	}
	scale, known := scales[unit]
	if !known {
		return 0, errors.New(complaint)
	}
	return value * scale, nil
}

// Append writes v with at most that many decimals, and never an exponent or "-0".
// It is several times faster than strconv, and large batches are mostly numbers.
func Append(b []byte, v float64, decimals int) []byte {
	scale := int64(math.Pow10(decimals))
	n := int64(math.Round(v * float64(scale)))
	if n < 0 {
		b, n = append(b, '-'), -n
	}
	b = strconv.AppendInt(b, n/scale, 10)
	if n %= scale; n != 0 {
		b = append(b, '.')
	}
	for n != 0 {
		scale /= 10
		b = append(b, byte('0'+n/scale))
		n %= scale
	}
	return b
}

// MM writes a length to the micrometre, in a form that Length reads.
func MM(v float64) string { return string(Append(nil, v, 3)) + "mm" }

// Size writes a width and a height in a form that Pair reads.
func Size(x, y float64) string { return string(Append(nil, x, 3)) + "x" + MM(y) }

// noise is the floating-point error that rounding to micrometres must forgive.
const noise = 1e-6

// Up rounds to the next micrometre, so that a suggested minimum works as typed.
func Up(v float64) float64 { return math.Ceil(v*1000-noise) / 1000 }

// Down rounds to the micrometre below, so that a suggested maximum works as typed.
func Down(v float64) float64 { return math.Floor(v*1000+noise) / 1000 }
