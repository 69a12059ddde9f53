package console_test

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"net/http"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/record"
	"github.com/dotmark/dotmark/internal/simulate"
)

const adminKey = "an-admin-key-for-the-console-tests"

// markup is typed wherever users may type, and must come back as text.
const markup = `<img src=x>&amp;"é`

type object = map[string]any

// server is a dotserver process with a database of its own.
type server struct {
	t       *testing.T
	folder  string
	process *exec.Cmd
	// link is the one that signs in once.
	url, link string
}

func newServer(t *testing.T) *server {
	s := &server{t: t, folder: t.TempDir()}
	t.Cleanup(s.kill)
	s.start()
	return s
}

// start serves on a free port, and on the same one after a kill.
func (s *server) start() {
	s.t.Helper()
	address := cmp.Or(strings.TrimPrefix(s.url, "http://"), "127.0.0.1:0")
	s.process = exec.Command(dotserver, "serve", "--listen", address, "--data-dir", s.folder, "--database-url=",
		"--admin-key", adminKey, "--allow-targets", "loopback", "--deadline", patience.String())
	var log bytes.Buffer
	s.process.Stderr = &log
	output := must(s.process.StdoutPipe())
	check(s.t, s.process.Start())
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if url, ok := strings.CutPrefix(lines.Text(), "Listening on "); ok {
			s.url = url
		} else if s.link, ok = strings.CutPrefix(lines.Text(), "Sign in: "); ok {
			return
		}
	}
	s.kill()
	s.t.Fatalf("the server did not start:\n%s", &log)
}

func (s *server) kill() {
	_ = s.process.Process.Kill() // It may have ended already.
	_ = s.process.Wait()
}

// call sends bytes as they are and anything else as JSON, with the admin's key.
func call[Answer any](s *server, method, path string, body any) Answer {
	s.t.Helper()
	content, raw := body.([]byte)
	if !raw && body != nil {
		content = must(json.Marshal(body))
	}
	request := must(http.NewRequest(method, s.url+path, bytes.NewReader(content)))
	request.Header.Set("Authorization", "Bearer "+adminKey)
	if !raw && body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := http.DefaultClient.Do(request)
	check(s.t, err)
	defer func() { _ = response.Body.Close() }()
	text := must(io.ReadAll(response.Body))
	if response.StatusCode >= http.StatusBadRequest {
		s.t.Fatalf("%s %s: %s", method, path, text)
	}
	var answer Answer
	if len(text) > 0 {
		check(s.t, json.Unmarshal(text, &answer))
	}
	return answer
}

func get[Answer any](s *server, path string) Answer {
	s.t.Helper()
	return call[Answer](s, http.MethodGet, path, nil)
}

func (s *server) post(path string, body any) object {
	s.t.Helper()
	return call[object](s, http.MethodPost, path, body)
}

func (s *server) put(path string, body any) {
	s.t.Helper()
	call[object](s, http.MethodPut, path, body)
}

// newKey returns the ID and secret of a key that is named after its role.
func (s *server) newKey(role string) (id, secret string) {
	key := s.post("/v1/keys", object{"name": "the " + role, "role": role})
	return key["id"].(string), key["secret"].(string)
}

// issue adds the series "gears" and a batch of it.
func (s *server) issue(batch object) record.Batch {
	s.t.Helper()
	s.post("/v1/series", object{"name": "gears", "first": "5000", "last": "5999"})
	batch["series"] = "gears"
	return call[record.Batch](s, http.MethodPost, "/v1/batches", batch)
}

// show posts a frame of the marks, or of a bare part.
func (s *server) show(station string, marks ...simulate.Mark) record.Frame {
	s.t.Helper()
	frame := simulate.Scene{Width: 320, Height: 240, Marks: marks, Blur: 0.7, Noise: 1}.MustRender()
	return call[record.Frame](s, http.MethodPost, "/v1/frames?station="+station, frame.JPEG())
}

func mark(id uint64) simulate.Mark { return simulate.Mark{ID: dotcode.NewID(id)} }

// eventually waits for a condition.
func eventually(condition func() bool) bool {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(25 * time.Millisecond) {
		if condition() {
			return true
		}
	}
	return false
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
