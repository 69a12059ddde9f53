package datasheet

import "github.com/dotmark/dotmark/dotcode"

// Quiet zones, in cells on each side.
const (
	markQuietZone       = 2
	dataMatrixQuietZone = 1
)

// DataMatrix is a square ECC 200 symbol.
type DataMatrix struct {
	Side int `json:"side"`
	// Codewords is how many data codewords the highest ID takes.
	Codewords int `json:"codewords"`
}

// dataMatrixSizes lists the symbols, with their data codewords, up to the one that holds 128 bits.
var dataMatrixSizes = []DataMatrix{{10, 3}, {12, 5}, {14, 8}, {16, 12}, {18, 18}}

// SmallestDataMatrix returns the smallest square symbol that holds every ID below
// capacity: as digits, two to a codeword, or as bytes after a latch and a length.
func SmallestDataMatrix(capacity dotcode.ID) DataMatrix {
	highest, _ := capacity.Sub(dotcode.NewID(1))
	m := DataMatrix{Codewords: min((len(highest.String())+1)/2, 2+len(highest.Big().Bytes()))}
	for _, size := range dataMatrixSizes {
		if m.Side = size.Side; size.Codewords >= m.Codewords {
			break
		}
	}
	return m
}
