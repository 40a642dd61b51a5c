package radio_test

import (
	"net/netip"
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/driver"
	"fad/internal/radio/participant"
	"fad/internal/sim"
)

func TestNothingFromAStallIsSentPlayedOrObeyed(t *testing.T) {
	g := newRig(t)
	a, b, c := g.radio("a"), g.radio("b"), g.radio("c")
	g.talk(a)
	b.SetButton("button", true)
	g.wait(200 * ms)
	b.Stall()
	g.wait(500 * ms)
	a.SetButton("button", false) // the grant comes, and lapses
	g.wait(4 * time.Second)
	g.talk(c)
	g.packets = nil
	resumed := g.Now()
	b.Resume()
	g.wait(time.Second)

	g.wantMic(c, true)
	if sent := g.sentTo(driver.Mesh, b); len(sent) > 0 {
		t.Errorf("b sent %d packets of voice", len(sent))
	}
	for _, p := range g.sentTo(driver.Player, b) {
		if spoken, _ := p.SpokenAt(); spoken < resumed-driver.StaleAfter-10*ms {
			t.Fatalf("at %v b played what was spoken at %v", p.at, spoken)
		}
	}
	if s := b.Status(); s.State != arbiter.Queued || s.Counters.Stalls != 1 {
		t.Errorf("b is not queued again: %+v", s)
	}
}

func TestAnIdleTimeIsNoStall(t *testing.T) {
	g := newRig(t)
	a := g.Add("a", arbiter.Config{User: "a", Timers: arbiter.DefaultTimers()})
	a.Boot(1)
	g.wait(time.Minute)
	g.talk(a)
	if g.count(a, event.Stalled) != 0 {
		t.Error("it reported a stall")
	}
}

func TestLateVoiceIsPlayedAndTheBurstStaysOver(t *testing.T) {
	g := newRig(t)
	a := g.radio("a")
	g.message(a, wire.Message{Type: wire.Taken, Sender: 7, User: "talker"})
	a.Deliver(meshVoice, voiceOf(7, 1, "first"))
	g.message(a, wire.Message{Type: wire.Release, Sender: 7, User: "talker"})
	g.wait(5 * ms)
	a.Deliver(meshVoice, voiceOf(7, 2, "last"))
	if played, s := g.played(a), a.Status(); played != "[first last]" || s.State != arbiter.Silence {
		t.Errorf("played %s, and is in %s", played, s.State)
	}
}

func TestEarlyVoiceIsPlayedOnceItsTalkerIsNamed(t *testing.T) {
	g := newRig(t)
	a := g.radio("a")
	g.message(a, wire.Message{Type: wire.Taken, Sender: 7, User: "talker"})
	a.Deliver(meshVoice, voiceOf(7, 1, "talker"))
	a.Deliver(meshVoice, voiceOf(8, 1, "early"))
	g.wait(5 * ms)
	g.message(a, wire.Message{Type: wire.Granted, Sender: 7, User: "next", Subject: wire.Some[wire.SSRC](8)})
	a.Deliver(meshVoice, voiceOf(8, 2, "next"))
	if played := g.played(a); played != "[talker early next]" {
		t.Errorf("played %s", played)
	}
}

func TestARadioKnowsItsOwnEcho(t *testing.T) {
	g := newRig(t)
	g.echo = 100 * ms
	a := g.radio("a")
	ssrc := a.Status().SSRC
	g.talk(a)
	g.wait(5 * time.Second)
	if s := a.Status(); !s.Mic || s.SSRC != ssrc || len(s.Queue) > 0 || s.Counters.Echoes == 0 || g.played(a) != "[]" {
		t.Errorf("%+v", s)
	}
	g.wantProblems(a)
}

func TestOnlyTheServerIsHeardOnItsLink(t *testing.T) {
	g := newRig(t)
	own := netip.MustParseAddrPort("127.0.0.1:7001")
	a := g.radio("a", func(r *sim.Radio) {
		r.Group().Server = group.Server{Address: own.Addr(), OwnFloor: own, OwnMedia: own, Participant: participant.Config{Timers: participant.DefaultTimers()}}
	})
	for _, kind := range []keyed.Kind{keyed.Floor, keyed.Voice} {
		a.Do(func(core *radio.Radio, now time.Duration) {
			stranger := netip.MustParseAddrPort("127.0.0.2:9")
			core.Receive(now, driver.Datagram{Port: driver.Port{Link: driver.ToServer, Kind: kind}, From: stranger, Bytes: voiceOf(7, 1, "x")})
		})
	}
	if c := a.Status().Counters; c.UnknownSource != 2 || c.VoiceReceived+c.FloorMalformed != 0 {
		t.Errorf("%+v", c)
	}
}

func TestVoicePassesWithoutAnAllocation(t *testing.T) {
	g := newRig(t)
	a := g.radio("a")
	g.message(a, wire.Message{Type: wire.Taken, Sender: 7, User: "talker"})
	a.Do(func(core *radio.Radio, now time.Duration) {
		const runs = 100
		var packets [][]byte
		for n := range uint16(runs + 1) {
			packets = append(packets, voiceOf(7, n, "voice"))
		}
		allocations := testing.AllocsPerRun(runs, func() {
			core.Receive(now, driver.Datagram{Port: meshVoice, Bytes: packets[0]})
			packets = packets[1:]
			for effect := core.NextEffect(); effect != nil; {
				effect = core.NextEffect()
			}
		})
		if played := core.Status(now).Counters.VoicePlayed; allocations > 0 || played != runs+1 {
			t.Errorf("%v allocations for each of %d packets", allocations, played)
		}
	})
}

func TestTwoRadiosTakeTurnsUnderAFloodOfStrangersMessages(t *testing.T) {
	g := newRig(t)
	talker, asker := g.radio("a"), g.radio("b")
	g.talk(talker)
	types := []wire.Type{wire.Taken, wire.Granted, wire.Deny, wire.Release, wire.QueuePositionRequest}
	stranger := wire.SSRC(1000)
	flood := func(length time.Duration) {
		for end := g.Now() + length; g.Now() < end; g.wait(ms / 2) {
			stranger++
			for _, r := range g.Radios {
				g.message(r, wire.Message{Type: types[int(stranger)%len(types)], Sender: stranger, User: wire.UserID(stranger.String())})
			}
		}
	}
	for range 6 {
		asker.SetButton("button", true)
		flood(300 * ms)
		g.Partition([]*sim.Radio{talker}, []*sim.Radio{asker}) // a gap in the talker's voice lets the strangers in
		flood(150 * ms)
		g.Partition()
		flood(50 * ms)
		talker.SetButton("button", false)
		flood(100 * ms)
		g.wantMic(asker, true)
		talker, asker = asker, talker
	}
}
