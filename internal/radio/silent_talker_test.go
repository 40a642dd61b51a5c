package radio_test

import (
	"testing"
	"time"

	"fad/internal/sim"
	"fad/internal/testkit/simserver"
	"fad/queue"
)

// wantSpeakerFreed kills a talker whom the listener plays. Another, who talks for 2 s from 0.6 s later, must be played.
func (g *rig) wantSpeakerFreed(listener, silent, next *sim.Radio) {
	g.t.Helper()
	began := g.Now()
	silent.SetButton("button", true)
	g.wait(time.Second)
	if g.framesPlayed(listener, began) == 0 {
		g.t.Fatalf("%s is not played", silent.Name)
	}
	silent.Crash()
	g.wait(600 * ms)
	began = g.Now()
	g.hold(next, 2*time.Second)
	g.wait(time.Second)
	var sent int
	for _, frames := range g.spokenBetween(next, began, g.Now()) {
		sent += frames
	}
	if played := g.framesPlayed(listener, began); played != sent || sent < 90 {
		g.t.Errorf("%s has played %d of %s's %d frames", listener.Name, played, next.Name, sent)
	}
}

func TestASilentTalkerDoesNotHoldTheSpeaker(t *testing.T) {
	cases(t, map[string]func(*rig){
		"in the selected group": func(g *rig) {
			g.wantSpeakerFreed(g.radio("scanner", scanningFire), g.radio("mate"), g.radio("other", inFire))
		},
		"in an emergency in a scanned group": func(g *rig) {
			scanner, mate, other := g.radio("scanner", scanningFire), g.radio("mate"), g.radio("other", inFire)
			other.SetCall(queue.Emergency)
			g.wantSpeakerFreed(scanner, other, mate)
		},
		"in one of two scanned groups": func(g *rig) {
			scanner := g.radio("scanner", withAlertGroups, func(r *sim.Radio) { r.Config.Groups[0].Scan, r.Config.Groups[1].Scan = true, true })
			g.selects(scanner, "plain")
			g.wantSpeakerFreed(scanner, g.radio("mate"), g.radio("other", inFire))
		},
		"in a private call": func(g *rig) {
			a, b := g.privatePair()
			g.callPrivately(b, a, false)
			g.wantSpeakerFreed(a, b, g.radio("mate"))
		},
		"in an emergency, before a private call": func(g *rig) {
			a, b := g.privatePair(scanningFire)
			g.callPrivately(b, a, false)
			other := g.radio("other", inFire)
			other.SetCall(queue.Emergency)
			g.wantSpeakerFreed(a, other, b)
		},
		"behind a server": func(g *rig) {
			server := g.withRealServer()
			a, mate := g.radio("a", scanningFire, simserver.Join), g.radio("mate", simserver.Join)
			server.Start()
			g.wait(time.Second)
			g.wantSpeakerFreed(a, mate, g.radio("other", inFire))
		},
	})
}

func TestATalkerWhoIsHeardAgainGetsTheSpeakerBack(t *testing.T) {
	g := newRig(t)
	scanner, mate, other := g.radio("scanner", scanningFire), g.radio("mate"), g.radio("other", inFire)
	g.talk(mate)
	g.Partition([]*sim.Radio{scanner, other})
	g.wait(600 * ms)
	g.hold(other, time.Second)
	g.Partition()
	g.wait(200 * ms)
	began := g.Now()
	g.wait(time.Second + 10*ms)
	if played := g.framesPlayed(scanner, began); played != 50 {
		t.Errorf("%d of 50 frames are played", played)
	}
}

func TestAShortGapDoesNotGiveTheSpeakerAway(t *testing.T) {
	g := newRig(t)
	scanner, mate, other := g.radio("scanner", scanningFire), g.radio("mate"), g.radio("other", inFire)
	g.talk(mate)
	g.talk(other)
	g.Partition([]*sim.Radio{scanner, other})
	began := g.Now()
	g.wait(200 * ms)
	if played := g.framesPlayed(scanner, began); played > 0 {
		t.Errorf("%d frames of %s are played in a gap of %s's", played, other.Name, mate.Name)
	}
}
