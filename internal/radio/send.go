package radio

import (
	"net/netip"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/voice"
)

func (r *Radio) sendMessage(l *link, m *wire.Message) {
	isBroadcast := l.group != nil && l == l.group.home && l.group.follows.broadcasts
	if isBroadcast && m.Indicator.Present {
		m.Indicator.Value = m.Indicator.Value&^wire.NormalCall | wire.BroadcastCall
	}
	if datagram, err := wire.Encode(*m); err == nil {
		r.send(l, keyed.Floor, datagram, &r.counters.FloorSent)
	} else {
		r.counters.SendErrors++
	}
	r.emit(Trace{Kind: event.Sent, Message: m})
	r.keepPortsOpenAlong(l)
}

func (r *Radio) sendVoice(packet []byte, counter *uint64) {
	r.identity.lastVoice = r.voiceSSRC()
	if inCall := r.inUse.payloadType; inCall.Present {
		voice.ReplacePayloadType(packet, r.config.Codec.PayloadType, inCall.Value)
	}
	r.noteOwnVoice(packet)
	r.send(r.inUse, keyed.Voice, packet, counter)
	r.notePrivateTraffic(r.inUse)
}

func (r *Radio) send(l *link, kind keyed.Kind, packet []byte, counter *uint64) {
	r.sendTo(l, kind, l.peerAt(kind), packet, counter)
}

func (r *Radio) sendTo(l *link, kind keyed.Kind, to netip.AddrPort, packet []byte, counter *uint64) {
	datagram, err := l.guard.Seal(kind, packet)
	if err != nil || l.state != up {
		r.counters.SendErrors++
		return
	}
	r.identity.noteSent(kind, datagram)
	l.sending.noteTry()
	r.emitSend(Send{Port: Port{l.id, kind}, To: to, Bytes: datagram, counter: counter})
}

// SendFailed says that the kernel has refused a datagram.
func (r *Radio) SendFailed(now time.Duration, s *Send, err error) {
	*s.counter--
	if s.Link == Player {
		r.counters.PlaybackErrors++
	} else {
		r.counters.SendErrors++
	}
	if l := r.linkOf(s.Link); l != nil {
		l.sending = sendHealth{failure: err, failedAt: now}
	}
}

// ServerAt is where the group's server takes a kind of packet.
func (g *Group) ServerAt(kind keyed.Kind) netip.AddrPort {
	if kind == keyed.Voice {
		return netip.AddrPortFrom(g.Server.Address, g.MediaPort)
	}
	return netip.AddrPortFrom(g.Server.Address, g.FloorPort)
}

// sendHealth is whether a link's packets leave.
type sendHealth struct {
	failure    error
	failedAt   time.Duration
	triesSince int
}

// enoughTries without a failure show that packets leave again.
const enoughTries = 4

func (h *sendHealth) noteTry() { h.triesSince = min(h.triesSince+1, enoughTries) }

func (h *sendHealth) fails(now time.Duration) bool {
	return h.failure != nil && h.triesSince < enoughTries && now-h.failedAt < time.Minute
}
