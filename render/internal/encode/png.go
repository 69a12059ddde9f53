package encode

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"

	"github.com/dotmark/dotmark/render/internal/plan"
)

// pngHeader is the length of the signature and the IHDR chunk, after which pHYs may come.
const pngHeader = 8 + 25

type pngEncoder struct {
	onePage
	raster
	file    bytes.Buffer
	scratch *png.EncoderBuffer
}

// PNG writes a one-bit image that carries its resolution.
func PNG(job Job) Encoder { return &pngEncoder{raster: newRaster(job)} }

func (e *pngEncoder) Page(out *Output, marks []plan.Placed) {
	e.blank(image.Rectangle{Max: Pixels(e.Job)})
	for _, m := range marks {
		e.mark(m)
		out.fail(e.caption(m))
	}
	e.file.Reset()
	if err := (&png.Encoder{BufferPool: e}).Encode(&e.file, &e.bitmap); err != nil {
		out.fail(err)
		return
	}
	out.text(string(e.file.Next(pngHeader)), string(e.resolution()), e.file.String())
}

// resolution returns the pHYs chunk, which image/png does not write.
func (e *pngEncoder) resolution() []byte {
	const unitMetre = 1
	perMetre := uint32(plan.Round(1000 / e.Device.Step))
	chunk := []byte("\x00\x00\x00\x09pHYs")
	chunk = binary.BigEndian.AppendUint32(chunk, perMetre)
	chunk = append(binary.BigEndian.AppendUint32(chunk, perMetre), unitMetre)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
}

// Get and Put keep the compressor from one file to the next.
func (e *pngEncoder) Get() *png.EncoderBuffer  { return e.scratch }
func (e *pngEncoder) Put(b *png.EncoderBuffer) { e.scratch = b }
