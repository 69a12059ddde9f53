package web

import (
	"bytes"
	"fmt"
	"image/jpeg"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/line"
	"github.com/dotmark/dotmark/internal/record"
	"github.com/dotmark/dotmark/internal/servetest"
	"github.com/dotmark/dotmark/internal/simulate"
)

func faintMark(id uint64) []byte {
	return servetest.Scene(simulate.Mark{ID: dotcode.NewID(id), Dots: simulate.Dots{Contrast: 40}}).JPEG()
}

func TestFramesAreLoggedReadOrNot(t *testing.T) {
	eachDatabase(t, func(t *testing.T, r rig) {
		f := r.Post("station=press%201&reference=cam-7&captured_at=2030-01-31T15:00:00+01:00", 1375211, 1000)
		if len(f.Marks) != 2 || f.Verdict != record.OK || f.Reference != "cam-7" || !f.CapturedAt.Equal(time.Date(2030, 1, 31, 14, 0, 0, 0, time.UTC)) {
			t.Fatalf("answer %+v", f)
		}
		if reads := r.Reads("id=0x3e8"); len(reads) != 1 || reads[0].FrameID != f.ID || reads[0].Station != "press 1" || reads[0].Reference != "cam-7" {
			t.Errorf("reads %+v", reads)
		}
		bare := r.Post("")
		r.Do("GET /v1/frames/"+bare.ID, nil).Want(200, `"verdict":"no_read"`, `"marks":[]`, `"reason":`, `"station":"default"`, `"picture":true`)
		r.Do("GET /v1/stations", nil).Want(200, `"name":"press 1"`, `"name":"default"`, `"last_frame_at"`)

		view := servetest.As[record.View](r.Do("GET /v1/stations/press%201/latest", nil))
		if img, err := jpeg.Decode(bytes.NewReader(view.JPEG)); err != nil || img.Bounds().Dx() != f.Width || len(view.Cells) != 2 || len(view.Cells[1]) != 81 {
			t.Errorf("the view has %d marks; %v", len(view.Cells), err)
		}
		r.Post("station=press%201")
		stats := servetest.As[record.Statistics](r.Do("GET /v1/statistics?station=press%201", nil))
		if total := stats.Stations[0].Total; len(stats.Stations) != 1 || total.ReadRate != 0.5 || total.OK != 2 || total.MaxLatencyMS == 0 {
			t.Errorf("statistics %+v", stats)
		}
		r.Do("GET /metrics", nil).Want(200, `dotmark_frames_total{verdict="no_read"} 2`, "dotmark_database_up 1")
	})
}

func TestVerdicts(t *testing.T) {
	eachDatabase(t, func(t *testing.T, r rig) {
		want := func(query string, body []byte, verdict string) {
			t.Helper()
			a := r.Do("POST /v1/frames?"+query, body, "Accept", "text/plain").Want(200)
			if !strings.HasPrefix(string(a.Body), verdict+" ") || bytes.Count(a.Body, []byte("\n")) != 1 {
				t.Errorf("%s: %q, want %s", query, a.Body, verdict)
			}
		}
		want("", picture(5000), "ok 5000")
		want("", picture(), "no_read")
		r.Do("POST /v1/parts/5000/status", `{"status":"held","reason":"never registered, but seen"}`).Want(200)
		want("", picture(5000), "held")

		r.Do("POST /v1/series", `{"name":"a","first":"1000","last":"1999"}`).Want(201)
		r.Do("POST /v1/series", `{"name":"b","first":"2000","last":"2999"}`).Want(201)
		r.Do("POST /v1/batches", `{"ids":["1000","1001","1002","1003"],"lot":"L7"}`).Want(201)
		r.Do("POST /v1/batches", `{"ids":["2000"]}`).Want(201)
		r.Do("PUT /v1/stations/s", `{"series":["a"],"min_grade":"A","repeat_window_s":3600}`).Want(200)
		r.Do("POST /v1/parts/1001/status", `{"status":"held","reason":"burr"}`).Want(200)
		r.Do("POST /v1/parts/1002/status", `{"status":"scrapped","reason":"crack"}`).Want(200)
		large, _ := dotcode.Lookup("13x13")

		want("station=s&expect=1003", picture(1000), "mismatch")
		want("station=s", faintMark(1000), "low_grade")
		want("station=s&expect=1000", picture(1000), "ok") // a part that was turned away has not passed
		want("station=s", picture(1000), "repeat")
		want("station=t", picture(1000), "ok")
		want("station=s", picture(1500), "unknown")
		want("station=s", picture(2000), "wrong_series")
		want("station=s", servetest.Scene(simulate.Mark{ID: dotcode.NewID(1003), Profile: large}).JPEG(), "wrong_profile")
		want("station=s", picture(1002), "scrapped")
		want("station=s", picture(1003, 1001), "held")
		r.Do("POST /v1/parts/1001/status", `{"status":"active","reason":"deburred"}`).Want(200)
		want("station=s", picture(1001), "ok")
		r.Do("PUT /v1/stations/s", `{"repeat_window_s":0.000001}`).Want(200)
		want("station=s", picture(1001), "ok")

		if reads := r.Reads("station=s&verdict=held,scrapped"); len(reads) != 2 || reads[0].Part.Lot != "L7" || reads[0].Part.Series != "a" {
			t.Errorf("reads %+v", reads)
		}
	})
}

