package watch

import (
	"context"
	"errors"
	"io"
	"log"
	"net/url"
	"os"
	"reflect"
	"testing"
	"time"
)

func TestStoredFormsNeverChange(t *testing.T) {
	got, err := parseReport([]byte("dotmark-outbox 1\nk\nreference=a+b\nP5\n1"))
	if want := (report{"k", url.Values{"reference": {"a b"}}, []byte("P5\n1")}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	// printf 'file\0007\000' | sha256sum
	if got := digest("file", 7); got != "f574b6fda7a63fb48adc6d06d68de301" {
		t.Errorf("the digest is %s", got)
	}
}

func TestFullOutboxHoldsUpTheSource(t *testing.T) {
	box := must(openOutbox(t.TempDir(), log.New(io.Discard, "", 0)))
	defer box.close()
	box.limit = 1
	check(box.put(t.Context(), report{key: "a"}))
	soon, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if err := box.put(soon, report{key: "b"}); !errors.Is(err, context.DeadlineExceeded) || box.waiting() != 1 {
		t.Fatalf("got %v with %d waiting", err, box.waiting())
	}
	check(box.remove())
	check(box.put(t.Context(), report{key: "b"}))
	if e, _ := box.oldest(t.Context()); must(parseReport(must(os.ReadFile(e.path)))).key != "b" {
		t.Errorf("the oldest is %v", e)
	}
}

func TestJournalForgetsFilesThatAreGone(t *testing.T) {
	dir := t.TempDir()
	j := must(openJournal(dir))
	stays, later := &sighting{name: "stays"}, &sighting{name: "later"}
	check(j.add(stays))
	for i := range int64(2 * staleEntries) {
		check(j.add(&sighting{version: version{size: i}}))
	}
	check(j.compact(map[string]*sighting{"stays": stays, "later": later}))
	if j.has(later) {
		t.Error("a file that was never taken is listed")
	}
	check(j.add(later))
	j.close()
	j = must(openJournal(dir))
	defer j.close()
	if len(j.taken) != 2 || !j.has(stays) || !j.has(later) {
		t.Errorf("%d entries", len(j.taken))
	}
}

func FuzzParseReport(f *testing.F) {
	f.Add([]byte("dotmark-outbox 1\nk\nreference=a+b\nP5"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if r, err := parseReport(data); err == nil && len(r.image) >= len(data) {
			t.Errorf("the image of %q is %q", data, r.image)
		}
	})
}
