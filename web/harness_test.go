package web

import (
	"bytes"
	"encoding/json"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/go-chi/chi/v5"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/dotmark/dotmark/internal/line"
	"github.com/dotmark/dotmark/internal/line/guard"
	"github.com/dotmark/dotmark/internal/servetest"
	"github.com/dotmark/dotmark/storage"
)

var (
	check      = servetest.Check
	eventually = servetest.Eventually
	picture    = servetest.Picture
)

// A rig is a server on a real database, and a client with its admin key.
type rig struct {
	servetest.Client
	server *Server
	dir    string
}

type option func(*line.Config, *Config)

func allowLoopback(l *line.Config, _ *Config) { l.Guard, _ = guard.New([]string{"loopback"}) }

// newRig uses SQLite if databaseURL is empty.
func newRig(t testing.TB, databaseURL string, options ...option) rig {
	t.Helper()
	l := line.Config{DataDir: t.TempDir(), AdminKey: servetest.AdminKey, Workers: 2, Deadline: servetest.Patience, DatabaseTimeout: servetest.Patience}
	w := Config{ClientTimeout: servetest.Patience}
	for _, apply := range options {
		apply(&l, &w)
	}
	var err error
	if databaseURL == "" {
		l.Store, err = storage.OpenSQLite(l.DataDir)
	} else {
		l.Store, err = storage.OpenPostgres(databaseURL)
	}
	check(t, err)
	t.Cleanup(l.Store.Close)
	opened, err := line.Open(t.Context(), l)
	check(t, err)
	t.Cleanup(opened.Close)
	s := New(opened, w)
	listener := httptest.NewServer(s)
	t.Cleanup(listener.Close)
	t.Cleanup(s.Drain)
	client := &http.Client{Transport: conformance{t, s, listener.Client().Transport}, Timeout: servetest.Patience,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	return rig{servetest.Client{T: t, URL: listener.URL, Key: servetest.AdminKey, HTTP: client}, s, l.DataDir}
}

func eachDatabase(t *testing.T, test func(*testing.T, rig), options ...option) {
	servetest.EachDatabase(t, func(t *testing.T, url string) { test(t, newRig(t, url, options...)) })
}

// conformance checks every JSON answer of every test against the OpenAPI document.
type conformance struct {
	t      testing.TB
	server *Server
	next   http.RoundTripper
}

var documented struct {
	sync.Mutex
	compiler *jsonschema.Compiler
}

func (c conformance) RoundTrip(r *http.Request) (*http.Response, error) {
	response, err := c.next.RoundTrip(r)
	if err != nil {
		return nil, err
	}
	mediaType, status := response.Header.Get("Content-Type"), strconv.Itoa(response.StatusCode)
	pattern := c.server.handler.(*chi.Mux).Find(chi.NewRouteContext(), r.Method, r.URL.EscapedPath())
	if mediaType == "application/problem+json" {
		status = "default"
	} else if mediaType != "application/json" {
		return response, nil
	}
	if c.server.api.OpenAPI().Paths[pattern] == nil {
		return response, nil
	}
	body, err := io.ReadAll(response.Body)
	_ = response.Body.Close()
	response.Body = io.NopCloser(bytes.NewReader(body))
	if err := c.validate(body, "paths", pattern, strings.ToLower(r.Method), "responses", status, "content", mediaType, "schema"); err != nil {
		c.t.Errorf("%s %s is not as documented: %v", r.Method, pattern, err)
	}
	return response, err
}

func (c conformance) validate(body []byte, path ...string) error {
	documented.Lock()
	defer documented.Unlock()
	if documented.compiler == nil {
		spec, _ := json.Marshal(c.server.api.OpenAPI())
		parsed, _ := jsonschema.UnmarshalJSON(bytes.NewReader(spec))
		documented.compiler = jsonschema.NewCompiler()
		if err := documented.compiler.AddResource("openapi.json", parsed); err != nil {
			return err
		}
	}
	location := "openapi.json#"
	for _, step := range path {
		location += "/" + url.PathEscape(strings.ReplaceAll(step, "/", "~1"))
	}
	schema, err := documented.compiler.Compile(location)
	if err != nil {
		return err
	}
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(body))
	if err != nil {
		return err
	}
	return schema.Validate(value)
}

// form returns a multipart body with these files, and its Content-Type.
func form(files ...[]byte) (body []byte, contentType string) {
	var out bytes.Buffer
	w := multipart.NewWriter(&out)
	for _, content := range files {
		part, _ := w.CreateFormFile("image", "frame.jpg") // a buffer takes all
		_, _ = part.Write(content)
	}
	_ = w.Close()
	return out.Bytes(), w.FormDataContentType()
}
