package rules

import (
	"encoding/binary"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/driver"
	"fad/internal/sim"
	"fad/internal/voice"
	"fad/internal/voice/repair"
	"fad/queue"
)

// Rule 1, and the reading of packets.

// voiceLog is what a radio's packets have shown.
type voiceLog struct {
	sockets        map[driver.Link]driver.Open
	hasFloor       bool                       // from the cue to talk, until a no or the radio's own word
	burstOn        wire.Optional[driver.Link] // since that cue
	burst          []sentFrame                // likewise
	askedOn        driver.Link
	lastFrameAt    time.Duration
	lastLeg        *leg // of that frame
	serverTalkTime time.Duration
}

// A claim is a message that gives the floor to an SSRC or a user, among an audience.
type claim struct {
	where audience
	ssrc  wire.SSRC
	user  wire.UserID
}

// watch reads a packet as it leaves, whether or not the link then takes it.
func (u *user) watch(s *driver.Send) {
	to, scope := u.destination(s)
	if s.Link.Kind() == driver.Copies {
		u.watchRelay(to, s.Bytes)
		return
	}
	u.noteOriginal(to, s)
	contents := u.crew.open(s, scope)
	switch kind := s.Link.Kind(); {
	case kind == driver.Reports:
	case kind == driver.Signalling || kind == driver.PrivateSignalling:
		u.watchCallMessage(to, contents)
	case s.Kind == keyed.Floor:
		if !u.holds(isDrivable, len(contents) <= arbiter.MaxMessage) {
			u.breaks(isDrivable, "sends a message of %d bytes", len(contents))
		}
		messages, _ := wire.Decode(contents)
		for i := range messages {
			u.watchFloorMessage(s.Link, to, &messages[i])
		}
	default:
		u.watchVoice(s.Link, to, contents)
	}
}

// destination is who a packet is for, and the scope of its key.
func (u *user) destination(s *driver.Send) (to audience, scope string) {
	switch s.Link {
	case driver.ToServer:
		return ops, keyed.OnNetwork
	case driver.PrivateSignalling:
		return privatelyTo(u.crew.userAt(s.To.Addr())), "private calls"
	case driver.PrivateMedia:
		return privatelyTo(u.crew.userAt(s.To.Addr())), "private media"
	}
	address := u.sockets[s.Link].At(s.Kind).Addr()
	for name, known := range addresses {
		if address == known {
			to = audience(name)
		}
	}
	if !u.crew.has(keys) {
		return to, ""
	}
	prefix := map[driver.Link]string{driver.Signalling: "calls ", driver.Reports: "reports "}[s.Link.Kind()]
	return to, prefix + address.String()
}

func (c *crew) open(s *driver.Send, scope string) []byte {
	if !c.has(keys) {
		return s.Bytes
	}
	if c.guards[scope] == nil {
		c.guards[scope] = new(keyed.Guard)
		c.guards[scope].Use(c.keys, scope)
	}
	contents, refusal := c.guards[scope].Open(s.Kind, s.Bytes)
	if refusal != keyed.Accepted {
		panic("a keyed radio has sent a packet that its peers would refuse")
	}
	_, isHello := keyed.ParseHello(s.Kind, contents)
	if isHello {
		return nil
	}
	return contents
}

func (u *user) watchCallMessage(to audience, contents []byte) {
	if u.crew.has(keys) {
		contents = keyed.Unwrap(contents)
	}
	m := must(monp.Decode(contents))
	if *showPackets {
		u.crew.tell(u, "    to %s: %v", to, m)
	}
	if m.Type == monp.Alert || m.CallType == monp.EmergencyCall || m.CallType == monp.ImminentPerilCall {
		u.crew.helpIn[to] = true
	}
	u.watchAlert(to, &m)
}

func (u *user) watchFloorMessage(link driver.Link, to audience, m *wire.Message) {
	if *showPackets {
		u.crew.tell(u, "    to %s on link %d: %v", to, link, m)
	}
	if queue.CallTypeOf(m.Indicator.Value) != queue.Normal {
		u.crew.helpIn[to] = true
	}
	for _, other := range u.crew.users {
		if string(m.QueuedUser) == other.Name {
			other.notePlace(m)
		}
	}
	isOwn := !arbiter.IsFromWitness(m)
	if m.Type == wire.Granted || m.Type == wire.Taken {
		u.crew.floorAt[claim{where: whereOn(link, to), ssrc: m.Subject.Value}] = u.crew.Now()
		u.crew.floorAt[claim{where: whereOn(link, to), user: m.User}] = u.crew.Now()
		u.noteTalkIn(to)
	}
	givesFloorAway := m.Type == wire.Release || m.Type == wire.Granted && m.Subject.Value != m.Sender
	if isOwn && givesFloorAway && u.burstOn == wire.Some(link) {
		u.hasFloor = false
	}
	if m.Type == wire.Request {
		u.askedOn = link
	}
	// An urgent radio repeats its Request while it is queued.
	asksAnew := m.Type == wire.Request && link == driver.ToServer && u.urgency() == queue.Normal
	givesPlaceUp := m.Type == wire.Release || asksAnew
	if isOwn && givesPlaceUp && link == u.askedOn {
		u.leaveQueue()
	}
}

// whereOn is the same for both ends of a private call, and tells a server's floor from the mesh's.
func whereOn(link driver.Link, to audience) audience {
	switch link {
	case driver.PrivateMedia:
		return "a private call"
	case driver.ToServer:
		return "the server"
	}
	return to
}

