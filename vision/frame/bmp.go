package frame

import (
	"encoding/binary"
	"errors"
	"image"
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
}

// decodeBMP leaves to OpenCV the kinds that package bmp lacks: run-length
// coded, 16-bit and OS/2 files.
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
		h.height = max(h.height, -h.height) // negative means top down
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
