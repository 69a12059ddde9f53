package frame

import (
	"bytes"
	"errors"
	"image"
	"image/gif"
	"io"

	"golang.org/x/image/tiff"
	"golang.org/x/image/webp"
)

func decodeTIFF(data []byte, l Limits) (*image.Gray, error) {
	img, err := decodeInGo(data, l, tiff.DecodeConfig, tiff.Decode)
	if feature, ok := errors.AsType[tiff.UnsupportedError](err); ok {
		return nil, unsupported("this kind of TIFF (%s); save it uncompressed or with LZW", string(feature))
	}
	return img, err
}

func decodeWebP(data []byte, l Limits) (*image.Gray, error) {
	if riffChunk(data, "ANIM") != nil {
		return nil, unsupported("this is an animated WebP; send one picture")
	}
	return decodeInGo(data, l, webp.DecodeConfig, webp.Decode)
}

func decodeGIF(data []byte, l Limits) (*image.Gray, error) {
	return decodeInGo(data, l, gif.DecodeConfig, gif.Decode)
}

// decodeInGo runs one of Go's image decoders, if the header is within the limits.
func decodeInGo(data []byte, l Limits,
	header func(io.Reader) (image.Config, error), pixels func(io.Reader) (image.Image, error),
) (*image.Gray, error) {
	config, err := header(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if err := l.checkSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	img, err := pixels(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if err := l.checkSize(img.Bounds().Dx(), img.Bounds().Dy()); err != nil {
		return nil, err
	}
	return toGray(img), nil
}
