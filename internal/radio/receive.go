package radio

import (
	"net/netip"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
)

// Datagram is a packet that has come in. The radio may change its bytes, and keeps none of them.
type Datagram struct {
	Port
	From    netip.AddrPort
	Bytes   []byte
	Age     time.Duration // how long it has waited since it arrived
	TooLong bool          // it was cut
}

// Receive takes a datagram from any link.
func (r *Radio) Receive(now time.Duration, d Datagram) {
	r.advance(now)
	switch l := r.linkOf(d.Link); {
	case l == nil || l.state != up:
	case d.TooLong:
		r.counters.TooLong++
	case !l.isFromPeer(d):
		r.counters.UnknownSource++
	case d.Age > StaleAfter:
		r.dropStale(now - d.Age)
	case l == r.encoder:
		r.receiveCapture(now-d.Age, d.Bytes)
	case r.identity.isEcho(d.Kind, d.Bytes):
		r.counters.Echoes++
	case l.id.Kind() == Reports:
		r.receiveReport(l, d)
	default:
		r.admit(l, d)
	}
	r.settle()
}

// isFromPeer lets a private call's peer send from any of its ports, as RTP allows.
func (l *link) isFromPeer(d Datagram) bool {
	switch l.id {
	case ToServer:
		return d.From == l.peerAt(d.Kind)
	case PrivateMedia:
		return d.From.Addr() == l.peerVoice.Addr()
	}
	return true
}

func (r *Radio) admit(l *link, d Datagram) {
	contents, refusal := l.guard.Open(d.Kind, d.Bytes)
	switch kind := l.id.Kind(); {
	case r.counters.Count(r.now, refusal):
	case kind == Signalling || kind == PrivateSignalling:
		r.receiveCallMessage(l, d.From.Addr(), contents)
	case r.answerChallenge(d.Port, contents):
	case d.Kind == keyed.Voice:
		r.receiveVoice(l, contents)
	default:
		r.receiveMessages(l, d.From.Addr(), contents)
	}
}

func (r *Radio) receiveMessages(l *link, from netip.Addr, datagram []byte) {
	messages, skipped := wire.Decode(datagram)
	r.counters.FloorMalformed += uint64(skipped.Malformed)
	r.counters.FloorUnknown += uint64(skipped.Unknown)
	for i := range messages {
		m := &messages[i]
		r.counters.FloorReceived++
		r.emit(Trace{Kind: event.Received, Message: m})
		asksInMyName := m.Type == wire.Request && m.User == r.group.Floor.User
		if asksInMyName && m.Sender != r.identity.ssrc && !arbiter.IsFromWitness(m) {
			r.counters.SameUserID++
			r.symptoms.ofGroup.twinAt = wire.Some(r.now)
		}
		// A Granted may have its grantee's SSRC in the header (TS 24.380 clause 7.2.3.5.7).
		grantsMe := m.Type == wire.Granted && m.User == r.group.Floor.User
		switch {
		case l == r.toServer: // some servers put the radio's own SSRC in the header, which is no collision
		case !grantsMe && !r.avoidCollision(m.Sender):
			continue
		case arbiter.IsFromWitness(m): // it says nothing of its sender
		default:
			r.noteMeshMessage(l, from, m)
		}
		r.stepOn(l, arbiter.Input{Kind: arbiter.Receive, Message: m})
		r.noteTalkersCall(l, m)
	}
}

func (r *Radio) noteMeshMessage(l *link, from netip.Addr, m *wire.Message) {
	l.order.noteMessage(r.now, m)
	r.notePrivateTraffic(l)
	r.notePresentSender(l, from, m)
	r.private.noteSender(from, senderOfFloorMessage(m))
	if l.group == r.group {
		r.group.fallback.noteMeshMessage(r.now, m)
	}
}
