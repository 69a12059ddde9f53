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
	// viewInterval is how often views that nobody asks for are saved, for a restart.
	viewInterval = time.Minute
	// Instances look for each other's requests every viewPoll, and wait viewWait for an answer.
	viewPoll, viewWait = 250 * time.Millisecond, time.Second
	// viewBudget is the bytes of unsaved images at which they are saved early.
	viewBudget = 48 << 20
)

// views holds each station's latest frame until it is asked for or due to be
// saved, since compressing every frame would cost as much as reading it.
type views struct {
	mu      sync.Mutex
	unsaved map[string]unsavedView
	bytes   int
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
	v.bytes += len(s.image.Pix)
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

func (v *views) stations() (names []string, crowded bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	return slices.Collect(maps.Keys(v.unsaved)), v.bytes > viewBudget
}

// Latest returns the last frame that a station logged; an earlier one if the
// instance that took it has gone.
func (l *Line) Latest(ctx context.Context, name string) (record.View, error) {
	station, err := l.store.Station(ctx, name)
	if err != nil {
		return record.View{}, err
	}
	for began := time.Now(); ; pause(ctx, viewPoll/4, nil) {
		if err := l.saveView(ctx, name); err != nil {
			return record.View{}, err
		}
		view, err := l.store.View(ctx, name)
		if !view.Frame.At.Before(station.LastFrameAt) || !l.store.Remote() || time.Since(began) > viewWait {
			return view, err
		}
		if err := l.store.RequestView(ctx, name, now()); err != nil {
			return view, err
		}
	}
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
	for running, savedAll := true, time.Now(); running; {
		running = pause(ctx, viewPoll, nil)
		stations, crowded := l.views.stations()
		if len(stations) == 0 || l.away.Load() {
			continue
		}
		if crowded || !running || time.Since(savedAll) > viewInterval {
			savedAll = time.Now()
		} else {
			stations = l.requestedViews(ctx)
		}
		for _, station := range stations {
			l.warn("cannot save a station's latest frame", l.saveView(ctx, station))
		}
	}
}

func (l *Line) requestedViews(ctx context.Context) []string {
	if !l.store.Remote() {
		return nil
	}
	ctx, cancel := l.patience(ctx)
	defer cancel()
	stations, err := l.store.RequestedViews(ctx, now().Add(-viewWait))
	l.warn("cannot look for other instances' requests", err)
	return stations
}