func TestSeveralImagesGiveOneAnswer(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	var first record.Frame
	for range 2 { // each form has another boundary
		body, contentType := form(picture(), faintMark(1000), picture(1000), faintMark(1000))
		f := servetest.As[record.Frame](r.Do("POST /v1/frames", body, "Content-Type", contentType, "Idempotency-Key", "k"))
		if len(f.Marks) != 1 || f.Marks[0].Image != 2 || f.Images != 4 || f.NoRead != nil || first.ID != "" && first.ID != f.ID {
			t.Fatalf("answer %+v", f)
		}
		first = f
	}
	if twins := r.Post("", 1000, 1000); len(twins.Marks) != 2 || len(r.Reads("")) != 3 {
		t.Errorf("two parts with one ID gave %+v", twins)
	}
}

func TestRawBuffersAndReaderSettings(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	img := servetest.Scene(simulate.Mark{ID: dotcode.NewID(1000)}).Image
	var mono12 []byte
	for _, v := range img.Pix {
		mono12 = append(mono12, v<<4, v>>4)
	}
	r.Do("POST /v1/frames?width=160&height=160", img.Pix).Want(200, `"id":"1000"`)
	r.Do("POST /v1/frames?width=160&height=160&stride=320&pixel_format=Mono12", mono12).Want(200, `"id":"1000"`)

	r.Do("PUT /v1/stations/s", `{"reader":{"region":{"x":160,"y":0,"width":160,"height":160},"profiles":["9x9"]}}`).Want(200)
	for query, want := range map[string]string{"": "2000", "&region=0,0,160,160&polarity=dark&mirroring=never&ids=1-5000&min_pitch=4&max_marks=1": "1000"} {
		if f := r.Post("station=s"+query, 1000, 2000); len(f.Marks) != 1 || f.Marks[0].ID.String() != want {
			t.Errorf("%q gave %+v", query, f.Marks)
		}
	}
}

func TestKeptPicturesAndTrials(t *testing.T) {
	eachDatabase(t, func(t *testing.T, r rig) {
		good, missed := r.Post("", 1000), r.Post("profile=13x13", 1000)
		r.Do("GET /v1/frames/"+good.ID+"/picture", nil).Want(404)
		if frames := servetest.As[frameList](r.Do("GET /v1/frames?picture=true&order=newest", nil)).Frames; len(frames) != 1 || frames[0].ID != missed.ID {
			t.Fatalf("kept %+v", frames)
		}
		if original := r.Do("GET /v1/frames/"+missed.ID+"/picture?original=true", nil); !bytes.Equal(original.Body, picture(1000)) {
			t.Error("the original has changed")
		}
		if small, err := jpeg.DecodeConfig(bytes.NewReader(r.Do("GET /v1/frames/"+missed.ID+"/picture?max_side=40", nil).Body)); small.Width != 40 {
			t.Errorf("thumbnail %+v, %v", small, err)
		}
		r.Do("POST /v1/frames/"+missed.ID+"/trials?profile=9x9", nil).Want(200, `"id":"1000"`, `"cells":[[{`)
		r.Do("POST /v1/trials?expect=7", picture(1000)).Want(200, `"verdict":"mismatch"`)
		if frames := servetest.As[frameList](r.Do("GET /v1/frames", nil)).Frames; len(frames) != 2 {
			t.Errorf("trials were logged: %d frames", len(frames))
		}
		r.Do("PUT /v1/stations/strict", `{"min_grade":"A"}`).Want(200)
		r.Do("POST /v1/frames?station=strict", faintMark(1000)).Want(200, `"low_grade"`, `"picture":true`)
	})
}

