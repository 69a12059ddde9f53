package frame

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"io"
)

const (
	pngSignature = "\x89PNG\r\n\x1a\n"
	// pngChunkFraming is the bytes around a chunk's data: length, name and checksum.
	pngChunkFraming = 12
	// pngMaxSide is libpng's own limit, in pixels.
	pngMaxSide = 1_000_000
)

// A pngChunk is one whole chunk, framing included.
type pngChunk []byte

func (c pngChunk) name() string { return string(c[4:8]) }
func (c pngChunk) data() []byte { return c[8 : len(c)-4] }
func (c pngChunk) intact() bool {
	return crc32.ChecksumIEEE(c[4:len(c)-4]) == binary.BigEndian.Uint32(c[len(c)-4:])
}

// walkPNG visits the chunks up to the end marker, and reports whether it got there.
func walkPNG(data []byte, visit func(pngChunk)) bool {
	for rest := data[len(pngSignature):]; len(rest) >= pngChunkFraming; {
		size := int64(binary.BigEndian.Uint32(rest)) + pngChunkFraming
		if size > int64(len(rest)) {
			break
		}
		chunk := pngChunk(rest[:size])
		visit(chunk)
		if chunk.name() == "IEND" {
			return true
		}
		rest = rest[size:]
	}
	return false
}

// decodePNG gives what cameras write, opaque 8-bit grey or RGB, to OpenCV, which
// is twice as fast. The rest goes to image/png, which gets transparency right.
func decodePNG(data []byte, l Limits) (*image.Gray, error) {
	config, err := png.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if err := l.checkSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	bare, keyed, err := stripPNG(data)
	if err != nil {
		return nil, err
	}
	plain := config.ColorModel == color.GrayModel || config.ColorModel == color.RGBAModel
	if plain && !keyed && max(config.Width, config.Height) <= pngMaxSide {
		return decodeWithOpenCV(bare)
	}
	img, err := png.Decode(bytes.NewReader(bare))
	if err != nil {
		return nil, err
	}
	return toGray(img), nil
}

// stripPNG returns the file with only the chunks that make pixels, and whether
// one of them keys a colour as transparent. libpng prints a complaint about
// every doubtful profile or checksum, so it is shown none.
func stripPNG(data []byte) (bare []byte, keyed bool, err error) {
	bare = append(make([]byte, 0, len(data)), pngSignature...)
	complete := walkPNG(data, func(c pngChunk) {
		switch c.name() {
		case "IHDR", "PLTE", "tRNS", "IDAT", "IEND":
			if !c.intact() {
				err = fmt.Errorf("wrong checksum in its %s chunk", c.name())
			}
			keyed = keyed || c.name() == "tRNS"
			bare = append(bare, c...)
		}
	})
	if !complete {
		err = io.ErrUnexpectedEOF
	}
	return bare, keyed, err
}
