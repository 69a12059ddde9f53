package frame

import (
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"io"

	"golang.org/x/image/bmp"
)

const (
	bmpFileHeader = 14 // bytes before the info header
	bmpOS2Header  = 12 // bytes in the oldest info header, which has 16-bit sizes
	bmpInfoHeader = 40 // bytes that all later info headers share

	// Values of the compression field.
	bmpPlain     = 0
	bmpRLE8      = 1
	bmpRLE4      = 2
	bmpBitFields = 3
)

type bmpHeader struct {
	width, height, bits int
	compression         uint32
	colours             uint32 // palette entries; 0 means all that bits can name
	start, size         int64  // of the pixel data; size is given only if compressed
	palette             int    // where it starts
	topDown             bool
}

// decodeBMP leaves to OpenCV the kinds that package bmp lacks, such as 16-bit and OS/2 files.
func decodeBMP(data []byte, l Limits) (*image.Gray, error) {
	h, err := parseBMPHeader(data)
	if err != nil {
		return nil, err
	}
	if err := l.checkSize(h.width, h.height); err != nil {
		return nil, err
	}
	if err := h.check(len(data)); err != nil {
		return nil, err
	}
	if h.compression == bmpRLE8 || h.compression == bmpRLE4 {
		return h.decodeRuns(data)
	}
	img, err := decodeInGo(data, l, bmp.DecodeConfig, bmp.Decode)
	if errors.Is(err, bmp.ErrUnsupported) {
		return decodeWithOpenCV(data)
	}
	return img, err
}

func parseBMPHeader(data []byte) (bmpHeader, error) {
	le := binary.LittleEndian
	info := data[bmpFileHeader:]
	h := bmpHeader{start: int64(le.Uint32(data[10:]))}
	switch size := int(le.Uint32(info)); {
	case size > len(info):
		return h, io.ErrUnexpectedEOF
	case size == bmpOS2Header:
		h.width, h.height, h.bits = int(le.Uint16(info[4:])), int(le.Uint16(info[6:])), int(le.Uint16(info[10:]))
	case size >= bmpInfoHeader:
		h.width, h.height = int(int32(le.Uint32(info[4:]))), int(int32(le.Uint32(info[8:])))
		h.topDown, h.height = h.height < 0, max(h.height, -h.height)
		h.palette = bmpFileHeader + size
		h.bits, h.compression = int(le.Uint16(info[14:])), le.Uint32(info[16:])
		h.size, h.colours = int64(le.Uint32(info[20:])), le.Uint32(info[32:])
	default:
		return h, unsupported("BMP with a header of %d bytes", size)
	}
	return h, nil
}

// check finds the faults that OpenCV would report on standard error.
func (h bmpHeader) check(fileSize int) error {
	size := h.size
	switch h.compression {
	case bmpPlain, bmpBitFields:
		size = (int64(h.width)*int64(h.bits) + 31) / 32 * 4 * int64(h.height)
	case bmpRLE8, bmpRLE4:
	default:
		return unsupported("BMP with compression %d", h.compression)
	}
	if h.bits <= 8 && h.colours > 256 {
		return errors.New("its palette is too long")
	}
	if h.start+size > int64(fileSize) {
		return io.ErrUnexpectedEOF
	}
	return nil
}

// decodeRuns decodes run-length coded pixels. OpenCV misplaces the rows of files
// whose runs cover the padding, as some encoders' do.
func (h bmpHeader) decodeRuns(data []byte) (*image.Gray, error) {
	const escape, endOfRow, endOfPicture, jump = 0, 0, 1, 2
	img := image.NewPaletted(image.Rect(0, 0, h.width, h.height), nil)
	for p := data[h.palette:max(int64(h.palette), h.start)]; len(p) >= 4 && len(img.Palette) < 256; p = p[4:] {
		img.Palette = append(img.Palette, color.RGBA{p[2], p[1], p[0], 0xff})
	}
	perByte := 1
	if h.compression == bmpRLE4 {
		perByte = 2
	}
	x, y := 0, 0
	// put draws count pixels, going round and round the values.
	put := func(count int, values []byte) {
		row := y
		if !h.topDown {
			row = h.height - 1 - y
		}
		for i := range min(count, h.width-x) {
			v := values[i/perByte%len(values)]
			if perByte == 2 {
				v = v >> (4 * (1 - i%2)) & 0xf
			}
			img.Pix[row*img.Stride+x+i] = v
		}
		x += count
	}
	for rest := data[h.start:]; y < h.height; {
		if len(rest) < 2 {
			return nil, io.ErrUnexpectedEOF
		}
		size := 2
		switch count, code := int(rest[0]), int(rest[1]); {
		case count != escape:
			put(count, rest[1:2])
		case code == endOfRow:
			x, y = 0, y+1
		case code == endOfPicture:
			y = h.height
		case code == jump:
			if size += 2; size <= len(rest) {
				x, y = x+int(rest[2]), y+int(rest[3])
			}
		default: // that many literal pixels, padded to whole pairs of bytes
			if size += roundUp(code, 2*perByte) / perByte; size <= len(rest) {
				put(code, rest[2:size])
			}
		}
		rest = rest[min(size, len(rest)):]
	}
	return toGray(img), nil
}
