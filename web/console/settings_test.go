package console_test

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/dotmark/dotmark/internal/record"
)

func TestStationLearnsFromGoodFrames(t *testing.T) {
	s := newServer(t)
	b := asAdmin(s)
	b.click("Settings", "Series", "Add a series")
	b.fill("Name", "gears")
	b.fill("Last ID", "0")
	b.click("Add")
	b.count("dialog [role=alert]", 1)
	b.fill("Last ID", "999")
	b.click("Add")
	b.see("1 – 999")

	b.click("Stations", "Add a station")
	b.fill("Name", "press")
	b.click("Add", "Learn from the last good frames")
	b.count("[role=alert]", 1)

	for _, id := range call[record.Batch](s, http.MethodPost, "/v1/batches", object{"series": "gears", "count": 12}).Parts {
		m := mark(0)
		m.ID, m.X = id.ID, 40
		s.show("press", m)
	}
	b.click("Learn from the last good frames")
	b.see("filled in from 12 marks")
	b.choose("Minimum grade", "C")
	b.click("gears", "Save")
	b.see("Saved.")

	got := get[record.Station](s, "/v1/stations/press")
	r := got.Reader
	if r.MinPitch <= 0 || r.MinPitch > 12 || r.MaxPitch < 12 || r.Polarity != "dark" || r.Region == nil || r.Region.Width >= 320 ||
		got.MinGrade != "C" || !slices.Equal(got.Series, []string{"gears"}) {
		t.Errorf("the station is saved as %+v, region %+v", got, r.Region)
	}
	b.click("Stations", "Delete press", "Delete")
	b.see("No stations yet")
}

func TestKeyIsMadeByKeyboardAndRevoked(t *testing.T) {
	s := newServer(t)
	b := asAdmin(s)
	b.open("settings/keys")
	b.see("Yours")
	const mostStops = 10
	for range mostStops {
		if evaluate[string](b, "document.activeElement.textContent") == "Add a key" {
			break
		}
		b.do(chromedp.KeyEvent(kb.Tab))
	}
	b.do(chromedp.KeyEvent(kb.Enter))
	b.expect(`document.activeElement === user.control("Name")`)
	b.do(chromedp.KeyEvent(markup + kb.Enter))
	secret := b.value("Secret")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.count("dialog", 0)

	b.click("Sign out")
	b.signIn(secret)
	b.see(markup+" Operator", "No such page")

	b.click("Sign out")
	b.signIn(adminKey)
	b.click("Revoke "+markup, "Revoke")
	b.see("Revoked")
	b.click("Sign out")
	b.signIn(secret)
	b.see("unknown or has been revoked")
}

func TestWebhookShowsItsFailuresAndRecovers(t *testing.T) {
	var mended atomic.Bool
	mes := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if !mended.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	}))
	defer mes.Close()
	s := newServer(t)
	hook := func() record.Webhook { return get[struct{ Webhooks []record.Webhook }](s, "/v1/webhooks").Webhooks[0] }
	b := asAdmin(s)
	b.click("Settings", "Webhooks", "Add a webhook")
	b.fill("URL", mes.URL)
	b.click("OK", "Add")
	b.value("Secret")
	b.click("Done")
	b.see("Nothing sent yet")

	s.show("press", mark(17))
	if !eventually(func() bool { return hook().Attempts > 0 }) {
		t.Fatalf("no delivery was tried: %+v", hook())
	}
	b.do(chromedp.Reload())
	b.see("Failing")
	b.click("Failures")
	b.expect(`user.scope().innerText.includes("503")`)
	mended.Store(true)
	b.click("Try now")
	if !eventually(func() bool { return !hook().DeliveredAt.IsZero() }) || !slices.Equal(hook().Verdicts, []record.Verdict{record.OK}) {
		t.Errorf("the webhook is %+v", hook())
	}
	b.click("Delete "+mes.URL, "Delete")
	b.see("No webhooks yet")
}
