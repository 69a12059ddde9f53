package frame

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"runtime"

	"gocv.io/x/gocv"
)

const (
	// previewQuality keeps dots of three pixels readable in a kept picture.
	previewQuality = 90
	// jpegMaxSide is the longest side, in pixels, that libjpeg writes.
	jpegMaxSide = 65500
)

// EncodeJPEG returns img as a JPEG file, shrunk if need be so that neither side
// is longer than maxSide. A maxSide of 0 keeps the size, as far as JPEG allows.
func EncodeJPEG(img *image.Gray, maxSide int) ([]byte, error) {
	if img == nil || img.Rect.Empty() {
		return nil, malformed("the picture is empty")
	}
	if maxSide <= 0 || maxSide > jpegMaxSide {
		maxSide = jpegMaxSide
	}
	var file []byte
	err := withMat(img, func(src gocv.Mat) error {
		if long := max(src.Cols(), src.Rows()); long > maxSide {
			small := gocv.NewMat()
			defer release(&small)
			size := image.Pt(max(1, src.Cols()*maxSide/long), max(1, src.Rows()*maxSide/long))
			gocv.Resize(src, &small, size, 0, 0, gocv.InterpolationArea)
			src = small
		}
		buffer, err := gocv.IMEncodeWithParams(gocv.JPEGFileExt, src, []int{gocv.IMWriteJpegQuality, previewQuality})
		if err != nil {
			return fmt.Errorf("encoding JPEG: %w", err)
		}
		defer buffer.Close()
		file = bytes.Clone(buffer.GetBytes())
		return nil
	})
	return file, err
}

// decodeWithOpenCV decodes an 8-bit file whose size the caller has checked.
func decodeWithOpenCV(data []byte) (*image.Gray, error) {
	mat, err := gocv.IMDecode(data, gocv.IMReadAnyColor|gocv.IMReadIgnoreOrientation)
	if err != nil {
		return nil, err
	}
	defer release(&mat)
	if mat.Empty() {
		return nil, errors.New("its pixels cannot be decoded")
	}
	return matToGray(mat)
}

// demosaic interpolates a Bayer mosaic, which would otherwise look like a fine
// lattice of dots.
func demosaic(mosaic *image.Gray, code gocv.ColorConversionCode) (img *image.Gray, err error) {
	const neighbourhood = 3 // pixels a side that interpolation needs
	if min(mosaic.Rect.Dx(), mosaic.Rect.Dy()) < neighbourhood {
		return mosaic, nil
	}
	err = withMat(mosaic, func(src gocv.Mat) error {
		colour := gocv.NewMat()
		defer release(&colour)
		gocv.CvtColor(src, &colour, code)
		img, err = matToGray(colour)
		return err
	})
	return img, err
}

// matToGray copies a non-empty 8-bit Mat of one or three channels.
func matToGray(mat gocv.Mat) (*image.Gray, error) {
	pix, err := mat.DataPtrUint8()
	if err != nil {
		return nil, err
	}
	r := raster{pix: pix, width: mat.Cols(), height: mat.Rows(), channels: mat.Channels()}
	r.stride = r.width * r.channels
	if r.channels == 1 {
		r.pix = bytes.Clone(pix)
	}
	return r.gray(), nil
}

// withMat lends use a Mat that shows the pixels of a non-empty img.
func withMat(img *image.Gray, use func(gocv.Mat) error) error {
	r := raster{pix: img.Pix, width: img.Rect.Dx(), height: img.Rect.Dy(), stride: img.Stride, channels: 1}
	pix := r.gray().Pix
	mat, err := gocv.NewMatFromBytes(r.height, r.width, gocv.MatTypeCV8UC1, pix)
	if err != nil {
		return err
	}
	defer runtime.KeepAlive(pix)
	defer release(&mat)
	return use(mat)
}

// release frees a Mat. Its Close never fails.
func release(mat *gocv.Mat) { _ = mat.Close() }
