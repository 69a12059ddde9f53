package render

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	// rawPort is where label printers take jobs.
	rawPort     = "9100"
	connectWait = 10 * time.Second
	// closeWait is how long a printer gets to hang up. Many never do.
	closeWait = 2 * time.Second
)

var hostName = regexp.MustCompile(`^[A-Za-z0-9_]([A-Za-z0-9_.-]{0,252})$`)

// Dialer opens a connection, as [net.Dialer.DialContext] does.
type Dialer func(ctx context.Context, network, address string) (net.Conn, error)

// PrinterAddress checks "host" or "host:port" and returns the second form. The port defaults to 9100.
func PrinterAddress(s string) (string, error) {
	host, port, err := net.SplitHostPort(s)
	if err != nil {
		host, port = strings.TrimSuffix(strings.TrimPrefix(s, "["), "]"), rawPort
	}
	_, notIP := netip.ParseAddr(host)
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil || number == 0 || notIP != nil && !hostName.MatchString(host) {
		return "", invalidf("printer %.60q is not a host name or address, with or without :PORT", s)
	}
	return net.JoinHostPort(host, port), nil
}

// Send connects to a printer and lets write send the job. A nil dial uses the
// system's. A printer that is out of labels stops taking data, and Send then
// waits until ctx ends. Success means that the job was delivered: the port
// does not tell whether it was printed.
func Send(ctx context.Context, dial Dialer, address string, write func(io.Writer) error) error {
	address, err := PrinterAddress(address)
	if err != nil {
		return err
	}
	if dial == nil {
		dial = new(net.Dialer).DialContext
	}
	connecting, cancel := context.WithTimeout(ctx, connectWait)
	defer cancel()
	conn, err := dial(connecting, "tcp", address)
	if err != nil {
		return fmt.Errorf("cannot reach the printer at %s: %w", address, err)
	}
	defer func() { _ = conn.Close() }() // hangUp has learnt all that Close could tell
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	if err = write(conn); err == nil {
		err = hangUp(conn)
	}
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		err = ctx.Err()
	}
	return fmt.Errorf("the job for the printer at %s broke off, and some labels may have printed: %w", address, err)
}

// hangUp ends the job and listens for a reset, the only sign that a printer dropped it.
func hangUp(conn net.Conn) error {
	half, ok := conn.(interface{ CloseWrite() error })
	if !ok {
		return nil
	}
	if err := errors.Join(half.CloseWrite(), conn.SetReadDeadline(time.Now().Add(closeWait))); err != nil {
		return err
	}
	if _, err := io.Copy(io.Discard, conn); !errors.Is(err, os.ErrDeadlineExceeded) {
		return err
	}
	return nil
}
