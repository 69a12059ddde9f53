package render

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/render/internal/encode"
	"github.com/dotmark/dotmark/render/internal/plan"
	"github.com/dotmark/dotmark/render/internal/units"
)

// Marks is a sequence of marks that gives the same ones each time it is run. An error ends it.
type Marks = iter.Seq2[Mark, error]

// List returns the given marks.
func List(marks ...Mark) Marks {
	return func(yield func(Mark, error) bool) {
		for _, m := range marks {
			if !yield(m, nil) {
				return
			}
		}
	}
}

// Range returns a mark for each ID of a range.
func Range(r dotcode.Range) Marks {
	return func(yield func(Mark, error) bool) {
		for id, ok := r.First, true; ok && id.Cmp(r.Last) <= 0; id, ok = id.Add(1) {
			if !yield(Mark{ID: id}, nil) {
				return
			}
		}
	}
}

// Batch is a run of marks that have been checked and laid out. It holds none of
// them: each way of writing it runs the sequence again.
type Batch struct {
	renderer *Renderer
	marks    Marks
	job      encode.Job
	text     plan.TextSize
}

// Batch checks every mark and makes room for the longest caption, so that all
// marks of the run sit alike. It does not look for duplicates.
func (r *Renderer) Batch(ctx context.Context, marks Marks) (*Batch, error) {
	b := &Batch{renderer: r, marks: marks}
	count, captioned := 0, false
	err := b.eachMark(ctx, func(m plan.Mark) error {
		count++
		b.text, captioned = r.including(b.text, m), captioned || len(m.Caption) > 0
		return nil
	})
	if err != nil {
		return nil, err
	}
	if count == 0 {
		return nil, invalidf("the batch has no marks")
	}
	if b.job, err = r.job(r.batchArrangement(), b.text, count); err != nil {
		return nil, err
	}
	b.job.Captioned = captioned
	return b, nil
}

// batchArrangement puts a PDF batch on A4 unless its pages are otherwise given.
func (r *Renderer) batchArrangement() plan.Arrangement {
	a := r.config.arrangement
	if r.config.format == PDF && r.config.firstGiven("sheet", "label", "columns", "rows") == "" {
		a.Paper = plan.A4
	}
	return a
}

func (b *Batch) eachMark(ctx context.Context, use func(plan.Mark) error) error {
	for m, err := range b.marks {
		if err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		mark, err := b.renderer.prepare(m)
		if errors.Is(err, ErrInvalid) {
			return fmt.Errorf("ID %v: %w", m.ID, err)
		} else if err != nil {
			return err
		}
		if err := use(mark); err != nil {
			return err
		}
	}
	return nil
}

var errChanged = errors.New("the marks changed after they were checked")

func (b *Batch) eachPage(ctx context.Context, use func([]plan.Placed) error) error {
	var page []plan.Placed
	done := 0
	err := b.eachMark(ctx, func(m plan.Mark) error {
		if done == b.Len() || b.renderer.including(b.text, m) != b.text {
			return errChanged
		}
		place := (b.job.Skip + done) % b.job.Places()
		page = append(page, plan.Placed{Mark: m, Place: place, Centre: b.job.Centre(place)})
		if done++; place < b.job.Places()-1 && done < b.Len() {
			return nil
		}
		full := page
		page = page[:0]
		return use(full)
	})
	if err == nil && done < b.Len() {
		return errChanged
	}
	return err
}

// Len returns the number of marks.
func (b *Batch) Len() int { return b.job.Count }

// Pages returns the number of sheets, labels or fixture loads.
func (b *Batch) Pages() int { return b.job.Pages() }

// Notes returns [Renderer.Notes] and the layout.
func (b *Batch) Notes() []string {
	notes, j := b.renderer.Notes(), b.job
	size := units.Size(j.Size.X, j.Size.Y)
	switch {
	case j.Places() > 1:
		notes = append(notes, fmt.Sprintf("%d columns by %d rows, %s apart, on %s", j.Columns, j.Rows, units.Size(j.Step.X, j.Step.Y), size))
	case b.text.Lines > 0 && !j.Labelled:
		notes = append(notes, size+" with the caption")
	}
	if b.renderer.config.format.among(machines...) {
		centre := j.Machine(j.Centre(j.Skip))
		notes = append(notes, fmt.Sprintf("centre of the first mark at X %s, Y %s", units.MM(centre.X), units.MM(centre.Y)))
	}
	return notes
}

// zipped reports whether the batch takes a file for each page. A fixture whose
// rows hold the whole batch is one file, and so is every paged format.
func (b *Batch) zipped() bool {
	c := b.renderer.config
	fixture := c.firstGiven("columns", "rows") != ""
	return !c.format.info().paged && (!fixture || b.Pages() > 1)
}

// ContentType returns the media type of what [Batch.Write] writes.
func (b *Batch) ContentType() string {
	if b.zipped() {
		return "application/zip"
	}
	return b.renderer.config.format.ContentType()
}

// Extension returns the file extension, without the dot, of what [Batch.Write] writes.
func (b *Batch) Extension() string {
	if b.zipped() {
		return "zip"
	}
	return b.renderer.config.format.Extension()
}

// Write streams the batch as one file if the format allows: PDF, ZPL, CSV and
// text always do, the others for one fixture load. Otherwise it is [Batch.WriteZip].
func (b *Batch) Write(ctx context.Context, w io.Writer) error {
	if b.zipped() {
		return b.WriteZip(ctx, w)
	}
	job := b.job
	job.Stream = true
	encoder := b.renderer.config.format.info().newEncoder(job)
	var out encode.Output
	out.Reset(w)
	encoder.Begin(&out)
	err := b.eachPage(ctx, func(page []plan.Placed) error {
		encoder.Page(&out, page)
		return out.Err()
	})
	if err != nil {
		return err
	}
	encoder.End(&out)
	return out.Flush()
}

// WriteZip streams an archive of the files of [Batch.EachFile].
func (b *Batch) WriteZip(ctx context.Context, w io.Writer) error {
	archive, now := zip.NewWriter(w), time.Now()
	err := b.EachFile(ctx, func(name string, content []byte) error {
		file, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: now})
		if err == nil {
			_, err = file.Write(content)
		}
		return err
	})
	if err != nil {
		return err
	}
	return archive.Close()
}

// EachFile calls use with a file for each page, named after its first and last
// ID, as in "17.svg" or "17-40.dxf". The content is valid only during the call.
func (b *Batch) EachFile(ctx context.Context, use func(name string, content []byte) error) error {
	format := b.renderer.config.format
	encoder, extension := format.info().newEncoder(b.job), "."+format.Extension()
	var out encode.Output
	var file bytes.Buffer
	return b.eachPage(ctx, func(page []plan.Placed) error {
		file.Reset()
		if err := writeFile(&file, encoder, &out, page); err != nil {
			return err
		}
		name := page[0].ID.String()
		if len(page) > 1 {
			name += "-" + page[len(page)-1].ID.String()
		}
		return use(name+extension, file.Bytes())
	})
}
