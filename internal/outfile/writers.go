package outfile

import (
	"path/filepath"
	"sync"
	"sync/atomic"
)

const (
	// maxWriters is as many as one goroutine that draws can feed.
	maxWriters = 4
	// A bundle is handed over at either size. Waking a writer costs as much as a small file.
	bundleFiles = 64
	bundleBytes = 256 << 10
)

// bundle is several files, end to end.
type bundle struct {
	names   []string
	ends    []int
	content []byte
}

// writers create files while the next ones are drawn.
type writers struct {
	filling    *bundle
	full, free chan *bundle
	running    sync.WaitGroup
	failure    atomic.Pointer[error]
}

// startWriters starts a writer for each folder. They may all be the same.
func startWriters(folders []string) *writers {
	n := len(folders)
	w := &writers{filling: &bundle{}, full: make(chan *bundle, n), free: make(chan *bundle, n+1)}
	for _, folder := range folders {
		w.free <- &bundle{}
		w.running.Go(func() { w.work(folder) })
	}
	return w
}

func (w *writers) work(folder string) {
	for b := range w.full {
		start := 0
		for i, name := range b.names {
			if err := create(filepath.Join(folder, name), b.content[start:b.ends[i]]); err != nil {
				w.failure.CompareAndSwap(nil, &err)
				break
			}
			start = b.ends[i]
		}
		w.free <- &bundle{b.names[:0], b.ends[:0], b.content[:0]}
	}
}

// add may return the error of an earlier file.
func (w *writers) add(name string, content []byte) error {
	b := w.filling
	b.content = append(b.content, content...)
	b.names, b.ends = append(b.names, name), append(b.ends, len(b.content))
	if len(b.names) >= bundleFiles || len(b.content) >= bundleBytes {
		w.full <- b
		w.filling = <-w.free
	}
	return w.err()
}

func (w *writers) wait() error {
	w.full <- w.filling
	close(w.full)
	w.running.Wait()
	return w.err()
}

func (w *writers) err() error {
	if err := w.failure.Load(); err != nil {
		return *err
	}
	return nil
}
