package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/simulate"
)

const watchKey = "a-key-for-the-tests-of-watch"

// watchStart runs a command in this process. stop interrupts it, or only waits
// if it has ended, and returns its status and standard error.
func watchStart(t *testing.T, args string) (output *bufio.Scanner, stop func() (exitStatus, string)) {
	ctx, cancel := context.WithCancel(context.Background())
	reader, writer := io.Pipe()
	var log strings.Builder
	root := rootCommand()
	root.SetArgs(strings.Fields(args))
	root.SetOut(writer)
	root.SetErr(&log)
	var status exitStatus
	go func() {
		status = execute(ctx, root)
		_ = writer.Close()
	}()
	stop = func() (exitStatus, string) {
		cancel()
		_, _ = io.Copy(io.Discard, reader)
		return status, log.String()
	}
	t.Cleanup(func() { _, _ = stop() })
	return bufio.NewScanner(reader), stop
}

// watchServer starts a real server, and points the environment of watch at it.
func watchServer(t *testing.T) string {
	output, _ := watchStart(t, "serve --listen 127.0.0.1:0 --deadline 10s --data-dir data --admin-key "+watchKey)
	output.Scan()
	url, ok := strings.CutPrefix(output.Text(), "Listening on ")
	if !ok {
		t.Fatalf("serve said %q", output.Text())
	}
	t.Setenv("DOTMARK_SERVER", url)
	t.Setenv("DOTMARK_KEY", watchKey)
	return url
}

// watchLog returns the server's reads as "station:id".
func watchLog(t *testing.T, url string) string {
	response, err := http.Get(strings.Replace(url, "://", "://key:"+watchKey+"@", 1) + "/v1/reads")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	var page struct {
		Reads []struct{ Station, ID string }
	}
	if err := json.NewDecoder(response.Body).Decode(&page); err != nil {
		t.Fatal(err)
	}
	var reads []string
	for _, r := range page.Reads {
		reads = append(reads, r.Station+":"+r.ID)
	}
	return strings.Join(reads, " ")
}

func TestWatchLogsAFolderOnceEvenWithoutItsState(t *testing.T) {
	awkward := "in/b \xff\n" + strings.Repeat("é", 120) + ".png"
	readFixture(t, map[string][]byte{"in/a.jpg": readFrame(1).JPEG(), awkward: readFrame(2).PNG(), "key": []byte("\ufeff" + watchKey + "\r\n")})
	url := watchServer(t)
	t.Setenv("DOTMARK_KEY", "")
	for run, ending := range []string{")", ", logged before"} {
		output, stop := watchStart(t, fmt.Sprint("watch in --station press --key-file key --after keep --settle 10ms --profile 9x9,13x13 --ids 1-9,20",
			" --region 0,0,640,480 --min-pitch 4.5 --max-pitch 40 --polarity dark --mirroring never --max-marks 1 --state-dir state", run))
		for range 2 {
			if output.Scan(); !strings.HasSuffix(output.Text(), ending) {
				_, log := stop()
				t.Fatalf("run %d printed %q\n%s", run, output.Text(), log)
			}
		}
		if status, log := stop(); status != 0 {
			t.Errorf("status %d: %s", status, log)
		}
	}
	if got := watchLog(t, url); got != "press:1 press:2" && got != "press:2 press:1" {
		t.Errorf("logged %s", got)
	}
}

func TestWatchLogsEachPartOfAVideoOnce(t *testing.T) {
	video := []byte("YUV4MPEG2 W640 H480 F25:1 Cmono\n")
	one, two := dotcode.NewID(1), dotcode.NewID(2)
	for _, ids := range [][]dotcode.ID{nil, {one}, {one}, {one, two}, {two}, nil} {
		video = append(append(video, "FRAME\n"...), simulate.Clean(nil, ids...).Image.Pix...)
	}
	readFixture(t, map[string][]byte{"belt.y4m": video})
	url := watchServer(t)
	// The first run has a station that the server refuses; its frames wait for the second.
	for i, station := range []string{strings.Repeat("x", 999), "belt", "belt"} {
		output, stop := watchStart(t, "watch belt.y4m --deadline 1m --state-dir state --json --station "+station)
		for output.Scan() {
			if !json.Valid(output.Bytes()) {
				t.Errorf("printed %s", output.Text())
			}
		}
		if status, log := stop(); (status != 0) != (i == 0) {
			t.Errorf("run %d: status %d: %s", i, status, log)
		}
	}
	if left, _ := os.ReadDir("state/outbox"); watchLog(t, url) != "belt:1 belt:2" || len(left) != 0 {
		t.Errorf("logged %s, with %d frames left", watchLog(t, url), len(left))
	}
}

func TestWatchNamesWhatIsMissing(t *testing.T) {
	readFixture(t, map[string][]byte{"in/notes": nil})
	watchServer(t)
	for args, want := range map[string]string{
		"":                      "name a camera",
		"in --key wrong":        "401",
		"in --key-file missing": "--key-file",
		"0 --resolution 4K":     "1920x1080",
	} {
		output, stop := watchStart(t, "watch "+args)
		output.Scan()
		if status, log := stop(); status != exitFailure || !strings.Contains(log, want) {
			t.Errorf("watch %s: status %d, %q, want %q", args, status, log, want)
		}
	}
}
