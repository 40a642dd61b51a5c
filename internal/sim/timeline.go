package sim

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"time"

	"fad/internal/event"
	"fad/internal/radio/call"
)

const (
	chartColumns = 100
	listedHolds  = 40
)

// notAboutAPress is the events that say nothing of how a press has fared.
var notAboutAPress = []event.Kind{
	event.State, event.Sent, event.Talker, event.Quiet, event.Call, event.CallType, event.OwnAlert, event.AlertReminder,
	event.Scan, event.Group, refused,
	event.Kind(call.Started), event.Kind(call.Joined),
	event.Kind(call.AlertRaised), event.Kind(call.AlertEnded), event.Kind(call.AlertAcknowledged),
}

// timeline is who held the button, waited and talked: a chart, and a line for each of the first presses.
type timeline struct {
	play   *Play
	holds  []*hold
	latest map[string]*hold
}

type hold struct {
	radio string
	span
	talks []span
	news  string // the last thing that its user was told
}

func newTimeline(p *Play) *timeline { return &timeline{play: p, latest: map[string]*hold{}} }

func (t *timeline) see(e event.Event) {
	now, end := t.play.Now(), t.play.Scenario.Duration
	switch h := t.latest[e.Radio]; {
	case e.Kind == event.Button && *e.Pressed:
		h = &hold{radio: e.Radio, span: span{now, end}}
		t.holds, t.latest[e.Radio] = append(t.holds, h), h
	case h == nil:
	case e.Kind == event.Button:
		h.to = now
	case e.Kind == event.Mic && *e.Open:
		h.talks, h.news = append(h.talks, span{now, end}), ""
	case e.Kind == event.Mic:
		h.talks[len(h.talks)-1].to = now
	case h.to >= now && !slices.Contains(notAboutAPress, e.Kind):
		h.news = "; " + e.Text()
	}
}

func (t *timeline) write(out io.Writer) {
	width := 0
	for _, r := range t.play.Radios {
		width = max(width, len(r.Name))
	}
	fmt.Fprintf(out, "%*s  0 to %v: # talks, - holds the button\n", width, "", t.play.Scenario.Duration)
	for _, r := range t.play.Radios {
		fmt.Fprintf(out, "%*s |%s|\n", width, r.Name, t.row(r))
	}
	fmt.Fprintln(out)
	for _, h := range t.holds[:min(len(t.holds), listedHolds)] {
		fmt.Fprintf(out, "%9.3f s  %-*s  %s%s\n", h.from.Seconds(), width, h.radio, h.story(), h.news)
	}
	if more := len(t.holds) - listedHolds; more > 0 {
		fmt.Fprintf(out, "and %d more presses: --json has them all\n", more)
	}
	fmt.Fprintln(out)
}

func (t *timeline) row(r *Radio) []byte {
	row := bytes.Repeat([]byte{' '}, chartColumns)
	column := func(at time.Duration) time.Duration { return at * chartColumns / (t.play.Scenario.Duration + 1) }
	paint := func(s span, mark byte) {
		for c := column(s.from); c <= column(s.to-1); c++ {
			if row[c] != '#' {
				row[c] = mark
			}
		}
	}
	for _, h := range t.holds {
		if h.radio == r.Name {
			paint(h.span, '-')
			for _, talk := range h.talks {
				paint(talk, '#')
			}
		}
	}
	return row
}

func (h *hold) story() string {
	held := fmt.Sprintf("held %.3f s", (h.to - h.from).Seconds())
	if len(h.talks) == 0 {
		return held + ", did not talk"
	}
	var talked time.Duration
	for _, talk := range h.talks {
		talked += talk.to - talk.from
	}
	return fmt.Sprintf("%s, waited %.3f s, talked %.3f s", held, (h.talks[0].from - h.from).Seconds(), talked.Seconds())
}
