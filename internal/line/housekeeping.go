package line

import (
	"context"
	"errors"
	"time"
)

const (
	// backgroundTimeout ends a step of background work that a silent network would hold forever.
	backgroundTimeout = time.Minute
	houseInterval     = time.Minute
	// housePause is how long new pictures may overstep their limit.
	housePause = time.Second
	// answerAge is how long an Idempotency-Key holds. A frame's holds for good.
	answerAge = 30 * 24 * time.Hour
	// fineTallyAge is how far back statistics have steps below ten minutes.
	fineTallyAge = 7 * 24 * time.Hour
)

// keepHouse deletes what has a limit. Frames and reads have none.
func (l *Line) keepHouse(ctx context.Context) {
	for {
		pictured := l.pictured.next()
		if !l.away.Load() {
			l.warn("cannot delete what has expired", l.prune(ctx))
		}
		if !pause(ctx, housePause, nil) || !pause(ctx, min(houseInterval, l.config.PictureAge), pictured) {
			return
		}
	}
}

func (l *Line) prune(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, backgroundTimeout)
	defer cancel()
	return errors.Join(
		l.store.PrunePictures(ctx, now().Add(-l.config.PictureAge), l.config.PictureBytes),
		l.store.PruneAnswers(ctx, now().Add(-answerAge)),
		l.store.PruneTallies(ctx, now().Add(-fineTallyAge)),
	)
}

// warn logs a failure that no caller waits for.
func (l *Line) warn(message string, err error) {
	if err != nil && !errors.Is(err, context.Canceled) {
		l.log.Warn(message, "error", err)
	}
}
