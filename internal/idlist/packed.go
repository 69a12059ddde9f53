package idlist

import (
	"bytes"
	"encoding/binary"

	"github.com/dotmark/dotmark/dotcode"
)

// chunkSize keeps a long list from being copied each time it grows.
const chunkSize = 64 << 10

// packed holds entries in little more than the bytes of their captions. A batch
// is run several times, and its file may be a pipe or change meanwhile.
type packed [][]byte

func (p *packed) add(e Entry) {
	id := e.ID.Bytes()
	digits := bytes.TrimLeft(id[:], "\x00")
	size := 1 + len(digits) + binary.MaxVarintLen32 + len(e.Caption)
	if n := len(*p); n == 0 || len((*p)[n-1])+size > chunkSize {
		*p = append(*p, make([]byte, 0, chunkSize))
	}
	chunk := &(*p)[len(*p)-1]
	*chunk = append(append(*chunk, byte(len(digits))), digits...)
	*chunk = append(binary.AppendUvarint(*chunk, uint64(len(e.Caption))), e.Caption...)
}

func (p packed) each(yield func(Entry) bool) bool {
	for _, chunk := range p {
		for len(chunk) > 0 {
			var id [16]byte
			digits := int(chunk[0])
			copy(id[len(id)-digits:], chunk[1:])
			length, n := binary.Uvarint(chunk[1+digits:])
			chunk = chunk[1+digits+n:]
			if !yield(Entry{dotcode.IDFromBytes(id), string(chunk[:length])}) {
				return false
			}
			chunk = chunk[length:]
		}
	}
	return true
}
