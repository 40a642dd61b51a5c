package channel

import (
	"net/netip"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
	"fad/queue"
)

// Arrival is what a datagram has brought to a floor. It is valid until the next one.
type Arrival struct {
	Voice    wire.Optional[wire.SSRC] // its sender
	Messages []*wire.Message          // in which other radios speak for themselves
	Hello    wire.Optional[keyed.Hello]
}

// Receive takes a datagram from the floor's link.
func (f *Floor) Receive(d driver.Datagram) *Arrival {
	f.arrival = Arrival{Messages: f.arrival.Messages[:0]}
	contents, refusal := f.Link.Unseal(d)
	if refusal != keyed.Accepted {
		return &f.arrival
	}
	f.Link.PassOn(d)
	switch hello, isHello := keyed.ParseHello(d.Kind, contents); {
	case isHello:
		f.arrival.Hello = wire.Some(hello)
	case d.Kind == keyed.Voice:
		f.receiveVoice(contents)
	default:
		f.receiveMessages(d.From.Addr(), contents)
	}
	return &f.arrival
}

func (f *Floor) receiveVoice(datagram []byte) {
	s, p := f.station, &f.packet
	counters := &s.Driver.Counters
	if !p.Parse(datagram) {
		counters.VoiceMalformed++
		s.Hearing.NoteNotRTP(datagram)
		return
	}
	talker := p.SSRC()
	if !s.Links.AvoidCollision(talker) {
		return
	}
	if p.IsKeepAlive() {
		counters.KeepAlivesReceived++
	} else {
		counters.VoiceReceived++
	}
	f.arrival.Voice = wire.Some(talker)
	if f.Roster != nil {
		f.Roster.NoteVoice(s.Now(), talker, p.Sequence())
	} else if f.Link.ID == driver.PrivateMedia {
		f.lossIn.Note(s.Now(), p.Sequence())
	}
	if !f.ended.has(s.Now(), talker) {
		f.Step(arbiter.Input{Kind: arbiter.Media, SSRC: talker})
	}
	if !f.Link.HasKeys() && f.protected.IsCiphertext(s.Now(), p.Payload()) {
		counters.VoiceMalformed++
		return
	}
	s.Hearing.Voice(&f.Source, p, datagram)
}

// Problems says why what comes to the floor is not understood.
func (f *Floor) Problems() []string {
	return append(f.protected.Problems(f.station.Now()), f.Source.Payload.Problems(f.station.Now())...)
}

func (f *Floor) receiveMessages(from netip.Addr, datagram []byte) {
	d := f.station.Driver
	f.protected.NoteFloorControl(d.Now(), datagram)
	messages, skipped := wire.Decode(datagram)
	d.Counters.FloorMalformed += uint64(skipped.Malformed)
	d.Counters.FloorUnknown += uint64(skipped.Unknown)
	for i := range messages {
		m := &messages[i]
		d.Counters.FloorReceived++
		d.Emit(driver.Trace{Kind: event.Received, Message: m})
		if f.server != nil { // some servers put the radio's own SSRC in the header, which is no collision
			f.receiveFromServer(m)
		} else {
			f.receiveFromRadio(from, m)
		}
	}
}

func (f *Floor) receiveFromServer(m *wire.Message) {
	f.Step(arbiter.Input{Kind: arbiter.Receive, Message: m})
	if m.Type == wire.Taken {
		f.setTalkerCall(queue.CallTypeOf(m.Indicator.Value))
	}
}

func (f *Floor) receiveFromRadio(from netip.Addr, m *wire.Message) {
	s := f.station
	namesMe := m.User != "" && m.User == f.config.User
	isOwnWord := !arbiter.IsFromWitness(m) // a witness's message says nothing of its sender
	asksInMyName := namesMe && isOwnWord && m.Type == wire.Request
	if asksInMyName && m.Sender != s.Links.SSRC() {
		s.Driver.Counters.SameUserID++
		s.Directory.NoteTwin(s.Now())
	}
	// A Granted may have its grantee's SSRC in the header (TS 24.380 clause 7.2.3.5.7).
	grantsMe := namesMe && m.Type == wire.Granted
	if !grantsMe && !s.Links.AvoidCollision(m.Sender) {
		return
	}
	if isOwnWord {
		f.noteSender(from, m)
	}
	f.Step(arbiter.Input{Kind: arbiter.Receive, Message: f.asMeant(m)})
	if s.Hearing.HasTalker(&f.Source) {
		f.noteTalkersCall()
	} else {
		f.setTalkerCall(queue.Normal)
	}
}

func (f *Floor) noteSender(from netip.Addr, m *wire.Message) {
	s := f.station
	f.arrival.Messages = append(f.arrival.Messages, m)
	f.ended.note(s.Now(), m)

	var user wire.UserID // stays empty for a message that other radios repeat
	if m.Type == wire.Release {
		user = m.User
	} else if m.Type == wire.Taken && m.Subject == wire.Some(m.Sender) {
		user = m.GrantedParty
	}
	s.Directory.Note(user, from)

	if m.Type == wire.Request {
		user = m.User
	}
	if f.Roster != nil && m.Type != wire.Granted { // whose header may have the grantee's SSRC
		f.Roster.NoteMessage(s.Now(), m.Sender, user, from)
	}
}

// noteTalkersCall asks an arbiter how urgent its talker is. A server says so in its Taken.
func (f *Floor) noteTalkersCall() {
	if f.server != nil {
		return
	}
	call := queue.Normal
	for _, t := range f.Status().Talkers {
		call = max(call, t.Rank.Call)
	}
	f.setTalkerCall(call)
}

func (f *Floor) setTalkerCall(call queue.CallType) {
	f.talkerCall, f.Source.Call = call, max(call, f.callType)
}
