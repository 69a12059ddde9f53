package console_test

import (
	"math"
	"testing"
	"time"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/simulate"
)

func TestLineFollowsEachFrame(t *testing.T) {
	s := newServer(t)
	b := as(s, "operator")
	b.see("No station has sent a frame yet")

	damaged := mark(1375211)
	damaged.Lost, damaged.X, damaged.Rotation = 2, 50, 30
	corner := s.show("press", damaged).Marks[0].Corners[0]
	b.see("press", "OK", "1375211")
	b.count(".picture .corrected", 2)
	b.count(".picture .dot", must(dotcode.Default().Encode(damaged.ID)).Dots()-2)

	// The first cell is a dot, so its ring must lie on dark pixels, zoomed in or not.
	const greyUnderRing = `(() => {
		const canvas = document.querySelector("canvas"), box = canvas.getBoundingClientRect();
		const ring = document.querySelector(".picture .dot").getBoundingClientRect();
		const scale = Math.min(box.width / canvas.width, box.height / canvas.height);
		const x = canvas.width / 2 + (ring.x + ring.width / 2 - box.x - box.width / 2) / scale;
		const y = canvas.height / 2 + (ring.y + ring.height / 2 - box.y - box.height / 2) / scale;
		return canvas.getContext("2d").getImageData(x, y, 1, 1).data[0];
	})()`
	whole := evaluate[float64](b, greyUnderRing)
	b.click("Zoom")
	b.expect(`document.querySelector("canvas").width < 320`)
	if zoomed := evaluate[float64](b, greyUnderRing); math.Max(whole, zoomed) > 100 {
		t.Errorf("the ring near %v lies on grey %v, and zoomed on %v", corner, whole, zoomed)
	}

	s.show("press")
	b.see("No read", "No dots found", "2 frames · 1 no-read", "Read rate 50 %")
	b.count(".picture .dot", 0)

	s.show("oven", mark(17))
	b.count(".station", 2)
	b.click("oven")
	b.see("Unused correction")
	b.count(".station", 1)
	b.click("17")
	b.see("Part 17", "never issued or registered", "OK at oven")
}

func TestLineWarnsWhenGradesDrift(t *testing.T) {
	const marks, bucket = 20, 10 * time.Second // the least that the server compares
	s := newServer(t)
	for range marks {
		s.show("press", mark(17))
	}
	nextBucket := time.Now().Truncate(bucket).Add(bucket)
	b := asAdmin(s)
	b.see("20 frames", "Grade A (4.0)")
	b.seeNo("drifting")

	time.Sleep(time.Until(nextBucket))
	faint := mark(17)
	faint.Contrast = 35
	for range marks {
		s.show("press", faint)
	}
	b.see("Grades are drifting down from A (4.0)")
	b.count(".chart.alarming", 1)
}

func TestLineSaysWhenItIsNotLive(t *testing.T) {
	s := newServer(t)
	s.show("press", mark(414141))
	b := asAdmin(s)
	b.see("Live", "414141")
	s.kill()
	b.see("Not live", "may be out of date")
	s.start()
	s.show("press", mark(424242))
	b.see("424242")
	b.seeNo("Not live")
}

func TestTraceFindsAndHoldsAPart(t *testing.T) {
	s := newServer(t)
	batch := s.issue(object{"serials": []string{"SN/1 #?", "SN/2"}, "lot": markup, "attributes": object{markup: "steel"}})
	id := batch.Parts[0].ID
	s.show("press", simulate.Mark{ID: id})
	b := as(s, "operator")
	find := func(text string) {
		b.click("Trace")
		b.see("Latest reads")
		b.fill("ID, serial or lot", text)
		b.click("Find")
	}

	find("missing")
	b.see("Nothing matches “missing”")
	find(markup)
	b.see("Parts that match “"+markup, "SN/1 #?", "SN/2")
	find(id.String())
	b.see("Part " + id.String())
	find("SN/1 #?")
	b.see("Part "+id.String(), "Issued from gears", "OK at press", markup+" steel")
	b.expect(`document.querySelector("img.mark").naturalWidth > 0`)

	b.click("Hold")
	b.fill("Reason", "burr "+markup)
	b.fill("Your name", "night shift")
	b.click("Hold")
	b.see("Put on hold", "burr "+markup+" · night shift · the operator")
	if got := s.show("press", simulate.Mark{ID: id}).Verdict; got != "held" {
		t.Errorf("the held part's verdict is %s", got)
	}
	b.click("Scrap")
	b.fill("Reason", "cracked")
	b.click("Scrap")
	b.see("cracked", "On hold at press")
	b.seeNo("Restore")
	b.count("main img", 1)

	b.click("Reprint")
	if got := b.value("IDs"); got != id.String() {
		t.Errorf("the reprint is of %q", got)
	}
}
