package radio_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/channel/group"
	"fad/internal/sim"
)

func withPresence(r *sim.Radio) { r.Group().Presence = true }

// crowd boots radios with presence, on a channel of 10 ms that loses a share of the packets.
func (g *rig) crowd(size int, loss float64) (radios []*sim.Radio) {
	random := rand.New(rand.NewPCG(1, 1))
	g.Medium = func(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
		if to != p.From && random.Float64() >= loss {
			arrive(10 * ms)
		}
	}
	for i := range size {
		radios = append(radios, g.radio(fmt.Sprint("r", i), withPresence))
	}
	return radios
}

func TestIdleRadiosMeasureEachOther(t *testing.T) {
	for size, loss := range map[int]float64{2: 0, 8: 0.1} {
		g := newRig(t)
		radios := g.crowd(size, loss)
		g.wait(10 * time.Second)
		if peers := radios[0].Peers().Peers; size == 2 && (len(peers) != 1 || !*peers[0].HearsMe) {
			t.Errorf("after 10 s, the peers are %+v", peers)
		}
		g.wait(20 * time.Second)
		for _, r := range radios {
			longest := 0.0
			for _, p := range r.Peers().Peers {
				if p.RoundTripMs != nil {
					longest = max(longest, *p.RoundTripMs)
				}
			}
			if longest != 20 {
				t.Errorf("%s of %d has a round trip of %v ms", r.Name, size, longest)
			}
		}
	}
}

func TestAnIdleGroupSendsTwoReportsASecondAtMost(t *testing.T) {
	for _, size := range []int{1, 8, 30, 250} {
		g := newRig(t)
		g.crowd(size, 0.1)
		g.wait(40 * time.Second)
		for i := 20; i < len(g.packets); i++ {
			if took := g.packets[i].at - g.packets[i-20].at; took < 10*time.Second {
				t.Fatalf("%d radios sent 21 reports in the %v up to %v", size, took, g.packets[i].at)
			}
		}
		if len(g.packets) < 8 {
			t.Errorf("%d radios sent only %d reports", size, len(g.packets))
		}
	}
}

func TestATalkerIsToldOnlyWhenNobodyHears(t *testing.T) {
	g := newRig(t)
	radios := g.crowd(2, 0.3)
	a := radios[0]
	for range 20 {
		g.wait(15 * time.Second)
		a.SetButton("button", true)
		g.wait(20 * time.Second)
		a.SetButton("button", false)
	}
	want := func(kind event.Kind, count int) {
		t.Helper()
		if got := g.count(a, kind); got != count {
			t.Fatalf("at %v, %s came %d times", g.Now(), kind, got)
		}
	}
	g.wait(5 * time.Second)
	g.talk(a)
	g.wait(2 * time.Second)
	want(event.Unheard, 0)
	want(event.Alone, 0)
	g.Partition(radios[:1], radios[1:])
	g.wait(1500 * ms)
	want(event.Unheard, 1)
	g.wait(21 * time.Second)
	want(event.Alone, 1)
	g.Partition()
	g.wait(4 * time.Second)
	want(event.Heard, 1)
	want(event.InRange, 1)
}

func TestARadioWithoutPresenceIsSilentAndCausesNoAlarm(t *testing.T) {
	g := newRig(t)
	radios, quiet := g.crowd(2, 0), g.radio("quiet")
	g.wait(10 * time.Second)
	g.talk(quiet)
	quiet.SetButton("button", false)
	radios[1].Crash()
	g.wait(time.Second)
	g.talk(radios[0])
	g.wait(5 * time.Second)
	if g.count(radios[0], event.Unheard) > 0 || quiet.Status().Counters.ReportsSent > 0 {
		t.Error("the talker was alarmed, or the quiet radio has reported")
	}
}

func TestPeersNamesClashes(t *testing.T) {
	for want, change := range map[string]func(*group.Config){
		"ports: its floor_port is 6006": func(g *group.Config) { g.FloorPort = 6006 },
		"timers: its t201 is 90ms":      func(g *group.Config) { g.Floor.Timers.T201 = 90 * ms },
		"user_id":                       func(g *group.Config) { g.Floor.User = "a" },
		"key":                           func(g *group.Config) { g.Keys = []keyed.Key{newKey(t)} },
	} {
		g := newRig(t)
		a := g.radio("a", withPresence)
		g.radio("b", withPresence, func(r *sim.Radio) { change(r.Group()) })
		g.wait(10 * time.Second)
		if peers := a.Peers().Peers; len(peers) != 1 || len(peers[0].Clashes) != 1 || !strings.HasPrefix(peers[0].Clashes[0], want) {
			t.Errorf("want the clash %q, got %+v", want, peers)
		}
	}
}

func TestOnlyAGranteeThatHoldsItsButtonIsGivenUpEarly(t *testing.T) {
	for _, pressAgain := range []bool{false, true} {
		g := newRig(t)
		queues := func(r *sim.Radio) { r.Group().Floor.QueueUsage, r.Group().Floor.PressAgain = true, pressAgain }
		a, ghost, next := g.radio("a", withPresence, queues), g.radio("b", withPresence, queues), g.radio("c", withPresence, queues)
		for _, r := range []*sim.Radio{a, ghost, next} {
			r.SetButton("button", true)
			g.wait(500 * ms)
		}
		ghost.Crash()
		a.SetButton("button", false)
		g.wait(350 * ms)
		g.wantMic(next, !pressAgain)
	}
}
