package radio_test

import (
	"testing"
	"time"

	"fad/internal/radio/driver"
	"fad/internal/sim"
)

// accessTime is how long a press on a free floor takes.
func (g *rig) accessTime(r *sim.Radio) time.Duration {
	pressed := g.Now()
	r.SetButton("button", true)
	for !r.Mic && g.Now() < pressed+5*time.Second {
		g.wait(ms)
	}
	took := g.Now() - pressed
	r.SetButton("button", false)
	return took
}

func TestTimersStretchWithinABoundAndShrinkAgain(t *testing.T) {
	g := newRig(t)
	var oneWay time.Duration
	g.Medium = func(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
		if to != p.From && p.Link != driver.Player {
			arrive(oneWay)
		}
	}
	present := func(r *sim.Radio) { r.Group().Presence = true }
	neverSaysClear := func(r *sim.Radio) { r.Group().Floor.Recovery = false } // so that the timers decide
	a, fixed := g.radio("a", present, func(r *sim.Radio) { r.Config.Adapt = true }), g.radio("fixed", present, neverSaysClear)
	for _, c := range []struct{ oneWay, want time.Duration }{{10 * ms, 120 * ms}, {100 * ms, 250 * ms}, {900 * ms, 625 * ms}, {10 * ms, 120 * ms}} {
		oneWay = c.oneWay
		g.wait(time.Minute)
		if got := g.accessTime(a); got != c.want {
			t.Errorf("with %v each way, a press takes %v, want %v", oneWay, got, c.want)
		}
	}
	oneWay = 100 * ms
	g.wait(time.Minute)
	if got := g.accessTime(fixed); got != 120*ms {
		t.Errorf("without adapt, a press takes %v", got)
	}
	fixed.Crash()
	g.wait(2 * time.Minute)
	if got := g.accessTime(a); got != 120*ms {
		t.Errorf("once the slow peer is gone, a press takes %v", got)
	}
}
