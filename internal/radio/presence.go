package radio

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/presence"
	"fad/internal/voice"
)

// Presence: each group's roster is fed with what the mesh carries, and its reports go out on the voice's RTCP port.
// That port is a link of its own, so the group works without it.

// presenceNews is what the user has last been told.
type presenceNews struct{ isUnheard, isAlone bool }

func (r *Radio) startPresence(g *group) {
	g.roster = presence.New(presence.Config{
		User: g.Floor.User, Version: r.config.Version, FloorPort: g.FloorPort, Timers: g.Floor.Timers,
		HoldsButton: !g.Floor.PressAgain, ClockRate: uint32(r.config.Codec.Rate),
	}, r.world.Random)
	g.reports = r.addLink(Reports.InGroup(g.number), g)
}

// roster is that of the group whose multicast the link carries, or nil.
func (l *link) roster() *presence.Roster {
	if !l.id.IsMulticast() {
		return nil
	}
	return l.group.roster
}

func (r *Radio) followPresence() {
	for _, g := range r.groups {
		if g.roster == nil {
			continue
		}
		r.replaceLink(g.reports, r.reportSockets(g))
		if report := g.roster.Step(r.now, r.identity.ssrc, r.activityIn(g)); report != nil {
			r.send(g.reports, keyed.Floor, report, &r.counters.ReportsSent)
		}
	}
	r.tellPresence()
}

// reportSockets leaves the port to a call that has it for its voice or its floor.
func (r *Radio) reportSockets(g *group) Open {
	at := netip.AddrPortFrom(g.Address, g.MediaPort+1)
	hasPort := func(l *link) bool { return l != g.reports && (l.sockets.Floor == at || l.sockets.Voice == at) }
	if slices.ContainsFunc(r.links, hasPort) {
		return Open{}
	}
	return Open{Network: g.network, Floor: at}
}

func (r *Radio) activityIn(g *group) presence.Activity {
	isInUse := r.inUse.roster() == g.roster
	switch {
	case g.reports.state != up:
		return presence.Offline
	case isInUse && r.uplink.IsOpen():
		return presence.Talking
	case isInUse && r.state == arbiter.Queued:
		return presence.Queued
	}
	return presence.Listening
}

// tellPresence does not call a radio alone while its server answers.
func (r *Radio) tellPresence() {
	g, talksIn, was := r.group, r.inUse.roster(), r.presenceNews
	news := presenceNews{
		isUnheard: talksIn != nil && talksIn.IsUnheard(),
		isAlone:   g.roster != nil && g.roster.IsAlone() && !g.onNetwork,
	}
	r.presenceNews = news
	switch {
	case news.isUnheard && !was.isUnheard:
		r.report(event.Event{Kind: event.Unheard})
	case !news.isUnheard && was.isUnheard && r.uplink.IsOpen():
		r.report(event.Event{Kind: event.Heard})
	}
	switch {
	case news.isAlone && !was.isAlone:
		r.report(event.Event{Kind: event.Alone})
	case !news.isAlone && was.isAlone && g.roster != nil && len(g.roster.Peers(r.now)) > 0:
		r.report(event.Event{Kind: event.InRange})
	}
}

func (r *Radio) receiveReport(l *link, d Datagram) {
	g, from := l.group, d.From.Addr()
	contents, refusal := l.guard.Open(d.Kind, d.Bytes)
	if r.counters.Count(r.now, refusal) {
		r.noteRefusedReport(g, d, refusal)
		return
	}
	report, ok := presence.Parse(contents)
	if !ok {
		r.counters.ReportsMalformed++
		return
	}
	r.counters.ReportsReceived++
	if !r.avoidCollision(report.Sender) {
		return
	}
	g.roster.Receive(r.now-d.Age, from, report)
	if report.User != g.Floor.User {
		r.private.noteSender(from, report.User)
	} else if g == r.group {
		r.symptoms.ofGroup.twinAt = wire.Some(r.now)
	}
}

func (r *Radio) noteRefusedReport(g *group, d Datagram, refusal keyed.Refusal) {
	switch refusal {
	case keyed.Plain:
		if report, ok := presence.Parse(d.Bytes); ok {
			g.roster.NoteRefused(r.now, report.Sender, report.User, d.From.Addr(), "it has none, and this group has a key_file")
		}
	case keyed.UnknownKey:
		g.roster.NoteRefused(r.now, wire.SSRC(d.Kind.SSRCOf(d.Bytes)), "", d.From.Addr(), "it has one that this group's config lacks")
	}
}

// notePresentSender leaves out a Granted, whose header may have the grantee's SSRC.
func (r *Radio) notePresentSender(l *link, from netip.Addr, m *wire.Message) {
	roster := l.roster()
	if roster == nil || m.Type == wire.Granted {
		return
	}
	user := senderOfFloorMessage(m)
	if m.Type == wire.Request {
		user = m.User
	}
	roster.NoteMessage(r.now, m.Sender, user, from)
}

func (r *Radio) noteOwnVoice(datagram []byte) {
	var packet voice.Packet
	if roster := r.inUse.roster(); roster != nil && packet.Parse(datagram) {
		roster.NoteOwnVoice(r.now, packet.Sequence(), packet.Timestamp(), packet.PayloadSize())
	}
}

// describeGrantee tells a floor machine that has sent a Granted whether its grantee would have answered by the last one.
func (r *Radio) describeGrantee(l *link, grantee wire.SSRC) {
	if roster := l.roster(); roster != nil {
		timers := l.timersInUse()
		holds := roster.TakesGrantWithin(grantee, time.Duration(timers.C205)*timers.T205)
		r.stepOn(l, arbiter.Input{Kind: arbiter.DescribeGrantee, SSRC: grantee, Pressed: holds})
	}
}

// Peers answers the peers command. The JSON names are promised to users.
type Peers struct {
	Group string          `json:"group"`
	Off   string          `json:"off,omitempty"` // why the radio sends no reports
	Peers []presence.Peer `json:"peers"`
}

// Peers lists who is in range in the selected group.
func (r *Radio) Peers(now time.Duration) Peers {
	r.advance(now)
	r.settle()
	g := r.group
	answer := Peers{Group: g.Name, Peers: []presence.Peer{}}
	switch {
	case !g.Address.IsValid():
		answer.Off = "the group has no multicast address"
	case g.roster == nil:
		answer.Off = fmt.Sprintf("the config has presence = false, or another use for port %d", int(g.MediaPort)+1)
	case g.reports.state == unwanted:
		answer.Off = fmt.Sprintf("a call uses port %d", g.MediaPort+1)
	default:
		answer.Off, answer.Peers = wire.Printable(g.reports.trouble), g.roster.Peers(now)
	}
	return answer
}
