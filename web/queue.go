package web

import (
	"sync/atomic"

	"github.com/dotmark/dotmark/internal/record"
)

// queueBytes is the memory for frames under way, beyond one of the largest size.
const queueBytes = 32 << 20

// A queue bounds the frames under way, by number and by bytes. It refuses at once
// when full: a camera would rather know than wait.
type queue struct {
	maxFrames, maxBytes int64
	frames, bytes       atomic.Int64
}

func newQueue(frames int, largest int64) *queue {
	return &queue{maxFrames: int64(frames), maxBytes: largest + queueBytes}
}

var errOverloaded = record.Errorf(record.Overloaded, "too many frames are waiting; this one was not logged, so send it again")

// A ticket is one frame's place in the queue.
type ticket struct {
	queue *queue
	bytes int64
}

func (q *queue) enter() (*ticket, error) {
	if q.frames.Add(1) > q.maxFrames {
		q.frames.Add(-1)
		return nil, errOverloaded
	}
	return &ticket{queue: q}, nil
}

// reserve grows the ticket to a total of size bytes.
func (t *ticket) reserve(size int64) error {
	more := size - t.bytes
	if more <= 0 {
		return nil
	}
	if t.queue.bytes.Add(more) > t.queue.maxBytes {
		t.queue.bytes.Add(-more)
		return errOverloaded
	}
	t.bytes = size
	return nil
}

func (t *ticket) leave() {
	t.queue.bytes.Add(-t.bytes)
	t.queue.frames.Add(-1)
}
