package guard

import (
	"errors"
	"net"
	"strings"
	"testing"
)

func TestCheckHost(t *testing.T) {
	// What each host needs allowed. Nothing here connects.
	needs := map[string]string{
		"127.0.0.1": "loopback", "127.9.9.9": "loopback", "::1": "loopback", "0.0.0.0": "loopback", "0.1.2.3": "loopback", "::": "loopback",
		"::ffff:127.0.0.1": "loopback", "64:ff9b::7f00:1": "loopback", "LocalHost.": "loopback", "a.localhost": "loopback",
		"169.254.1.1": "link-local", "fe80::1%eth0": "link-local", "::ffff:169.254.1.1": "link-local", "fd00:ec2::1": "link-local",
		"224.0.0.1": "never", "ff02::1": "never",
		"10.1.2.3": "", "192.0.2.1": "", "2001:db8::1": "", "mes.example": "", "notlocalhost": "",
	}
	for _, allowed := range [][]string{nil, {"loopback"}, {"link-local"}, {"loopback", "link-local"}} {
		g, err := New(allowed)
		if err != nil {
			t.Fatal(err)
		}
		for host, need := range needs {
			want := strings.Contains(strings.Join(allowed, " "), need)
			if err := g.CheckHost(host); (err == nil) != want {
				t.Errorf("allowing %v, %s: %v", allowed, host, err)
			}
		}
	}
	if _, err := New([]string{"all"}); err == nil {
		t.Error("an unknown kind was accepted")
	}
}

func TestDialChecksWhatANameResolvesTo(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	if _, err := (Guard{}).Dial(t.Context(), "tcp4", "localhost:"+port); !errors.Is(err, ErrRefused) {
		t.Errorf("not allowed: %v", err)
	}
	conn, err := Guard{loopback: true}.Dial(t.Context(), "tcp4", "localhost:"+port)
	if err != nil {
		t.Fatalf("allowed: %v", err)
	}
	_ = conn.Close()
}
