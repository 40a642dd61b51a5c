package group

import (
	"fmt"
	"net/netip"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/channel"
	"fad/internal/radio/driver"
	"fad/internal/radio/link"
	"fad/internal/radio/presence"
)

// measurePause keeps a large roster from being searched for each packet.
const measurePause = 250 * time.Millisecond

// crew is a group's presence. The floors feed its roster, and its reports go out on the voice's RTCP port. That port is
// a link of its own, so the group works without it.
type crew struct {
	station *channel.Station
	config  *Config
	roster  *presence.Roster
	reports *link.Link

	isUnheard, isAlone bool // as the user has last been told
	measureFrom        time.Duration
}

func newCrew(s *channel.Station, cfg *Config, number int) *crew {
	roster := presence.New(presence.Config{
		User: cfg.Floor.User, Version: s.Settings.Version, FloorPort: cfg.FloorPort, Timers: cfg.Floor.Timers,
		HoldsButton: !cfg.Floor.PressAgain, IsRelayed: cfg.RelayPort != 0, ClockRate: uint32(s.Settings.Codec.Rate),
	}, s.Random)
	return &crew{station: s, config: cfg, roster: roster, reports: s.Links.Add(driver.Reports.InGroup(number), cfg.Name)}
}

// activity is what the user does on the mesh.
func (g *Group) activity() presence.Activity {
	switch f := g.Floor(); {
	case f.Roster == nil:
	case f.State() == arbiter.HasPermission:
		return presence.Talking
	case f.State() == arbiter.Queued:
		return presence.Queued
	}
	return presence.Listening
}

// report sends what is due, and tells the user what has changed. Only a user who depends on the mesh is called alone.
func (c *crew) report(activity presence.Activity, dependsOnMesh bool) {
	s := c.station
	c.reports.Want(c.sockets())
	if !c.reports.IsUp() {
		activity = presence.Offline
	}
	c.roster.SetRepairs(s.Hearing.UsesCopies())
	c.roster.SetCondition(s.Condition)
	if report := c.roster.Step(s.Now(), s.Links.SSRC(), activity); report != nil {
		c.reports.Send(keyed.Floor, report, &s.Driver.Counters.ReportsSent)
	}

	isUnheard, isAlone := c.roster.IsUnheard(), dependsOnMesh && c.roster.IsAlone()
	switch {
	case isUnheard == c.isUnheard:
	case isUnheard:
		s.Driver.Report(event.Event{Kind: event.Unheard})
	case activity == presence.Talking:
		s.Driver.Report(event.Event{Kind: event.Heard})
	}
	switch {
	case isAlone == c.isAlone:
	case isAlone:
		s.Driver.Report(event.Event{Kind: event.Alone})
	case len(c.roster.Peers(s.Now())) > 0:
		s.Driver.Report(event.Event{Kind: event.InRange})
	}
	c.isUnheard, c.isAlone = isUnheard, isAlone
}

// sockets leaves the port to a call that has it for its voice or its floor.
func (c *crew) sockets() driver.Open {
	at := netip.AddrPortFrom(c.config.Address, c.config.MediaPort+1)
	if c.station.Links.HasOtherAt(at, c.reports) {
		return driver.Open{}
	}
	return driver.Open{Network: c.station.Settings.Network, Floor: at}
}

// measure returns the round trip to which timers are to stretch, now and then.
func (c *crew) measure() (roundTrip time.Duration, isFresh bool) {
	if c.station.Now() < c.measureFrom {
		return 0, false
	}
	c.measureFrom = c.station.Now() + measurePause
	return c.roundTrip(), true
}

// roundTrip is the longest to a peer in range. It is 0 if none is known, or if the timers are not to adapt.
func (c *crew) roundTrip() time.Duration {
	if !c.station.Settings.Adapt {
		return 0
	}
	longest, _ := c.roster.LongestRoundTrip(c.station.Now())
	return max(longest, c.reports.RelayedRoundTrip()) // reports take two intervals to measure it
}

func (c *crew) receive(d driver.Datagram) {
	s, from := c.station, d.From.Addr()
	contents, refusal := c.reports.Unseal(d)
	if refusal != keyed.Accepted {
		c.noteRefused(d, refusal)
		return
	}
	report, ok := presence.Parse(contents)
	if !ok {
		s.Driver.Counters.ReportsMalformed++
		return
	}
	s.Driver.Counters.ReportsReceived++
	report.IsRelayed = d.Way.Relays > 0
	if !report.StaysNear() {
		c.reports.PassOn(d)
	}
	if !s.Links.AvoidCollision(report.Sender) {
		return
	}
	c.roster.Receive(s.Now()-d.Age, from, report)
	if report.User == c.config.Floor.User {
		s.Directory.NoteTwin(s.Now())
	} else {
		s.Directory.Note(report.User, from)
	}
}

func (c *crew) noteRefused(d driver.Datagram, refusal keyed.Refusal) {
	now, from := c.station.Now(), d.From.Addr()
	switch refusal {
	case keyed.Plain:
		if report, ok := presence.Parse(d.Bytes); ok {
			c.roster.NoteRefused(now, report.Sender, report.User, from, "it has none, and this group has a key_file")
		}
	case keyed.UnknownKey:
		c.roster.NoteRefused(now, wire.SSRC(d.Kind.SSRCOf(d.Bytes)), "", from, "it has one that this group's config lacks")
	}
}

// Peers answers the peers command. The JSON names are promised to users.
type Peers struct {
	Group string          `json:"group"`
	Off   string          `json:"off,omitempty"` // why the radio sends no reports
	Peers []presence.Peer `json:"peers"`
}

// Peers lists who is in range.
func (g *Group) Peers() Peers {
	answer, port := Peers{Group: g.Config.Name, Peers: []presence.Peer{}}, int(g.Config.MediaPort)+1
	switch {
	case !g.Config.Address.IsValid():
		answer.Off = "the group has no multicast address"
	case g.crew == nil:
		answer.Off = fmt.Sprintf("the config has presence = false, or another use for port %d", port)
	case !g.crew.reports.IsWanted():
		answer.Off = fmt.Sprintf("a call uses port %d", port)
	default:
		answer.Off, answer.Peers = wire.Printable(g.crew.reports.Trouble()), g.crew.roster.Peers(g.station.Now())
	}
	for i := range answer.Peers {
		answer.Peers[i].Hops = g.relay.Hops(answer.Peers[i].Address)
	}
	return answer
}
