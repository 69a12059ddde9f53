package line

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/dotmark/dotmark/internal/record"
)

const (
	// Other instances see a station's latest frame this much later at most.
	sharedViewInterval = time.Second
	// With no other instance, saving only serves a restart, and wears the disk.
	soleViewInterval = time.Minute
	// viewBudget is the bytes of unsaved images at which they are saved early.
	viewBudget = 48 << 20
)

// views holds each station's latest frame until it is asked for or due to be
// saved, since compressing every frame would cost as much as reading it.
type views struct {
	mu      sync.Mutex
	unsaved map[string]unsavedView
	bytes   int
	crowded signal
	// saving makes a request wait for a save of the view that it is about to load.
	saving sync.Mutex
}

type unsavedView struct {
	frame record.Frame
	sight *sight
}

func (v *views) put(f record.Frame, s *sight) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if old, waiting := v.unsaved[f.Station]; waiting {
		if old.frame.At.After(f.At) {
			return
		}
		v.bytes -= len(old.sight.image.Pix)
	} else if v.bytes > 2*viewBudget {
		return // saving has fallen behind, and a picture on a screen is not worth the memory
	}
	if v.unsaved == nil {
		v.unsaved = map[string]unsavedView{}
	}
	v.unsaved[f.Station] = unsavedView{f, s}
	if v.bytes += len(s.image.Pix); v.bytes > viewBudget {
		v.crowded.raise()
	}
}

func (v *views) take(station string) (unsavedView, bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	view, waiting := v.unsaved[station]
	if waiting {
		delete(v.unsaved, station)
		v.bytes -= len(view.sight.image.Pix)
	}
	return view, waiting
}

func (v *views) stations() []string {
	v.mu.Lock()
	defer v.mu.Unlock()
	return slices.Collect(maps.Keys(v.unsaved))
}

// Latest returns the last frame that a station logged.
func (l *Line) Latest(ctx context.Context, station string) (record.View, error) {
	if err := l.saveView(ctx, station); err != nil {
		return record.View{}, err
	}
	return l.store.View(ctx, station)
}

func (l *Line) saveView(ctx context.Context, station string) error {
	l.views.saving.Lock()
	defer l.views.saving.Unlock()
	unsaved, waiting := l.views.take(station)
	if !waiting {
		return nil
	}
	view, err := unsaved.sight.view(unsaved.frame)
	if err != nil {
		return err
	}
	ctx, cancel := l.patience(ctx)
	defer cancel()
	return l.store.PutView(ctx, view)
}

func (l *Line) saveViews(ctx context.Context) {
	interval := soleViewInterval
	if l.store.Remote() {
		interval = sharedViewInterval
	}
	for running := true; running; {
		running = pause(ctx, interval, l.views.crowded.next())
		for _, station := range l.views.stations() {
			if !l.away.Load() {
				l.warn("cannot save a station's latest frame", l.saveView(ctx, station))
			}
		}
	}
}
