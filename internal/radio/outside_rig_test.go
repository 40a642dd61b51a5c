package radio_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/server/floor"
	"fad/internal/sim"
	"fad/internal/testkit/simserver"
)

// What a test can know of a radio from outside: its packets and its cues.

// Where voice goes.
const (
	toOps     = "the first group"
	toFire    = "fire"
	toPrivate = "the private call"
)

var fireAddress = netip.MustParseAddr("239.255.70.2")

func audienceOf(p sim.Packet) string {
	switch {
	case p.Link == driver.PrivateMedia:
		return toPrivate
	case p.To.Addr() == fireAddress:
		return toFire
	}
	return toOps
}

// spokenBetween counts, for each audience, the frames that a radio has sent of what was spoken in a span of time.
func (g *rig) spokenBetween(r *sim.Radio, from, until time.Duration) map[string]int {
	frames := map[string]int{}
	for _, p := range g.packets {
		spoken, isVoice := p.SpokenAt()
		if isVoice && p.From == r && p.Link != driver.Player && from < spoken && spoken <= until {
			frames[audienceOf(p.Packet)]++
		}
	}
	return frames
}

// cuesSince is the events that a radio's user has heard.
func (g *rig) cuesSince(r *sim.Radio, from time.Duration) []event.Event {
	return slices.DeleteFunc(slices.Clone(g.events), func(e event.Event) bool {
		_, isCue := radio.CueOf(e)
		return !isCue || e.Radio != r.Name || e.TimeMs < from.Milliseconds()
	})
}

func (g *rig) hasCue(r *sim.Radio, from time.Duration, kind event.Kind) bool {
	return slices.ContainsFunc(g.cuesSince(r, from), func(e event.Event) bool { return e.Kind == kind })
}

func (g *rig) selects(r *sim.Radio, name string) {
	g.t.Helper()
	g.command(r, func(core *radio.Radio, now time.Duration) error { return core.Select(now, name) })
}

// knowingAll lets a radio call any other by its name.
func (g *rig) knowingAll() func(*sim.Radio) {
	peers := map[wire.UserID]netip.Addr{}
	return func(r *sim.Radio) { peers[wire.UserID(r.Name)], r.Config.Private.Peers = r.Address, peers }
}

// withRealServer gives the rig fad's own server. Start it once the radios are there.
func (g *rig) withRealServer() *simserver.Server {
	s := &simserver.Server{World: &g.World, Config: floor.DefaultConfig()}
	record := g.OnPacket
	g.OnPacket = func(p sim.Packet) {
		record(p)
		s.Take(p)
	}
	return s
}

// framesPlayed counts the frames that a radio has played of what was spoken since a time.
func (g *rig) framesPlayed(by *sim.Radio, since time.Duration) (frames int) {
	for _, p := range g.packets {
		spoken, isVoice := p.SpokenAt()
		if isVoice && p.From == by && p.Port == (driver.Port{Link: driver.Player, Kind: keyed.Voice}) && spoken > since {
			frames++
		}
	}
	return frames
}

// cases runs each on a rig of its own.
func cases(t *testing.T, all map[string]func(*rig)) {
	for name, run := range all {
		t.Run(name, func(t *testing.T) { run(newRig(t)) })
	}
}
