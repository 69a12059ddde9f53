package demo

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
)

// The whole line runs against a real server in the console's tests.

func TestBusyServerGetsTheSameRequestAgain(t *testing.T) {
	requests := make(chan string, 8)
	statuses := []int{http.StatusTooManyRequests, http.StatusOK, http.StatusConflict}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		w.WriteHeader(statuses[len(requests)])
		requests <- string(body) + " " + r.Header.Get("Idempotency-Key")
		_, _ = io.WriteString(w, `{"detail":"the series is used up"}`)
	}))
	defer server.Close()
	c, err := newClient(server.URL, "key", t.Logf)
	if err != nil {
		t.Fatal(err)
	}
	c.patient = true

	if err := c.call(t.Context(), http.MethodPost, "/v1/frames", []byte("picture"), nil); err != nil {
		t.Errorf("a busy server gives %v", err)
	}
	if err := c.call(t.Context(), http.MethodPost, "/v1/frames", []byte("picture"), nil); err == nil || !strings.Contains(err.Error(), "used up") {
		t.Errorf("a refusal gives %v", err)
	}
	if got := []string{<-requests, <-requests, <-requests}; len(slices.Compact(slices.Clone(got))) != 2 || got[0] != got[1] {
		t.Errorf("only the retry should repeat a key: %q", got)
	}
}
