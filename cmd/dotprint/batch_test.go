package main

import (
	"archive/zip"
	"bufio"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// labelPrinter takes one job on the loopback interface.
func labelPrinter(t *testing.T) (address string, job <-chan string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	received := make(chan string, 1)
	go func() {
		if conn, err := listener.Accept(); err == nil {
			data, _ := io.ReadAll(conn)
			received <- string(data)
			_ = conn.Close()
		}
	}()
	return listener.Addr().String(), received
}

func TestBatchWritesAFileForEachMarkOfEverySource(t *testing.T) {
	t.Chdir(t.TempDir())
	create(t, "order.csv", "Serial\n007\n")
	for _, format := range []string{"svg", "pdf"} {
		succeed(t, "batch 10-11 order.csv - 0x20 --caption {id} -o "+format+" -f "+format, "3\n")
		if got, want := listing(t, format), strings.ReplaceAll("10.* 11.* 3.* 32.* 7.*", "*", format); got != want {
			t.Errorf("%s, want %s", got, want)
		}
		if content(t, format+"/7."+format) != succeed(t, "mark 7 --caption {id} -f "+format, "").stdout {
			t.Errorf("7.%s is not what mark draws", format)
		}
	}
}

func TestBatchWritesAZipOfFixtureLoads(t *testing.T) {
	t.Chdir(t.TempDir())
	o := succeed(t, "batch 1-10 --columns 3 --rows 2 -f gcode -o trays.zip", "")
	archive, err := zip.OpenReader("trays.zip")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = archive.Close() }()
	if f := archive.File; len(f) != 2 || f[0].Name != "1-6.gcode" || f[1].Name != "7-10.gcode" || !strings.Contains(o.stderr, "10 marks in 2 files") {
		t.Errorf("%d files; %s", len(f), o.stderr)
	}
}

func TestCaptionsComeFromColumns(t *testing.T) {
	o := succeed(t, "batch --caption No.{id} --caption {Lot}/{3} --caption-column part", "Part;Serial;Qty;Lot\nÖlpumpe;017;5;{id}\n")
	if !strings.HasPrefix(o.stdout, "# 17\n") || !strings.HasSuffix(o.stdout, "\nNo.17\n{id}/5\nÖlpumpe\n") {
		t.Error(o.stdout)
	}
}

func TestFaultyRowsAreAllNamedBeforeAnythingIsSent(t *testing.T) {
	address, job := labelPrinter(t)
	o := dotprint(t, "batch -p 7x7 --caption-column Part --printer "+address, "ID,Part\n5,a\n1.23457E+11,b\n5,c\n4195360,d\n3355443,e\n6,部\n")
	for _, want := range []string{"5 faults", "row 3: ", "row 4: ID 5 is a duplicate", "row 5: ", "row 6: ", "row 7: the caption"} {
		if o.status != 1 || !strings.Contains(o.stderr, want) {
			t.Errorf("no %q in %+v", want, o)
		}
	}
	// The printer takes one connection, so this job arrives only if none was made before.
	succeed(t, "batch 1-50 --printer "+address, "")
	if got := <-job; got != succeed(t, "batch 1-50 -f zpl", "").stdout || strings.Count(got, "^XZ") != 50 {
		t.Errorf("the printer got %.200q", got)
	}
}

func TestSturdyOnlySkipsWeakIDsAndListsThem(t *testing.T) {
	weak := weakIDs(t)
	o := succeed(t, "batch 0-999 - -p 7x7 --sturdy-only", "3355443")
	if got := strings.Count(o.stdout, "#"); got != 909 || !strings.HasSuffix(o.stderr, "92 of 1001 IDs:\n"+strings.Join(weak, "\n")+"\n3355443\n") {
		t.Errorf("%d marks\n%s", got, o.stderr)
	}
	for _, id := range weak {
		if strings.Contains(o.stdout, "# "+id+"\n") {
			t.Errorf("%s was drawn", id)
		}
	}
	if o := succeed(t, "batch 0-999 -p 7x7", ""); strings.Count(o.stdout, "#") != 1000 || !strings.Contains(o.stderr, "warning: not sturdy in 7x7, 91 of 1000") {
		t.Error(o.stderr)
	}
}

func TestExistingFilesAreKeptUnlessForced(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{"mark 5 -o 5.svg", "batch 1-9 -o ."} {
		create(t, "5.svg", "mine")
		if o := dotprint(t, line, ""); o.status != 1 || !strings.Contains(o.stderr, "5.svg: file already exists; --force") ||
			listing(t, ".") != "5.svg" || content(t, "5.svg") != "mine" {
			t.Errorf("%s: %+v, leaving %s", line, o, listing(t, "."))
		}
		if succeed(t, line+" --force", ""); content(t, "5.svg") == "mine" {
			t.Errorf("%s --force kept the file", line)
		}
	}
}

func TestFullDiskIsReported(t *testing.T) {
	if o := dotprint(t, "batch 1-9 -f zpl -o /dev/full", ""); o.status != 1 || !strings.Contains(o.stderr, "no space left") {
		t.Errorf("%+v", o)
	}
}

func TestInterruptedRunLeavesNothing(t *testing.T) {
	for _, target := range []string{"marks", "labels.zpl"} {
		folder := t.TempDir()
		cmd := process(t, "batch 1-100000 --dpi 600 -o "+filepath.Join(folder, target))
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		for deadline := time.Now().Add(2 * time.Minute); listing(t, folder) == "" && time.Now().Before(deadline); {
			time.Sleep(time.Millisecond)
		}
		if err := cmd.Process.Signal(os.Interrupt); err != nil {
			t.Fatal(err)
		}
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitInterrupted || listing(t, folder) != "" {
			t.Errorf("%s: %v, leaving %q", target, err, listing(t, folder))
		}
	}
}

func TestLongRunShowsProgress(t *testing.T) {
	cmd := process(t, "batch 1-50000 -f zpl")
	stdout, outErr := cmd.StdoutPipe()
	stderr, errErr := cmd.StderrPipe()
	if outErr != nil || errErr != nil || cmd.Start() != nil {
		t.Fatal(outErr, errErr)
	}
	go func() { // a slow printer
		for buffer := make([]byte, 8<<10); ; time.Sleep(10 * time.Millisecond) {
			if _, err := stdout.Read(buffer); err != nil {
				return
			}
		}
	}()
	shown := false
	for lines := bufio.NewScanner(stderr); !shown && lines.Scan(); {
		shown = strings.HasPrefix(lines.Text(), "writing: ")
	}
	_, _ = cmd.Process.Kill(), cmd.Wait()
	if !shown {
		t.Error("no progress")
	}
}

// heapWatch notes the live heap at each ten megabytes written.
type heapWatch struct {
	written int
	heaps   []uint64
}

func (w *heapWatch) Write(p []byte) (int, error) {
	if w.written += len(p); w.written>>20 >= 10*len(w.heaps) {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		w.heaps = append(w.heaps, stats.HeapAlloc)
	}
	return len(p), nil
}

func TestStreamKeepsNothingOfTheMarksItWrote(t *testing.T) {
	var watch heapWatch
	status := run(t.Context(), strings.Fields("batch 1-50000 -f zpl --dpi 203"), nil, &watch, io.Discard)
	if h := watch.heaps; status != 0 || len(h) < 4 || h[len(h)-1] > h[0]+256<<10 {
		t.Errorf("status %d, heaps %v", status, h)
	}
}
