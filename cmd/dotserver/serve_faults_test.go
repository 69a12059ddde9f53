package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/record"
	"github.com/dotmark/dotmark/internal/servetest"
)

// A ledger holds what servers have acknowledged to clients that work as the
// integration guide says: a request without an answer is sent again with its key.
type ledger struct {
	t     *testing.T
	image []byte

	mu         sync.Mutex
	requests   int
	unanswered []int
	frames     map[string]bool
	issued     map[dotcode.ID]bool
}

func newLedger(s *served) *ledger {
	s.Do("POST /v1/series", `{"name":"a","first":"1000","last":"999999"}`).Want(201)
	s.Do("POST /v1/batches", `{"ids":["1000"]}`).Want(201)
	return &ledger{t: s.T.(*testing.T), image: servetest.Picture(1000), frames: map[string]bool{}, issued: map[dotcode.ID]bool{dotcode.NewID(1000): true}}
}

// send makes request n, a frame or a batch, and reports whether it was acknowledged.
func (l *ledger) send(c servetest.Client, n int) bool {
	call, body := "POST /v1/frames", l.image
	if n%3 == 0 {
		call, body = "POST /v1/batches", []byte(`{"series":"a","count":3}`)
	}
	a, err := c.Try(call, body, "Idempotency-Key", strconv.Itoa(n))
	l.mu.Lock()
	defer l.mu.Unlock()
	if err != nil || a.Status == http.StatusServiceUnavailable || a.Status == http.StatusInsufficientStorage {
		l.unanswered = append(l.unanswered, n)
		return false
	}
	var answer struct {
		FrameID string `json:"frame_id"`
		Parts   []record.BatchPart
	}
	if err := json.Unmarshal(a.Body, &answer); err != nil || a.Status/100 != 2 {
		l.t.Errorf("%s: %d %s", call, a.Status, a.Body)
	}
	if answer.FrameID != "" {
		l.frames[answer.FrameID] = true
	}
	for _, p := range answer.Parts {
		if l.issued[p.ID] {
			l.t.Errorf("%v was issued twice", p.ID)
		}
		l.issued[p.ID] = true
	}
	return true
}

func (l *ledger) next() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.requests++
	return l.requests
}

// under has four clients work on the servers while fault happens, with some answers before it.
func (l *ledger) under(fault func(), servers ...*served) {
	var answered atomic.Int64
	var over atomic.Bool
	var clients sync.WaitGroup
	defer clients.Wait()
	defer over.Store(true)
	for i := range 4 {
		clients.Go(func() {
			for !over.Load() && l.send(servers[i%len(servers)].Client, l.next()) {
				answered.Add(1)
			}
		})
	}
	servetest.Eventually(l.t, "the clients are at work", func() bool { return answered.Load() >= 20 })
	fault()
}

// audit wants all that was acknowledged in the log; and, once the rest has been sent again, nothing more.
func (l *ledger) audit(s *served) {
	l.t.Helper()
	servetest.Eventually(l.t, "the spool is empty", func() bool {
		return strings.Contains(string(s.Do("GET /readyz", nil).Body), `"ready","spooled":0`)
	})
	logged := func() map[string]int {
		times := map[string]int{}
		for page := (servetest.ReadPage{Page: record.Page{More: true}}); page.More; {
			page = servetest.As[servetest.ReadPage](s.Do(fmt.Sprint("GET /v1/reads?limit=1000&after=", page.Next), nil))
			for _, r := range page.Reads {
				times[r.FrameID]++
			}
		}
		for id := range l.frames {
			if times[id] != 1 {
				l.t.Errorf("frame %s was acknowledged, and logged %d times", id, times[id])
			}
		}
		return times
	}
	logged()
	again := l.unanswered
	l.unanswered = nil
	for _, n := range again {
		if !l.send(s.Client, n) {
			l.t.Errorf("request %d fails again", n)
		}
	}
	series := servetest.As[record.Series](s.Do("GET /v1/series/a", nil))
	if frames := len(logged()); frames != len(l.frames) || int(series.Issued) != len(l.issued) {
		l.t.Errorf("%d frames and %d parts are stored, but %d and %d were acknowledged", frames, series.Issued, len(l.frames), len(l.issued))
	}
}

func TestServeSurvivesKill(t *testing.T) {
	servetest.EachDatabase(t, func(t *testing.T, url string) {
		dir := t.TempDir()
		s := startServer(t, dir, url)
		l := newLedger(s)
		for range 3 {
			l.under(s.kill, s)
			s = startServer(t, dir, url)
			l.audit(s)
		}
	})
}

