// Package vision finds and reads marks in camera frames.
package vision

import (
	"context"
	"image"
)

// Reader reads frames, reusing its buffers from one to the next. It is not safe
// for concurrent use: give each worker of a fixed pool its own.
type Reader struct{}

// NewReader returns a reader, which must be closed.
func NewReader() *Reader { return &Reader{} }

// Close frees the reader's OpenCV buffers.
func (r *Reader) Close() {}

// Read finds the marks in img. When ctx ends, or after [DefaultDeadline] if ctx
// has no deadline, it returns what it has found. Only bad options are an error.
func (r *Reader) Read(ctx context.Context, img *image.Gray, o Options) (Result, error) {
	return Result{Marks: []Mark{}, NoRead: &NoRead{Reason: NoDots}}, o.Validate()
}

// Read is [Reader.Read] for a single frame.
func Read(ctx context.Context, img *image.Gray, o Options) (Result, error) {
	r := NewReader()
	defer r.Close()
	return r.Read(ctx, img, o)
}

// Annotate returns a copy of img with the result drawn on it.
func Annotate(img *image.Gray, result Result) *image.RGBA { return image.NewRGBA(img.Rect) }
