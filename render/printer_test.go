package render_test

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/render"
)

// printer serves one job on the loopback interface.
func printer(t *testing.T, serve func(*net.TCPConn)) (address string) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		if conn, err := listener.Accept(); err == nil {
			serve(conn.(*net.TCPConn))
			_ = conn.Close()
		}
	}()
	return listener.Addr().String()
}

func TestPrinterAddress(t *testing.T) {
	for text, want := range map[string]string{
		"labels": "labels:9100", "labels.example:6101": "labels.example:6101", "192.0.2.7": "192.0.2.7:9100",
		"::1": "[::1]:9100", "[::1]": "[::1]:9100", "[::1]:9101": "[::1]:9101",
		"": "", ":9100": "", "labels:": "", "labels:0": "", "labels:70000": "", "labels:http": "", "tcp://labels": "", "a b": "",
	} {
		if got, err := render.PrinterAddress(text); got != want || errors.Is(err, render.ErrInvalid) != (want == "") {
			t.Errorf("%q: %q, %v", text, got, err)
		}
	}
}

func TestSendDeliversThroughTheCallersDialer(t *testing.T) {
	received := make(chan string, 1)
	address := printer(t, func(conn *net.TCPConn) { received <- string(must(io.ReadAll(conn))) })
	dial := func(ctx context.Context, network, asked string) (net.Conn, error) {
		if asked != "labels.example:9100" {
			t.Errorf("dialled %s", asked)
		}
		return new(net.Dialer).DialContext(ctx, network, address)
	}
	r := renderer(t, render.ZPL, "")
	batch := must(r.Batch(t.Context(), ids("1-200")))
	if err := render.Send(t.Context(), dial, "labels.example", func(w io.Writer) error { return batch.Write(t.Context(), w) }); err != nil {
		t.Fatal(err)
	}
	if got := <-received; got != string(drawBatch(t, r, ids("1-200"))) {
		t.Errorf("received %d bytes", len(got))
	}
}

func TestSendReportsAPrinterThatCannotBeReached(t *testing.T) {
	refused := errors.New("not allowed")
	err := render.Send(t.Context(), func(context.Context, string, string) (net.Conn, error) { return nil, refused }, "labels.example", nil)
	if !errors.Is(err, refused) || !strings.Contains(err.Error(), "labels.example:9100") {
		t.Error(err)
	}
}

func TestSendReportsAPrinterThatDropsTheJob(t *testing.T) {
	dropped := make(chan struct{})
	address := printer(t, func(conn *net.TCPConn) {
		_, _ = conn.Read(make([]byte, 1))
		_, _ = conn.SetLinger(0), conn.Close()
		close(dropped)
	})
	err := render.Send(t.Context(), nil, address, func(w io.Writer) error {
		_, err := io.WriteString(w, "^XA^XZ")
		<-dropped
		return err
	})
	if err == nil || !strings.Contains(err.Error(), "some labels may have printed") {
		t.Error(err)
	}
}

func TestSendGivesUpOnAStalledPrinterWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	address := printer(t, func(conn *net.TCPConn) {
		_, _ = conn.Read(make([]byte, 1))
		cancel()
		<-t.Context().Done()
	})
	err := render.Send(ctx, nil, address, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 64<<20)) // more than any socket buffers
		return err
	})
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