func TestServeOutlastsPostgres(t *testing.T) {
	t.Parallel()
	postgres, dir := servetest.NewCluster(t), t.TempDir()
	s := startServer(t, dir, postgres.URL)
	l := newLedger(s)
	camera := s.WithKey(record.Camera, "gate")
	s.Do("POST /v1/batches", `{"ids":["5"]}`).Want(201)
	s.Do("POST /v1/parts/5/status", `{"status":"held","reason":"burr"}`).Want(200)
	camera.Do("POST /v1/frames", servetest.Picture(), "Idempotency-Key", "used before").Want(200)
	l.under(postgres.Kill, s)

	held := servetest.As[record.Frame](camera.Do("POST /v1/frames", servetest.Picture(5), "Idempotency-Key", "k").Want(200, `"verdict":"unchecked"`, `"spooled":true`))
	l.frames[held.ID] = true
	noRead := camera.Post("")
	camera.Do("POST /v1/frames?reference=other", servetest.Picture(), "Idempotency-Key", "used before").Want(200)
	s.Do("POST /v1/batches", `{"series":"a","count":1}`).Want(503, "nothing was issued")
	s.Do("GET /readyz", nil).Want(503, "spooling")
	s.Do("GET /healthz", nil).Want(200)

	s.kill()
	s = startServer(t, dir, postgres.URL)
	camera.URL = s.URL
	camera.Do("POST /v1/frames", servetest.Picture(5), "Idempotency-Key", "k").Want(200, held.ID)
	camera.Do("POST /v1/frames", servetest.Picture(6), "Idempotency-Key", "k").Want(422)
	for range 100 {
		l.send(s.Client, l.next())
	}
	// Die once more, with the spool on its way into the log.
	postgres.Start()
	servetest.Eventually(t, "the database is back", func() bool { return strings.Contains(s.log.String(), "is back") })
	s.kill()
	s = startServer(t, dir, postgres.URL)
	l.audit(s)
	s.Do("GET /v1/frames/"+held.ID, nil).Want(200, `"verdict":"unchecked"`, `"late_verdict":"held"`)
	s.Do("GET /v1/frames/"+noRead.ID+"/picture", nil).Want(200)
	s.Do("GET /v1/frames?station=gate", nil).Want(200, `"reference":"other"`)

	// A server that hangs, as behind a pulled cable, refuses nothing.
	s.stop()
	s = startServer(t, dir, postgres.URL, "--database-timeout", "1s")
	postgres.Signal(syscall.SIGSTOP)
	frozen := s.Post("", 1000)
	postgres.Signal(syscall.SIGCONT)
	if l.frames[frozen.ID] = true; frozen.Verdict != record.Unchecked {
		t.Errorf("answer %+v", frozen)
	}
	s.stop()
	l.audit(startServer(t, dir, postgres.URL))

	postgres.Kill()
	runDotserver(t, false, "not answering", "serve", "--listen", "127.0.0.1:0", "--data-dir", t.TempDir(), "--database-url", postgres.URL)
	s = startServer(t, dir, postgres.URL)
	limitFiles(s, "100")
	s.Do("POST /v1/frames", l.image).Want(507, "not logged")
	postgres.Start()
}

// limitFiles makes the server's writes fail beyond a file size, as on a full disk.
func limitFiles(s *served, bytes string) {
	if out, err := exec.Command("prlimit", "--pid", strconv.Itoa(s.cmd.Process.Pid), "--fsize="+bytes+":").CombinedOutput(); err != nil {
		s.T.Fatalf("prlimit: %v: %s", err, out)
	}
}

func TestServeOnAFullDisk(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s := startServer(t, dir, "")
	l := newLedger(s)
	l.under(func() { limitFiles(s, "4096") }, s)
	s.Do("POST /v1/frames", l.image).Want(507, "disk is full")
	s.Do("POST /v1/batches", `{"series":"a","count":1}`).Want(507)
	limitFiles(s, "unlimited")
	l.audit(s)
	s.kill()
	l.audit(startServer(t, dir, ""))
}

func TestTwoInstancesAreOne(t *testing.T) {
	t.Parallel()
	url, flags := servetest.Postgres(t), []string{"--admin-key", servetest.AdminKey, "--allow-targets", "loopback"}
	a, b := startServer(t, t.TempDir(), url, flags...), startServer(t, t.TempDir(), url, flags...)
	var deliveries atomic.Int64
	mes := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { deliveries.Add(1) }))
	defer mes.Close()
	hook := servetest.As[record.Webhook](a.Do("POST /v1/webhooks", `{"url":"`+mes.URL+`"}`))
	stream, err := b.Open("GET /v1/events?station=only-a", nil)
	servetest.Check(t, err)

	l := newLedger(a)
	a.Do("PUT /v1/stations/default", `{"repeat_window_s":3600}`).Want(200)
	l.under(func() {}, a, b)
	if passed := b.Reads("verdict=ok"); len(passed) != 1 {
		t.Errorf("one part passed %d times", len(passed))
	}
	l.send(a.Client, 1) // whichever had it first
	l.send(b.Client, 1)
	l.audit(b)

	camera := a.WithKey(record.Camera, "only-a")
	f := camera.Post("", 1000)
	var events strings.Builder
	for !strings.Contains(events.String(), f.ID) {
		_, err := io.CopyN(&events, stream.Body, 1)
		servetest.Check(t, err)
	}
	servetest.Check(t, stream.Body.Close())
	servetest.Eventually(t, "the other has the picture", func() bool { return b.Do("GET /v1/stations/only-a/latest", nil).Status == http.StatusOK })
	b.Do("DELETE /v1/keys/"+servetest.As[record.Key](camera.Do("GET /v1/session", nil)).ID, nil).Want(204)
	camera.Do("POST /v1/frames", l.image).Want(401)

	servetest.Eventually(t, "the webhook has caught up", func() bool {
		return servetest.As[record.Webhook](b.Do("GET /v1/webhooks/"+hook.ID, nil)).Behind == 0
	})
	if want := len(l.frames) + 1; int(deliveries.Load()) != want {
		t.Errorf("%d deliveries of %d reads", deliveries.Load(), want)
	}
}
