package line

import (
	"context"
	"errors"
	"io"
	"maps"
	"net"
	"strconv"
	"time"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/record"
	"github.com/dotmark/dotmark/render"
	"github.com/dotmark/dotmark/storage"
)

// A print job may take printBase, and printPerLabel more for each label, since a
// printer takes data no faster than it prints.
const printBase, printPerLabel = 30 * time.Second, time.Second

// Selection names the marks to draw: a batch's, or any IDs.
type Selection struct {
	Batch   int64           `json:"batch,string,omitempty"`
	IDs     []dotcode.Range `json:"ids,omitempty" doc:"IDs, or ranges such as 10-19."`
	Profile string          `json:"profile,omitempty" doc:"For ids. If left out, the one they were issued with, else 9x9."`
}

// Labels are marks that have been checked and can be written.
type Labels struct {
	*render.Batch
	Warnings []string
}

// Mark returns a renderer that can draw id, and warnings.
func (l *Line) Mark(ctx context.Context, id dotcode.ID, profileName string, format render.Format, settings map[string][]string) (*render.Renderer, []string, error) {
	ids := []dotcode.ID{id}
	profile, err := l.profileFor(ctx, profileName, ids)
	if err != nil {
		return nil, nil, err
	}
	renderer, err := render.New(format, profile, settings)
	if err == nil {
		err = renderer.Check(render.Mark{ID: id})
	}
	return renderer, weakWarning(profile, ids), explainRender(err)
}

// Labels lays out the selected marks.
func (l *Line) Labels(ctx context.Context, s Selection, format render.Format, settings map[string][]string) (Labels, error) {
	ids, profile, err := l.selected(ctx, s)
	if err != nil {
		return Labels{}, err
	}
	renderer, err := render.New(format, profile, settings)
	if err != nil {
		return Labels{}, explainRender(err)
	}
	marks := make([]render.Mark, len(ids))
	for i, id := range ids {
		marks[i].ID = id
	}
	batch, err := renderer.Batch(ctx, render.List(marks...))
	return Labels{batch, weakWarning(profile, ids)}, explainRender(err)
}

func explainRender(err error) error {
	if errors.Is(err, render.ErrInvalid) || errors.Is(err, dotcode.ErrOutOfRange) || errors.Is(err, dotcode.ErrNoMark) {
		return invalid("%v", err)
	}
	return err
}

func (l *Line) selected(ctx context.Context, s Selection) (ids []dotcode.ID, _ *dotcode.Profile, err error) {
	if (s.Batch == 0) == (len(s.IDs) == 0) || s.Batch != 0 && s.Profile != "" {
		return nil, nil, invalid("give either a batch, or ids and perhaps their profile")
	}
	if s.Batch != 0 {
		batch, err := l.store.Batch(ctx, s.Batch)
		if err != nil {
			return nil, nil, err
		}
		for _, part := range batch.Parts {
			ids = append(ids, part.ID)
		}
		s.Profile = batch.Profile
	} else if ids, err = expand(s.IDs); err != nil {
		return nil, nil, err
	}
	profile, err := l.profileFor(ctx, s.Profile, ids)
	return ids, profile, err
}

func expand(ranges []dotcode.Range) (ids []dotcode.ID, err error) {
	for _, r := range ranges {
		for id, fits := r.First, true; fits && r.Contains(id); id, fits = id.Add(1) {
			if ids = append(ids, id); len(ids) > MaxBatch {
				return nil, invalid("that is more than %d marks", MaxBatch)
			}
		}
	}
	if id, twice := duplicate(ids); twice {
		return nil, invalid("the ID %v is listed twice", id)
	}
	return ids, nil
}