// noteGrant is for the server's Granted.
func (u *user) noteGrant(m *wire.Message) {
	u.serverTalkTime = meshTalkTime
	if m.Duration.Present {
		u.serverTalkTime = time.Duration(m.Duration.Value) * time.Second
	}
	u.crew.floorAt[claim{where: whereOn(driver.ToServer, ops), ssrc: m.Subject.Value}] = u.crew.Now()
}

func (u *user) noteTalkIn(group audience) {
	for _, other := range u.crew.users {
		if other != u {
			other.othersTalkedAt[group] = u.crew.Now()
		}
	}
}

func (u *user) noteFloorCue() { u.hasFloor, u.burstOn.Present, u.burst = true, false, nil }

func (u *user) watchVoice(link driver.Link, to audience, contents []byte) {
	const header = 12
	if len(contents) < header { // it keeps a port open
		return
	}
	u.noteTalkIn(to)
	u.judgeFloor(link, to, wire.SSRC(binary.BigEndian.Uint32(contents[8:])))
	u.judgeCopies(to, contents[header:])
	spoken, isVoice := spokenAt(contents[header:])
	if isVoice {
		u.judgeFrame(link, to, spoken)
		u.burst = append(u.burst, sentFrame{to, spoken})
	} else {
		u.judgeKeepAlive()
	}
}

type sentFrame struct {
	to     audience
	spoken time.Duration
}

// judgeCopies lets a copy hold only a frame that has been judged, in this burst and for this audience.
func (u *user) judgeCopies(to audience, payload []byte) {
	copies, _ := repair.Unpack(payload, nil)
	for _, c := range copies {
		spoken, isVoice := spokenAt(c.Payload)
		if isVoice && !u.holds(copiesOwn, slices.Contains(u.burst, sentFrame{to, spoken})) {
			u.breaks(copiesOwn, "sends to %s a copy of what was spoken at %.3f", to, spoken.Seconds())
		}
	}
}

func (u *user) judgeFloor(link driver.Link, to audience, ssrc wire.SSRC) {
	// A grant waits for a second press for T233.
	const grantLasts = 3500 * ms
	if !u.burstOn.Present {
		u.burstOn = wire.Some(link)
		where := whereOn(link, to)
		at := max(u.crew.floorAt[claim{where: where, ssrc: ssrc}], u.crew.floorAt[claim{where: where, user: wire.UserID(u.Name)}])
		if !u.holds(needsFloor, at > 0 && u.crew.Now()-at < grantLasts) {
			u.breaks(needsFloor, "begins to talk to %s, and no Granted or Taken has named it", to)
		}
	}
	if !u.holds(needsFloor, u.hasFloor && u.burstOn.Value == link) {
		u.breaks(needsFloor, "sends voice to %s without the floor there", to)
	}
}

// judgeKeepAlive takes a packet with no voice, which shows an open microphone all the same.
func (u *user) judgeKeepAlive() {
	var grace time.Duration
	if u.Config.Voice.LeadIn {
		grace = voice.MaxLeadIn + time.Second
	}
	if !u.holds(needsButton, u.press != nil || u.crew.Now() <= u.endSeenAt+grace) {
		u.breaks(needsButton, "keeps the floor with no button down")
	}
	u.cueDue = max(u.cueDue, u.crew.Now()+firstCueWithin)
}

func (u *user) judgeFrame(link driver.Link, to audience, spoken time.Duration) {
	now := u.crew.Now()
	isKept := u.Config.Voice.LeadIn || u.Config.Voice.Microphone
	if !u.holds(isFresh, isKept || now-spoken <= driver.StaleAfter) {
		u.breaks(isFresh, "sends what was spoken at %v", spoken)
	}
	i := slices.IndexFunc(u.presses, func(p *push) bool { return p.from < spoken && spoken <= p.until })
	if !u.holds(needsButton, i >= 0) {
		u.breaks(needsButton, "sends what was spoken at %v, outside any press", spoken)
	}
	if i >= 0 {
		u.judgeAudience(u.presses[i], to, spoken)
		u.judgeTalkTime(u.presses[i], link)
	}
	u.lastFrameAt = now
	u.cueDue = max(u.cueDue, now+firstCueWithin)
}

func (u *user) judgeAudience(p *push, to audience, spoken time.Duration) {
	l := &p.legs[0]
	for i := range p.legs {
		if p.legs[i].from < spoken {
			l = &p.legs[i]
		}
	}
	if l != u.lastLeg || u.crew.Now()-u.lastFrameAt > 5*sim.VoiceFrame {
		u.crew.tell(u, "  voice goes to %s, of the press at %.3f", to, p.from.Seconds())
	}
	if !u.holds(keepsAudience, slices.Contains(l.allowed, to)) {
		u.breaks(keepsAudience, "sends to %s what was spoken at %.3f for %q", to, spoken.Seconds(), l.allowed)
	}
	l.allowed, u.lastLeg = []audience{to}, l
}

func (u *user) judgeTalkTime(p *push, link driver.Link) {
	// Each burst may begin and end with part of a frame.
	const slack = 100 * ms
	p.sent += sim.VoiceFrame
	p.onServer, p.onMesh = p.onServer || link == driver.ToServer, p.onMesh || link != driver.ToServer
	var limit time.Duration
	if p.onMesh {
		limit = meshTalkTime
	}
	if p.onServer {
		limit = max(limit, u.serverTalkTime)
	}
	if !u.holds(keepsTalkTime, p.sent <= limit+slack) {
		u.breaks(keepsTalkTime, "has sent %v of voice in one press, and the talk time is %v", p.sent, limit)
	}
	if !u.holds(keepsTalkTime, !p.isSpent) {
		u.breaks(keepsTalkTime, "talks on after time-up, with no new press")
	}
}
