package demo

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
)

const (
	requestTimeout = time.Minute
	retryPause     = time.Second
	maxAnswer      = 16 << 20 // bytes
)

type client struct {
	base, key string
	log       func(format string, args ...any)
	// patient makes a request wait out a server that is busy or away.
	patient bool
}

// passing is a failure after which the same request may succeed.
type passing struct{ error }

func newClient(server, key string, log func(string, ...any)) (*client, error) {
	u, err := url.Parse(server)
	if err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return nil, fmt.Errorf("the server %.100q is no URL such as http://127.0.0.1:8080", server)
	}
	return &client{base: strings.TrimRight(server, "/"), key: key, log: log}, nil
}

// call sends a JPEG if body is bytes, and else JSON. The answer may be nil.
func (c *client) call(ctx context.Context, method, path string, body, answer any) error {
	header := http.Header{"Authorization": {"Bearer " + c.key}, "Content-Type": {"image/jpeg"}}
	content, isImage := body.([]byte)
	if !isImage && body != nil {
		var err error
		if content, err = json.Marshal(body); err != nil {
			return err
		}
		header.Set("Content-Type", "application/json")
	}
	if method == http.MethodPost {
		header.Set("Idempotency-Key", rand.Text())
	}
	for tries := 0; ; tries++ {
		err := c.send(ctx, method, path, header, content, answer)
		if _, again := errors.AsType[passing](err); !again || !c.patient || ctx.Err() != nil {
			return err
		}
		if tries == 0 {
			c.log("Waiting for the server: %v", err)
		}
		select {
		case <-time.After(retryPause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (c *client) send(ctx context.Context, method, path string, header http.Header, content []byte, answer any) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, c.base+path, bytes.NewReader(content))
	if err != nil {
		return err
	}
	request.Header = header
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return passing{err}
	}
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(io.LimitReader(response.Body, maxAnswer))
	switch {
	case err != nil:
		return passing{err}
	case response.StatusCode >= http.StatusMultipleChoices:
		return refusal(request, response, text)
	case answer == nil:
		return nil
	}
	if err := json.Unmarshal(text, answer); err != nil {
		return fmt.Errorf("%s does not answer as Dotmark does: %w", c.base, err)
	}
	return nil
}

func refusal(request *http.Request, response *http.Response, text []byte) error {
	var problem struct{ Detail string }
	_ = json.Unmarshal(text, &problem) // A proxy's answer has no detail, and its status will do.
	err := fmt.Errorf("%s %s: %s", request.Method, request.URL.Path, cmp.Or(problem.Detail, response.Status))
	if s := response.StatusCode; s == http.StatusRequestTimeout || s == http.StatusTooManyRequests || s >= http.StatusInternalServerError {
		return passing{err}
	}
	return err
}
