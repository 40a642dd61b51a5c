package radio_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/presence"
	"fad/internal/sim"
)

var harbour = monp.Location{Latitude: -33.85678, Longitude: 151.21529}

func sharing(r *sim.Radio) { r.Group().Presence, r.Config.SharesLocation = true, true }

func locate(r *sim.Radio, place wire.Optional[monp.Location]) {
	r.Do(func(core *radio.Radio, now time.Duration) { core.Locate(now, place) })
}

func (g *rig) peerOf(r *sim.Radio, user wire.UserID) presence.Peer {
	g.t.Helper()
	peers := r.Peers().Peers
	i := slices.IndexFunc(peers, func(p presence.Peer) bool { return p.User == user })
	if i < 0 {
		g.t.Fatalf("%s does not know %s: %+v", r.Name, user, peers)
	}
	return peers[i]
}

func (g *rig) airHas(text string) bool {
	return slices.ContainsFunc(g.packets, func(p sentPacket) bool { return bytes.Contains(p.Bytes, []byte(text)) })
}

func TestAPositionCrossesARelayWithItsAge(t *testing.T) {
	for _, keys := range [][]keyed.Key{nil, {newKey(t)}} {
		g := newRig(t)
		relays := func(r *sim.Radio) { r.Group().RelayPort, r.Group().Keys = r.Group().FloorPort+1, keys }
		a, middle, c := g.radio("a", sharing, relays), g.radio("middle", withPresence, relays), g.radio("c", withPresence, relays)
		g.Medium = func(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
			if (p.From == middle) != (to == middle) {
				arrive(10 * ms)
			}
		}
		locate(a, wire.Some(harbour))
		a.Do(func(core *radio.Radio, now time.Duration) { core.SetBattery(now, wire.Some(0)) })
		g.wait(time.Minute)
		p := g.peerOf(c, "a")
		if p.Location == nil || p.Location.Describe() != "-33.85678, 151.21529 (1m0s old)" || p.Battery == nil || *p.Battery != 0 || p.Hops != 2 {
			t.Errorf("c knows a as %+v, at %v", p, p.Location)
		}
		if p := g.peerOf(c, "middle"); p.Location != nil || p.Battery != nil {
			t.Errorf("a radio that knows neither has %+v", p)
		}
		if isPlain := keys == nil; g.airHas("pos=-3385678,15121529,") != isPlain {
			t.Errorf("with %d keys, the position is readable: %t", len(keys), !isPlain)
		}
	}
}

func TestAPositionIsOnTheAirOnlyWhileItIsShared(t *testing.T) {
	g := newRig(t)
	a, b := g.radio("a", withPresence), g.radio("b", withPresence)
	wantShared := func(when string, want bool) {
		t.Helper()
		g.packets = nil
		g.wait(10 * time.Second)
		if known := g.peerOf(b, "a").Location; (known != nil) != want || g.airHas("pos=") != want {
			t.Errorf("%s, b knows %v, and the air has it: %t", when, known, g.airHas("pos="))
		}
	}
	share := func(on bool) {
		cfg := a.Config
		cfg.SharesLocation = on
		a.Reload(cfg)
	}
	locate(a, wire.Some(harbour))
	wantShared("by default", false)
	share(true)
	wantShared("once it is shared", true)
	share(false)
	wantShared("once it no longer is", false)
	share(true)
	locate(a, wire.Optional[monp.Location]{})
	wantShared("once it is cleared", false)
}

func TestAFixEachSecondAddsNoPacketAndNoEvent(t *testing.T) {
	run := func(moves bool) (log []string) {
		g := newRig(t)
		a := g.radio("a", withCalls, sharing)
		g.radio("b", withCalls, sharing)
		for second := range 90 {
			if second == 0 || moves {
				locate(a, wire.Some(monp.Location{Latitude: 48, Longitude: float64(second) / 1000}))
			}
			if second == 30 {
				a.SetAlert(true)
			}
			g.wait(time.Second)
		}
		for _, p := range g.packets {
			log = append(log, fmt.Sprint(p.at, p.From.Name, p.Port))
		}
		for _, e := range g.events {
			log = append(log, fmt.Sprint(e.TimeMs, e.Kind))
		}
		return log
	}
	if still, moving := run(false), run(true); len(still) < 50 || !slices.Equal(still, moving) {
		t.Errorf("a user who stands still causes\n%q\nand one who moves\n%q", still, moving)
	}
}
