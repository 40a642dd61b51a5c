package sim

import (
	"slices"
	"time"

	"fad/internal/radio/driver"
)

// Reach is how much of the talk was heard, and what it cost. docs/simulator.md defines each figure.
type Reach struct {
	Spoken int // frames of voice that talkers have sent
	Due    int // those, once for each radio that should play them
	Played int
	Frames int // of any kind on the air, copies included
}

// HeardPercent is of all frames at all listeners.
func (r *Reach) HeardPercent() float64 { return 100 * float64(r.Played) / float64(max(r.Due, 1)) }

// FramesForEachSpoken is 1 if nothing but the talker's own voice is on the air.
func (r *Reach) FramesForEachSpoken() float64 { return float64(r.Frames) / float64(max(r.Spoken, 1)) }

// tally counts a Reach from what the radios send and play.
type tally struct {
	Reach
	lately map[*Radio][]time.Duration // when its last frames were spoken, so that one played twice counts once
}

// Listen gives each radio a player, and counts what is heard from now on. Call it before the radios boot.
func (w *World) Listen() *Reach {
	for _, r := range w.Radios {
		r.AddPlayer()
	}
	if w.tally == nil {
		w.tally = &tally{lately: map[*Radio][]time.Duration{}}
		w.packetObservers = append(w.packetObservers, w.tally.see)
	}
	return &w.tally.Reach
}

func (t *tally) see(p Packet) {
	const remembered = 50
	spokenAt, isVoice := p.SpokenAt()
	switch lately := t.lately[p.From]; {
	case !isVoice:
	case p.To.IsValid():
		t.Spoken++
		t.Due += len(listenersOf(p))
	case p.Link == driver.Player && !slices.Contains(lately, spokenAt):
		t.Played++
		t.lately[p.From] = append(lately[max(len(lately)-remembered, 0):], spokenAt)
	}
}

// listenersOf is the other radios that run and have the packet's address open, wherever they are.
func listenersOf(p Packet) (listeners []*Radio) {
	isItsAddress := func(open driver.Open) bool { return open.Voice == p.To }
	for _, r := range p.From.world.Radios {
		if r != p.From && slices.ContainsFunc(r.open, isItsAddress) {
			listeners = append(listeners, r)
		}
	}
	return listeners
}
