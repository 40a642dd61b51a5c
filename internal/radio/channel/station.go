package channel

import (
	"errors"
	"net/netip"
	"time"

	"fad/arbiter"
	"fad/internal/event"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/driver"
	"fad/internal/radio/hearing"
	"fad/internal/radio/link"
	"fad/internal/radio/presence"
)

// Station is what all channels of one radio share.
type Station struct {
	Driver    *driver.Driver
	Links     *link.Set
	Hearing   *hearing.Hearing
	Settings  Settings
	Directory Directory
	Condition presence.Condition // for peers

	shown      *Seat         // whose state the user sees
	shownState arbiter.State // as last reported
}

// Settings are the part of a radio's config that holds for all its channels.
type Settings struct {
	Version           string // of the program, for peers
	Network           driver.Network
	Codec             monp.Codec     // of the radio's voice, for an SDP
	Capture, Playback netip.AddrPort // of the radio's own encoder and player; either may be unset
	Adapt             bool           // the timers stretch to the round trip
	HidesLocation     bool           // from servers, which would pass it on whenever the user talks
}

// NewStation returns a station with no channel and no settings.
func NewStation(d *driver.Driver, links *link.Set, h *hearing.Hearing) *Station {
	return &Station{Driver: d, Links: links, Hearing: h, shownState: arbiter.StartStop}
}

// Now is the time of the present input.
func (s *Station) Now() time.Duration { return s.Driver.Now() }

func (s *Station) showState(state arbiter.State) {
	if state != s.shownState {
		s.shownState = state
		s.Driver.Report(event.OfEffect(arbiter.Entered{State: state}))
	}
}

// WallClock is part of call.Host.
func (s *Station) WallClock() monp.UnixTime { return monp.UnixTime(s.Driver.WallClock().Unix()) }

// Random is part of call.Host.
func (s *Station) Random(n uint32) uint32 { return s.Driver.Random(n) }

// SignallingNetwork is how call control's packets leave.
func (s *Station) SignallingNetwork() driver.Network {
	network := s.Settings.Network
	network.TTL = monp.TTL
	return network
}

// CheckPorts keeps another radio's SDP from aiming voice at a well-known service or, if its address reaches this
// machine, at the radio's own pipeline.
func (s *Station) CheckPorts(m monp.Media, reachesThisMachine bool) error {
	const lowestPort = 1024
	usesPipeline := m.UsesPort(s.Settings.Capture.Port()) || m.UsesPort(s.Settings.Playback.Port())
	switch {
	case m.VoicePort == m.FloorPort:
		return errors.New("it has one port for voice and for floor control")
	case min(m.VoicePort, m.FloorPort) < lowestPort || m.UsesPort(monp.Port):
		return errors.New("it has a port of another service")
	case reachesThisMachine && usesPipeline:
		return errors.New("it has a port of this radio's own encoder or player")
	}
	return nil
}
