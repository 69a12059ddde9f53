package readfiles

import (
	"errors"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"

	"github.com/dotmark/dotmark/vision"
)

// pictureSuffix keeps a picture from overwriting a frame, and from being taken for one.
const pictureSuffix = ".read.png"

func (j *Job) makePictureDir() (err error) {
	switch {
	case j.PictureDir != "":
		err = os.MkdirAll(j.PictureDir, 0o777)
	case j.Options.Trace:
		j.PictureDir, err = os.MkdirTemp("", "dotmark-trace-")
	}
	if err != nil {
		return fmt.Errorf("making the folder for pictures: %w", err)
	}
	return nil
}

// savePictures returns the paths of the annotated frame and of each stage's
// picture, with "" for a stage that has none.
func (j Job) savePictures(label string, img *image.Gray, result vision.Result) ([]string, error) {
	stem := filepath.Join(j.PictureDir, label)
	paths := make([]string, 1+len(result.Stages))
	paths[0] = stem + pictureSuffix
	err := savePNG(paths[0], vision.Annotate(img, result))
	for i, stage := range result.Stages {
		if err == nil && stage.Picture != nil {
			paths[1+i] = fmt.Sprintf("%s.%d-%s%s", stem, 1+i, strings.ReplaceAll(stage.Name, " ", "-"), pictureSuffix)
			err = savePNG(paths[1+i], stage.Picture)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("saving a picture: %w", err)
	}
	return paths, nil
}

func savePNG(path string, img image.Image) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	return errors.Join(encoder.Encode(file, img), file.Close())
}
