package frame

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"

	"golang.org/x/image/tiff"
)

// The tags that are looked at before package tiff sees the file.
const (
	tiffWidth           = 256
	tiffHeight          = 257
	tiffCompression     = 259
	tiffFillOrder       = 266
	tiffSamplesPerPixel = 277
	tiffPlanes          = 284
	tiffTileWidth       = 322
	tiffTileHeight      = 323
	tiffExtraSamples    = 338
)

func decodeTIFF(data []byte, l Limits) (*image.Gray, error) {
	if feature := misreadTIFFFeature(data); feature != "" {
		return nil, unsupportedTIFF(feature)
	}
	// Tiles are decoded whole, however little of them the picture uses.
	if w, h := tiffTag(data, tiffTileWidth), tiffTag(data, tiffTileHeight); w > 0 && h > 0 {
		if err := l.checkSize(roundUp(tiffTag(data, tiffWidth), w), roundUp(tiffTag(data, tiffHeight), h)); err != nil {
			return nil, err
		}
	}
	img, err := decodeInGo(withFourthSampleAsAlpha(data), l, tiff.DecodeConfig, tiff.Decode)
	if feature, ok := errors.AsType[tiff.UnsupportedError](err); ok {
		return nil, unsupportedTIFF(string(feature))
	}
	return img, err
}

// misreadTIFFFeature names what package tiff would turn into wrong pixels or a misleading error.
func misreadTIFFFeature(data []byte) string {
	const fax3, fax4, oldJPEG, jpeg, lowBitFirst, separate = 3, 4, 6, 7, 2, 2
	switch compression := tiffTag(data, tiffCompression); {
	case compression == jpeg || compression == oldJPEG:
		return "JPEG compression"
	case tiffTag(data, tiffPlanes) == separate && tiffTag(data, tiffSamplesPerPixel) > 1:
		return "a plane for each colour"
	case tiffTag(data, tiffFillOrder) == lowBitFirst && compression != fax3 && compression != fax4:
		return "reversed bit order"
	}
	return ""
}

func unsupportedTIFF(feature string) error {
	return unsupported("this kind of TIFF (%s); save it as plain grey or RGB of 8 or 16 bits, uncompressed or with LZW", feature)
}

func roundUp(n, step int) int { return (n + step - 1) / step * step }

// withFourthSampleAsAlpha gives a meaning to an "unspecified" sample after RGB,
// which package tiff refuses. Programs that write one mean transparency or padding.
func withFourthSampleAsAlpha(data []byte) []byte {
	const alpha = 2
	if entry, _ := tiffEntry(data, tiffExtraSamples); entry == nil || tiffTag(data, tiffExtraSamples) != 0 {
		return data
	}
	data = bytes.Clone(data)
	entry, order := tiffEntry(data, tiffExtraSamples)
	order.PutUint16(entry[8:], alpha)
	return data
}

// tiffTag returns a whole number from a TIFF file or an EXIF block, or 0 if it is missing.
func tiffTag(block []byte, tag uint16) int {
	const long = 4 // the type of a 32-bit value
	switch entry, order := tiffEntry(block, tag); {
	case entry == nil:
		return 0
	case order.Uint16(entry[2:]) == long:
		return int(order.Uint32(entry[8:]))
	default:
		return int(order.Uint16(entry[8:]))
	}
}

// tiffEntry finds a tag in the first directory. A broken directory has no tags:
// broken metadata is no reason to refuse a picture.
func tiffEntry(block []byte, tag uint16) ([]byte, binary.ByteOrder) {
	const entrySize = 12 // bytes: tag, type, count and value
	block = bytes.TrimPrefix(block, []byte(exifPrefix))
	if len(block) < 8 {
		return nil, nil
	}
	var order binary.ByteOrder = binary.LittleEndian
	if block[0] == 'M' {
		order = binary.BigEndian
	}
	directory := int64(order.Uint32(block[4:]))
	if directory+2 > int64(len(block)) {
		return nil, nil
	}
	entries := block[directory+2:]
	for n := order.Uint16(block[directory:]); n > 0 && len(entries) >= entrySize; n-- {
		if order.Uint16(entries) == tag {
			return entries[:entrySize], order
		}
		entries = entries[entrySize:]
	}
	return nil, nil
}
