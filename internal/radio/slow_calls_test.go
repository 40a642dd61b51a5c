package radio_test

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/call"
	"fad/internal/radio/driver"
	"fad/internal/sim"
)

var slowRoundTrips = []time.Duration{100 * ms, 150 * ms, 300 * ms, 500 * ms}

// slowPair is two radios that have measured the round trip between them. The first has the second's address.
func slowPair(t *testing.T, roundTrip time.Duration, calleeAdapts bool) (g *rig, a, b *sim.Radio) {
	g = newRig(t)
	g.Medium = func(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
		if to != p.From && p.Link != driver.Player {
			arrive(roundTrip / 2)
		}
	}
	b = g.radio("b", withPrivateCalls, func(r *sim.Radio) { r.Group().Presence, r.Config.Adapt = true, calleeAdapts })
	a = g.radio("a", withPrivateCalls, func(r *sim.Radio) {
		r.Group().Presence, r.Config.Adapt = true, true
		r.Config.Private.Peers = map[wire.UserID]netip.Addr{"b": b.Address}
	})
	g.wait(30 * time.Second)
	return g, a, b
}

// wantPrivateCall waits for all answers, and checks the private call of each radio.
func (g *rig) wantPrivateCall(want string, radios ...*sim.Radio) {
	g.t.Helper()
	g.wait(3 * time.Second)
	for _, r := range radios {
		got := "none"
		if s := r.Status().Private; s != nil && s.IsEmergency {
			got = "emergency " + string(s.State)
		} else if s != nil {
			got = string(s.State)
		}
		if got != want {
			g.t.Fatalf("at %v, the private call of %s is %s, want %s", g.Now(), r.Name, got, want)
		}
	}
}

func TestEachStepOfAPrivateCallWaitsForASlowLink(t *testing.T) {
	for _, roundTrip := range slowRoundTrips {
		for _, isManual := range []bool{false, true} {
			t.Run(fmt.Sprint(roundTrip, " manual ", isManual), func(t *testing.T) {
				g, a, b := slowPair(t, roundTrip, true)
				g.callPrivately(a, b, isManual)
				if isManual {
					g.wantPrivateCall("ringing", b)
					g.command(b, (*radio.Radio).Answer)
				}
				g.wantPrivateCall("connected", a, b)
				g.command(b, func(core *radio.Radio, now time.Duration) error { return core.SetPrivateEmergency(now, true) })
				g.wantPrivateCall("emergency connected", a, b)
				g.command(b, func(core *radio.Radio, now time.Duration) error { return core.SetPrivateEmergency(now, false) })
				g.wantPrivateCall("connected", a, b)
				g.command(a, (*radio.Radio).HangUp)
				g.wantPrivateCall("none", a, b)
			})
		}
	}
}

func TestAPrivateCallEndsOnBothSidesIfOneDoesNotWait(t *testing.T) {
	for _, roundTrip := range slowRoundTrips[1:] {
		g, a, b := slowPair(t, roundTrip, false)
		g.callPrivately(a, b, false)
		g.wantPrivateCall("none", a, b)
	}
}

func TestAPrivateCallToADeadRadioIsGivenUpOnASlowLink(t *testing.T) {
	g, a, b := slowPair(t, 2*time.Second, true)
	b.Crash()
	g.callPrivately(a, b, false)
	g.wantPrivateCall("none", a)
}

func TestAProbeWaitsForItsAnswerOnASlowLink(t *testing.T) {
	for _, roundTrip := range slowRoundTrips {
		g, a, b := slowPair(t, roundTrip, true)
		slow := g.Medium
		g.Medium = func(sim.Packet, *sim.Radio, func(time.Duration)) {}
		g.hold(b, 2*time.Second) // a misses the start of b's call
		g.wait(100 * ms)
		g.Medium = slow
		g.hold(a, 2*time.Second)
		if started := g.count(a, event.Kind(call.Started)); started != 0 || g.count(a, event.Kind(call.Joined)) != 1 {
			t.Errorf("over %v, a has set up %d calls of its own, and should have joined b's", roundTrip, started)
		}
	}
}