func TestPicturesGoAndFramesStay(t *testing.T) {
	t.Parallel()
	r := newRig(t, "", func(l *line.Config, _ *Config) { l.PictureBytes = int64(2 * len(picture())) })
	for range 5 {
		r.Post("")
	}
	count := func(query string) int { return len(servetest.As[frameList](r.Do("GET /v1/frames?"+query, nil)).Frames) }
	eventually(t, "two pictures are left", func() bool { return count("picture=true") == 2 })
	if count("") != 5 {
		t.Errorf("%d frames are left", count(""))
	}
}

func TestLearnedSettingsStillRead(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	r.Do("PUT /v1/stations/s", `{"reader":{"max_marks":1}}`).Want(200)
	r.Do("GET /v1/stations/s/learned", nil).Want(409, "0 good reads")
	at := func(x float64) []byte {
		return simulate.Scene{Width: 800, Height: 160, Marks: []simulate.Mark{{ID: dotcode.NewID(1000), Pose: simulate.Pose{X: x, Pitch: 8}}}}.MustRender().JPEG()
	}
	for _, x := range []float64{200, 210, 220} {
		r.Do("POST /v1/frames?station=s", at(x)).Want(200)
	}
	a := r.Do("GET /v1/stations/s/learned", nil).Want(200, `"polarity":"dark"`, `"mirroring":"never"`, `"max_marks":1`, `"min_pitch":6.1`)
	r.Do("PUT /v1/stations/s", strings.Replace(string(a.Body), `,"marks":3`, "", 1)).Want(200)
	r.Do("POST /v1/frames?station=s", at(250)).Want(200, `"verdict":"ok"`)
	r.Do("POST /v1/frames?station=s", at(-250)).Want(200, `"verdict":"no_read"`)
}

func TestWideIDsAndOwnProfiles(t *testing.T) {
	definition := dotcode.Default().Definition()
	definition.Name = "own"
	definition.Base.Set(4, 4, false)
	definition.Generators = definition.Generators[:9]
	definition.P = 9
	for _, corner := range [][2]int{{0, 4}, {4, 0}, {8, 4}, {4, 8}, {2, 2}, {2, 6}, {6, 2}, {6, 6}, {1, 4}, {4, 1}, {7, 4}, {4, 7}} {
		definition.Base.Set(corner[0], corner[1], !definition.Base.At(corner[0], corner[1]))
	}
	own, err := dotcode.New(definition)
	check(t, err)
	eachDatabase(t, func(t *testing.T, r rig) {
		const hex, decimal = "0x3074257bf7194e4000001a85", "14995692880814596164774009477"
		r.Do("POST /v1/series", `{"name":"epc","profile":"13x13","first":"`+hex+`","last":"0x3074257bf7194e4000ffffff"}`).Want(201, decimal)
		r.Do("POST /v1/series", `{"name":"own","profile":"own","first":"1000","last":"1999"}`).Want(201)
		for series, profile := range map[string]string{"epc": "13x13", "own": "own"} {
			id := servetest.As[record.Batch](r.Do("POST /v1/batches", `{"series":"`+series+`","count":1}`)).First
			mark := r.Do(fmt.Sprintf("GET /v1/marks/%#x.png?pitch=1mm", id.Big()), nil).Want(200)
			r.Do(fmt.Sprintf("POST /v1/frames?expect=%#x", id.Big()), mark.Body).Want(200, `"verdict":"ok"`, `"profile":"`+profile+`"`)
			if h := servetest.As[record.History](r.Do("GET /v1/parts/"+id.String(), nil)); len(h.Reads) != 1 || h.Reads[0].ID != id {
				t.Errorf("history %+v", h)
			}
		}
		r.Do("GET /v1/profiles", nil).Want(http.StatusOK, `"name":"own"`)
	}, func(l *line.Config, _ *Config) { l.Profiles = []*dotcode.Profile{own} })
}