// profileFor keeps a reprinted label from being judged wrong_profile.
func (l *Line) profileFor(ctx context.Context, name string, ids []dotcode.ID) (*dotcode.Profile, error) {
	s := l.site.Load()
	if name != "" {
		return s.profile(name)
	}
	var parts map[dotcode.ID]record.Part
	if !l.away.Load() {
		var err error
		if parts, err = l.store.PartsByID(ctx, ids); err != nil {
			return nil, err
		}
	}
	for _, id := range ids {
		own := parts[id].Profile
		if own == "" {
			own = seriesOf(s.series, id).Profile
		}
		if name == "" {
			name = own
		} else if own != "" && own != name {
			return nil, invalid("the IDs belong to two profiles, %s and %s; ask for them apart", name, own)
		}
	}
	return s.profile(name)
}

// Printers returns the printers by name.
func (l *Line) Printers(ctx context.Context) ([]record.Printer, error) { return l.store.Printers(ctx) }

// PutPrinter creates or replaces a printer.
func (l *Line) PutPrinter(ctx context.Context, p record.Printer) (_ record.Printer, err error) {
	if err := checkName("printer", p.Name); err != nil {
		return p, err
	}
	if err := checkText("address", p.Address, maxText); err != nil {
		return p, err
	}
	if p.Address, err = render.PrinterAddress(p.Address); err != nil {
		return p, explainRender(err)
	}
	host, _, _ := net.SplitHostPort(p.Address)
	if err := l.config.Guard.CheckHost(host); err != nil {
		return p, invalid("%v", err)
	}
	return p, l.store.PutPrinter(ctx, p)
}

// DeletePrinter forgets a printer.
func (l *Line) DeletePrinter(ctx context.Context, name string) error {
	return l.store.DeletePrinter(ctx, name)
}

// Job tells what a printer was sent.
type Job struct {
	Labels   int      `json:"labels"`
	Warnings []string `json:"warnings,omitempty"`
}

// Print sends labels to a printer. With an Idempotency-Key it does so at most
// once, since two labels with one ID make two parts with one ID.
func (l *Line) Print(ctx context.Context, c *Caller, printerName string, s Selection, settings map[string][]string) (Job, error) {
	printer, err := l.store.Printer(ctx, printerName)
	if err != nil {
		return Job{}, err
	}
	all := map[string][]string{}
	maps.Copy(all, settings)
	all["dpi"] = []string{strconv.Itoa(printer.DPI)}
	labels, err := l.Labels(ctx, s, render.ZPL, all)
	if err != nil {
		return Job{}, err
	}
	// An empty job is remembered first, and stands for one whose end is not known.
	earlier, err := once(ctx, l, c, func(*storage.Tx) (Job, error) { return Job{}, nil })
	if c.Replayed && err == nil && earlier.Labels == 0 {
		err = conflict("this job was begun before and may have printed in part; look at the printer, then use a new Idempotency-Key")
	}
	if c.Replayed || err != nil {
		return earlier, err
	}
	job := Job{labels.Len(), labels.Warnings}
	begun, err := l.sendLabels(ctx, printer, labels)
	l.warn("cannot note the end of a print job", l.settleJob(ctx, c, job, begun, err == nil))
	return job, err
}

func (l *Line) sendLabels(ctx context.Context, printer record.Printer, labels Labels) (begun bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, printBase+time.Duration(labels.Len())*printPerLabel)
	defer cancel()
	err = render.Send(ctx, l.config.Guard.Dial, printer.Address, func(w io.Writer) error {
		begun = true
		return labels.Write(ctx, w)
	})
	switch {
	case err == nil:
		return true, nil
	case begun:
		return true, record.Errorf(record.TargetFailed, "printer %q broke off, and may have printed some labels: %v", printer.Name, err)
	}
	return false, record.Errorf(record.TargetFailed, "printer %q was not reached, and printed nothing: %v", printer.Name, err)
}

func (l *Line) settleJob(ctx context.Context, c *Caller, job Job, begun, done bool) error {
	if c.IdempotencyKey == "" || begun && !done {
		return nil
	}
	ctx, cancel := l.patience(ctx)
	defer cancel()
	return l.store.Update(ctx, func(tx *storage.Tx) error {
		if done {
			return c.remember(tx, job)
		}
		tx.DeleteAnswer(c.answerID())
		return nil
	})
}
