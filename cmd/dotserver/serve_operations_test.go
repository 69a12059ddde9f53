package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/dotmark/dotmark/internal/servetest"
)

func operationsGuide(t *testing.T) string {
	guide, err := os.ReadFile("../../docs/operations.md")
	servetest.Check(t, err)
	return string(guide)
}

func TestOperationsGuideHasEveryFlag(t *testing.T) {
	guide := operationsGuide(t)
	serveCommand().Flags().VisitAll(func(f *pflag.Flag) {
		if !strings.Contains(guide, "`--"+f.Name+"`") {
			t.Errorf("--%s is missing", f.Name)
		}
	})
}

// TestOperationsGuideRestoresAndPartitions follows the guide from a backup to a partitioned copy.
func TestOperationsGuideRestoresAndPartitions(t *testing.T) {
	t.Parallel()
	guide, dir, url := operationsGuide(t), t.TempDir(), servetest.NewCluster(t).URL
	run := func(program, databaseURL string) {
		shell := exec.Command("sh", "-c", regexp.MustCompile(`(?m)^`+program+` .*`).FindString(guide))
		shell.Dir = dir
		shell.Env = []string{"DOTMARK_DATABASE_URL=" + databaseURL, "PATH=" + filepath.Dir(servetest.PostgresProgram(program)) + ":" + os.Getenv("PATH")}
		if out, err := shell.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v: %s", program, err, out)
		}
	}
	s := startServer(t, dir, url)
	s.Do("POST /v1/series", `{"name":"shafts","first":"1000","last":"999999"}`).Want(201)
	s.Do("POST /v1/batches", `{"series":"shafts","count":1}`).Want(201)
	first := s.Do("POST /v1/frames", servetest.Picture(1000), "Idempotency-Key", "k").Want(200)
	run("pg_dump", url)
	s.stop()

	servetest.Exec(t, url, "CREATE DATABASE restored")
	url = strings.Replace(url, "/postgres?", "/restored?", 1)
	run("pg_restore", url)
	for _, block := range regexp.MustCompile("(?s)```sql\n(.*?)```").FindAllStringSubmatch(guide, -1) {
		servetest.Exec(t, url, block[1])
	}
	servetest.Exec(t, url, "UPDATE log_head SET last_frame = last_frame + 1000000000, last_read = last_read + 1000000000") // into the second partitions
	s = startServer(t, dir, url)
	s.Do("POST /v1/frames", servetest.Picture(1000), "Idempotency-Key", "k").Want(200, string(first.Body))
	s.Do("POST /v1/batches", `{"series":"shafts","count":1}`).Want(201, `"first":"250000"`)
	s.Post("", 1000)
	s.Do("GET /v1/parts/1000", nil).Want(200, `"cursor":"1"`, `"cursor":"2000000002"`)
	servetest.Exec(t, url, "SELECT 1 / count(*) FROM reads_rest, frames_rest")
}
