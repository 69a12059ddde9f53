package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/dotmark/dotmark/internal/servetest"
)

// asDotserver makes the test binary act as dotserver, so that tests have a process to kill.
const asDotserver = "DOTSERVER_TEST_PROCESS"

func init() {
	if os.Getenv(asDotserver) != "" {
		main()
	}
}

func dotserverCommand(t testing.TB, args ...string) *exec.Cmd {
	self, err := os.Executable()
	servetest.Check(t, err)
	cmd := exec.Command(self, args...)
	cmd.Env = []string{asDotserver + "=1", "PATH=" + os.Getenv("PATH")}
	return cmd
}

type sharedBuffer struct {
	mu      sync.Mutex
	content bytes.Buffer
}

func (b *sharedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.content.Write(p)
}

func (b *sharedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.content.String()
}

// A served is a running "dotserver serve", and a client with its admin key.
type served struct {
	servetest.Client
	cmd      *exec.Cmd
	out, log sharedBuffer
	exited   chan struct{}
}

var listeningLine = regexp.MustCompile(`Listening on (\S+)`)

// startServer's time-outs are generous, for a busy machine; args may override them.
func startServer(t testing.TB, dir, databaseURL string, args ...string) *served {
	t.Helper()
	s := &served{exited: make(chan struct{}), cmd: dotserverCommand(t, append([]string{"serve"}, args...)...)}
	s.cmd.Env = append(s.cmd.Env, "DOTMARK_LISTEN=127.0.0.1:0", "DOTMARK_DATA_DIR="+dir, "DOTMARK_DATABASE_URL="+databaseURL,
		"DOTMARK_DEADLINE=1m", "DOTMARK_DATABASE_TIMEOUT=1m", "DOTMARK_CLIENT_TIMEOUT=1m")
	s.cmd.Stdout, s.cmd.Stderr = &s.out, &s.log
	servetest.Check(t, s.cmd.Start())
	go func() { _ = s.cmd.Wait(); close(s.exited) }()
	t.Cleanup(func() {
		if s.kill(); strings.Contains(s.log.String(), "DATA RACE") || strings.Contains(s.log.String(), "panic") {
			t.Error(&s.log)
		}
	})
	servetest.Eventually(t, "the server listens", func() bool {
		select {
		case <-s.exited:
			t.Fatalf("the server has ended: %s", &s.log)
		default:
		}
		return listeningLine.MatchString(s.out.String())
	})
	s.Client = servetest.Client{T: t, URL: listeningLine.FindStringSubmatch(s.out.String())[1], Key: servetest.AdminKey}
	if key, err := os.ReadFile(filepath.Join(dir, "admin.key")); err == nil {
		s.Key = strings.TrimSpace(string(key))
	}
	return s
}

func (s *served) kill() {
	_ = s.cmd.Process.Kill() // it may have ended already
	<-s.exited
}

// stop is SIGTERM, which must end the server well.
func (s *served) stop() {
	s.T.Helper()
	servetest.Check(s.T, s.cmd.Process.Signal(syscall.SIGTERM))
	s.wait()
}

func (s *served) wait() {
	s.T.Helper()
	if <-s.exited; !s.cmd.ProcessState.Success() {
		s.T.Fatalf("%v: %s", s.cmd.ProcessState, &s.log)
	}
}

// runDotserver runs a command to its end, and wants it to succeed or fail with this text.
func runDotserver(t *testing.T, succeed bool, text string, args ...string) string {
	t.Helper()
	out, err := dotserverCommand(t, args...).CombinedOutput()
	if (err == nil) != succeed || !strings.Contains(string(out), text) {
		t.Fatalf("%v: %v: %s", args, err, out)
	}
	return string(out)
}
