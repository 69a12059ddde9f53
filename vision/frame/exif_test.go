package frame_test

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"testing"
)

// storedAs is what a camera does to a scene that it tags with each orientation.
var storedAs = map[int]string{
	1: "", 2: "-flop", 3: "-rotate 180", 4: "-flip",
	5: "-rotate 90 -flop", 6: "-rotate 270", 7: "-rotate 90 -flip", 8: "-rotate 90",
}

var orientationNames = map[int]string{
	1: "TopLeft", 2: "TopRight", 3: "BottomRight", 4: "BottomLeft", 5: "LeftTop", 6: "RightTop", 7: "RightBottom", 8: "LeftBottom",
}

// tiffBlock is a TIFF header and one directory of 16-bit values, given as tag, value, tag, value.
func tiffBlock(order binary.AppendByteOrder, tags ...uint16) []byte {
	block := []byte("II")
	if order == binary.BigEndian {
		block = []byte("MM")
	}
	block = order.AppendUint16(order.AppendUint32(order.AppendUint16(block, 42), 8), uint16(len(tags)/2))
	for tag := range slices.Chunk(tags, 2) {
		block = order.AppendUint32(order.AppendUint16(order.AppendUint16(block, tag[0]), 3), 1)
		block = order.AppendUint16(order.AppendUint16(block, tag[1]), 0)
	}
	return order.AppendUint32(block, 0)
}

func exif(order binary.AppendByteOrder, orientation int) []byte {
	return tiffBlock(order, 0x0100, width, 0x0112, uint16(orientation))
}

func jpegWithEXIF(file, block []byte) []byte {
	header := binary.BigEndian.AppendUint16([]byte{0xff, 0xe1}, uint16(8+len(block)))
	return slices.Concat(file[:2], header, []byte("Exif\x00\x00"), block, file[2:])
}

func pngChunk(name string, data []byte) []byte {
	chunk := append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), append([]byte(name), data...)...)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
}

func pngWithEXIF(file, block []byte) []byte {
	const afterHeader = 33
	return slices.Concat(file[:afterHeader], pngChunk("eXIf", block), file[afterHeader:])
}

func webpWithEXIF(file, block []byte) []byte {
	file = slices.Concat(file, binary.LittleEndian.AppendUint32([]byte("EXIF"), uint32(len(block))), block)
	binary.LittleEndian.PutUint32(file[4:], uint32(len(file)-8))
	return file
}

func TestAllEightOrientationsShowTheScene(t *testing.T) {
	upright := pngFile(t, grey(0, 255))
	for mirrored, scene := range map[bool][]byte{false: upright, true: convert(t, upright, "-flop png")} {
		want := mustDecode(t, scene)
		for orientation, turn := range storedAs {
			stored := convert(t, scene, turn+" png")
			jpeg := convert(t, stored, "-quality 90 jpeg")
			little, big := exif(binary.LittleEndian, orientation), exif(binary.BigEndian, orientation)
			files := map[string][]byte{"JPEG": jpegWithEXIF(jpeg, little)}
			if !mirrored {
				files["JPEG big-endian"] = jpegWithEXIF(jpeg, big)
				files["PNG"] = pngWithEXIF(stored, big)
				files["WebP"] = webpWithEXIF(convert(t, stored, "-define webp:lossless=true webp"), little)
				files["TIFF"] = convert(t, stored, "-orient "+orientationNames[orientation]+" -type Grayscale tiff")
				// GraphicsMagick agrees on what the tag means.
				files["shown by a viewer"] = convert(t, files["JPEG"], "-auto-orient pgm")
			}
			for name, file := range files {
				t.Run(fmt.Sprintf("%s %d mirrored %v", name, orientation, mirrored), func(t *testing.T) {
					img := mustDecode(t, file)
					checkPixels(t, img, want, lossy)
					checkReads(t, img, mirrored)
				})
			}
		}
	}
}

func TestBrokenEXIFLeavesThePictureAsStored(t *testing.T) {
	file := convert(t, pngFile(t, grey(0, 255)), "jpeg")
	want := mustDecode(t, file)
	turned := exif(binary.LittleEndian, 6)
	for _, block := range [][]byte{
		nil, turned[:7], turned[:25], exif(binary.LittleEndian, 0), exif(binary.LittleEndian, 9), []byte("II*\x00\xff\xff\xff\xff"),
	} {
		checkPixels(t, mustDecode(t, jpegWithEXIF(file, block)), want, exact)
	}
}
