package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// asProgram makes the test binary act as dotprint, for tests that need a process.
const asProgram = "DOTPRINT_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

func process(t testing.TB, line string) *exec.Cmd {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, strings.Fields(line)...)
	cmd.Env = append(os.Environ(), asProgram+"=1")
	return cmd
}

type outcome struct {
	status         int
	stdout, stderr string
}

// dotprint runs a command line whose arguments hold no spaces.
func dotprint(t *testing.T, line, stdin string) outcome {
	var stdout, stderr strings.Builder
	status := run(t.Context(), strings.Fields(line), strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func succeed(t *testing.T, line, stdin string) outcome {
	t.Helper()
	o := dotprint(t, line, stdin)
	if o.status != 0 {
		t.Fatalf("%s: status %d\n%s", line, o.status, o.stderr)
	}
	return o
}

// listing returns the names in a folder, hidden ones included.
func listing(t testing.TB, folder string) string {
	entries, err := os.ReadDir(folder)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return strings.Join(names, " ")
}

func content(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func create(t testing.TB, path, text string) {
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}
