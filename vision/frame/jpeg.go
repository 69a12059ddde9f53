package frame

// OpenCV's JPEG decoder is this same libjpeg, but it prints warnings on
// standard error and returns a damaged file's made-up pixels as a success.

/*
#cgo pkg-config: libjpeg
#include "jpeg.h"
*/
import "C"

import (
	"errors"
	"image"
	"io"
)

func decodeJPEG(data []byte, l Limits) (*image.Gray, error) {
	var info C.frame_jpeg_info
	if err := runLibjpeg(data, nil, &info); err != nil {
		return nil, err
	}
	r := raster{width: int(info.width), height: int(info.height), channels: int(info.channels)}
	if err := l.checkSize(r.width, r.height); err != nil {
		return nil, err
	}
	if r.channels != 1 && r.channels != 3 && r.channels != 4 {
		return nil, unsupported("JPEG with %d colour components", r.channels)
	}
	r.stride = r.width * r.channels
	r.pix = make([]byte, r.stride*r.height)
	if err := runLibjpeg(data, (*C.uchar)(&r.pix[0]), &info); err != nil {
		return nil, err
	}
	if r.channels == 4 {
		inksToRGB(r.pix, info.inverted_cmyk != 0)
	}
	return r.gray(), nil
}

func runLibjpeg(data []byte, pixels *C.uchar, info *C.frame_jpeg_info) error {
	switch C.frame_jpeg_decode((*C.uchar)(&data[0]), C.size_t(len(data)), pixels, info) {
	case C.FRAME_JPEG_OK:
		return nil
	case C.FRAME_JPEG_CUT_SHORT:
		return io.ErrUnexpectedEOF
	case C.FRAME_JPEG_UNSUPPORTED:
		return unsupported("this kind of JPEG: %s", C.GoString(&info.message[0]))
	default:
		return errors.New(C.GoString(&info.message[0]))
	}
}

// inksToRGB overwrites the first three bytes of each CMYK pixel with its colour.
func inksToRGB(pix []byte, inverted bool) {
	var flip byte
	if !inverted {
		flip = 0xff
	}
	for ; len(pix) >= 4; pix = pix[4:] {
		paper := uint(pix[3] ^ flip)
		for c := range 3 {
			pix[c] = byte(uint(pix[c]^flip) * paper / 255)
		}
	}
}
