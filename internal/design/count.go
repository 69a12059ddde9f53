package design

import (
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"github.com/dotmark/dotmark/dotcode"
)

var (
	powerForm      = regexp.MustCompile(`^(\d{1,3})\^(\d{1,3})$`)
	scientificForm = regexp.MustCompile(`^\d{1,40}(\.\d{1,40})?[eE]\+?\d{1,3}$`)
	groupedForm    = regexp.MustCompile(`^\d{1,3}(,\d{3})+$|^\d+(_\d+)+$`)
)

// ParseCount reads a positive number of IDs: 5000000, 5,000,000, 0x4C4B40, 5e6 or 2^64.
func ParseCount(text string) (dotcode.ID, error) {
	digits := text
	if m := powerForm.FindStringSubmatch(text); m != nil {
		base, _ := new(big.Int).SetString(m[1], 10)
		exponent, _ := new(big.Int).SetString(m[2], 10)
		digits = base.Exp(base, exponent, nil).String()
	} else if scientificForm.MatchString(text) {
		value, _ := new(big.Rat).SetString(text)
		digits = value.RatString()
	} else if groupedForm.MatchString(text) {
		digits = strings.NewReplacer(",", "", "_", "").Replace(text)
	}
	count, err := dotcode.ParseID(digits)
	if err != nil || count == (dotcode.ID{}) {
		return dotcode.ID{}, fmt.Errorf("%.50q is not a whole number from 1 to below 2^128, such as 5000000, 5e6 or 2^64", text)
	}
	return count, nil
}
