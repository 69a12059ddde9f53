package record

import (
	"time"

	"github.com/dotmark/dotmark/vision"
)

// Statistics tell how stations did over a period.
type Statistics struct {
	Since    time.Time           `json:"since"`
	Until    time.Time           `json:"until"`
	Step     int64               `json:"step" doc:"Seconds in a bucket."`
	Stations []StationStatistics `json:"stations"`
}

// StationStatistics is one station's part of [Statistics].
type StationStatistics struct {
	Station string   `json:"station"`
	Total   Tally    `json:"total"`
	Buckets []Bucket `json:"buckets" doc:"Oldest first. Those without a frame are left out."`
	Drift   Drift    `json:"drift"`
}

// Bucket is the tally of one step.
type Bucket struct {
	Start time.Time `json:"start"`
	Tally
}

// Drift compares the period's latest marks with its first.
type Drift struct {
	Drifting bool    `json:"drifting" doc:"Grades have fallen by half a grade or more."`
	Baseline float64 `json:"baseline" doc:"The mean grade of the first marks; 0 if there are too few."`
	Recent   float64 `json:"recent"`
}

// Tally counts frames and marks. Its means hold after [Tally.Add].
type Tally struct {
	Frames        int64   `json:"frames"`
	NoReads       int64   `json:"no_reads"`
	ReadRate      float64 `json:"read_rate" doc:"The share of frames that gave a mark."`
	Marks         int64   `json:"marks"`
	OK            int64   `json:"ok" doc:"Marks whose verdict was ok."`
	Grades        Grades  `json:"grades"`
	MeanGrade     float64 `json:"mean_grade" doc:"A counts 4 and F counts 0."`
	MeanLatencyMS float64 `json:"mean_latency_ms"`
	MaxLatencyMS  float64 `json:"max_latency_ms"`
	SumLatencyMS  float64 `json:"-"`
}

// Grades counts marks by grade.
type Grades struct {
	A int64 `json:"A"`
	B int64 `json:"B"`
	C int64 `json:"C"`
	D int64 `json:"D"`
	F int64 `json:"F"`
}

func (g *Grades) count(grade vision.Grade) {
	switch grade {
	case "A":
		g.A++
	case "B":
		g.B++
	case "C":
		g.C++
	case "D":
		g.D++
	default:
		g.F++
	}
}

// Count adds a frame.
func (t *Tally) Count(f Frame) {
	one := Tally{Frames: 1, SumLatencyMS: f.LatencyMS, MaxLatencyMS: f.LatencyMS}
	if len(f.Marks) == 0 {
		one.NoReads = 1
	}
	for _, m := range f.Marks {
		one.Grades.count(m.Quality.Grade)
		if m.Verdict == OK {
			one.OK++
		}
	}
	t.Add(one)
}

// Add adds the counts of other, and works out the means.
func (t *Tally) Add(other Tally) {
	t.Frames += other.Frames
	t.NoReads += other.NoReads
	t.OK += other.OK
	t.SumLatencyMS += other.SumLatencyMS
	t.MaxLatencyMS = max(t.MaxLatencyMS, other.MaxLatencyMS)
	g, o := t.Grades, other.Grades
	g = Grades{g.A + o.A, g.B + o.B, g.C + o.C, g.D + o.D, g.F + o.F}
	t.Grades, t.Marks = g, g.A+g.B+g.C+g.D+g.F
	if t.Frames > 0 {
		t.ReadRate = float64(t.Frames-t.NoReads) / float64(t.Frames)
		t.MeanLatencyMS = t.SumLatencyMS / float64(t.Frames)
	}
	if t.Marks > 0 {
		t.MeanGrade = float64(4*g.A+3*g.B+2*g.C+g.D) / float64(t.Marks)
	}
}
