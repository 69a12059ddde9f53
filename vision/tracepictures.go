package vision

import (
	"image"
	"image/color"
	"image/draw"
	"slices"
)

// drawOctaves lays the halved frames side by side.
func drawOctaves(p *pyramid) image.Image {
	if len(p.octaves) < 2 {
		return image.NewGray(image.Rect(0, 0, 1, 1))
	}
	out := image.NewGray(image.Rect(0, 0, p.octaves[0].width+len(p.octaves), p.octaves[1].height))
	left := 0
	for _, l := range p.octaves[1:] {
		bounds := image.Rect(0, 0, l.width, l.height)
		draw.Draw(out, bounds.Add(image.Pt(left, 0)), &image.Gray{Pix: l.pixels, Stride: l.width, Rect: bounds}, image.Point{}, draw.Src)
		left += l.width
	}
	return out
}

// drawResponse shows the level of the first site visited: dark blobs black and light ones white.
func (t *trace) drawResponse() image.Image {
	if len(t.sites) == 0 {
		return image.NewGray(image.Rect(0, 0, 1, 1))
	}
	first := t.sites[0]
	out := image.NewGray(image.Rect(0, 0, first.level.width, first.level.height))
	for i, v := range first.level.response.values {
		out.Pix[i] = uint8(clamp(128-128*float64(v)/first.strength, 0, 255))
	}
	return out
}

// drawFields lays straightened fields in rows, with their dots ringed and their doubtful cells marked.
func drawFields(fields []*field) image.Image {
	const perRow, zoom = 6, 4 // fields; pixels per sample
	slot := 1
	for _, f := range fields {
		slot = max(slot, (f.stride+1)*zoom)
	}
	corner := func(i int) image.Point { return image.Pt(i%perRow, i/perRow).Mul(slot) }
	count := max(len(fields), 1)
	sheet := image.NewGray(image.Rect(0, 0, min(count, perRow)*slot, (count+perRow-1)/perRow*slot))
	for i, f := range fields {
		low, high := slices.Min(f.samples), slices.Max(f.samples)
		for j, v := range f.samples {
			at := corner(i).Add(image.Pt(j%f.stride, j/f.stride).Mul(zoom))
			grey := image.NewUniform(color.Gray{uint8(255 * (v - low) / (high - low + 1e-9))})
			draw.Draw(sheet, image.Rectangle{at, at.Add(image.Pt(zoom, zoom))}, grey, image.Point{}, draw.Src)
		}
	}
	return paintOver(sheet, func(c *canvas) {
		c.pen = 1
		for i, f := range fields {
			for j, each := range f.cells {
				at := cellVec(corner(i)).plus(cellVec(image.Pt(j%f.side, j/f.side).Mul(perCell)).plus(vec{patchSide / 2.0, patchSide / 2.0}).times(zoom))
				if each.evidence >= erasedBelow {
					c.ring(at, perCell*zoom/2, c.pen, green)
				} else if each.evidence > -erasedBelow {
					c.ring(at, zoom, c.pen, amber)
				}
			}
		}
	})
}
