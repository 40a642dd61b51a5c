package sim

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"fad/internal/event"
)

// WriteJSON plays to the end, and writes each event as a line. A scenario about reach ends with a line of its figures.
func (p *Play) WriteJSON(out io.Writer) error {
	buffered := bufio.NewWriter(out)
	encoder := json.NewEncoder(buffered)
	p.Observe(func(e event.Event) { _ = encoder.Encode(e) }) // Flush has the error
	reach := p.Listen()
	p.Finish()
	if p.Scenario.isAboutReach() {
		_ = encoder.Encode(reachLine{p.Now().Milliseconds(), "reach", reach.HeardPercent(), reach.FramesForEachSpoken()})
	}
	return buffered.Flush()
}

type reachLine struct {
	TimeMs int64      `json:"t_ms"`
	Kind   event.Kind `json:"event"`
	Heard  float64    `json:"heard_pct"`
	Frames float64    `json:"frames_per_spoken"`
}

func (sc *Scenario) isAboutReach() bool {
	return sc.usesRelay() || sc.Channel.Flood || sc.Channel.BitRate > 0
}

// WriteReport plays to the end, and says for a person what happened.
func (p *Play) WriteReport(out io.Writer) error {
	var steps ladder
	chart := newTimeline(p)
	p.Observe(steps.see)
	p.Observe(chart.see)
	score, reach := p.Judge(), p.Listen()
	p.Finish()

	buffered := bufio.NewWriter(out)
	steps.write(buffered, p.Radios)
	chart.write(buffered)
	score.write(buffered, reach, slices.ContainsFunc(p.Scenario.groups(), Group.hasCalls))
	return buffered.Flush()
}

func (s *Score) write(out io.Writer, reach *Reach, hasCalls bool) {
	messages := "floor messages"
	if hasCalls {
		messages = "floor and call messages"
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "double talk\t%.3f%% of %.1f s of talk\n", s.DoubleTalkPercent(), s.Talk.Seconds())
	fmt.Fprintf(table, "collisions\t%.3f%% of that talk\n", s.CollisionPercent())
	fmt.Fprintf(table, "dead air\t%.2f%% of %.1f s with a button down\n", s.DeadAirPercent(), s.Wanted.Seconds())
	for _, row := range []struct {
		name  string
		waits Waits
	}{
		{"free floor to talk", s.Access}, {"pre-emption", s.Preemption}, {"gap between talkers", s.Gap},
		{"dead talker replaced", s.Recovery}, {"heal to one talker", s.Healing},
	} {
		if w := row.waits; len(w) > 0 {
			fmt.Fprintf(table, "%s\tmedian %.0f ms, p99 %.0f ms, of %d\n", row.name, w.Percentile(50), w.Percentile(99), len(w))
		}
	}
	fmt.Fprintf(table, "talk bursts\t%d, of which %d out of turn\n", s.Bursts, s.OutOfTurn)
	fmt.Fprintf(table, "unserved presses\t%d\nopen with the button up\t%d ms\n%s\t%d\n", s.Unserved, s.HotMic.Milliseconds(), messages, s.Messages)
	if reach.Due > 0 {
		fmt.Fprintf(table, "heard\t%.1f%%\nframes for each one spoken\t%.2f\n", reach.HeardPercent(), reach.FramesForEachSpoken())
	}
	_ = table.Flush() // the caller's writer keeps the error
}
