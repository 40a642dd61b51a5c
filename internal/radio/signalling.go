package radio

import (
	"errors"
	"net/netip"

	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/call/monp"
)

// The messages of call control, to and from the air. The standard leaves them open. With a key they are sealed as
// floor messages are, and plain ones are refused before they are read.

func (r *Radio) sendCallMessage(l *link, m *monp.Message, to netip.AddrPort) {
	datagram, err := monp.Encode(*m)
	if err != nil {
		r.counters.SendErrors++
		return
	}
	if l.guard.HasKeys() {
		datagram = keyed.Wrap(datagram, uint32(r.identity.ssrc))
	}
	r.sendTo(l, keyed.Floor, to, datagram, &r.counters.CallSent)
	r.emit(Trace{Kind: event.Sent, Call: m})
}

func (r *Radio) receiveCallMessage(l *link, from netip.Addr, datagram []byte) {
	if l.guard.HasKeys() {
		datagram = keyed.Unwrap(datagram)
	}
	m, err := monp.Decode(datagram)
	_, isUnknown := errors.AsType[*monp.UnknownTypeError](err)
	switch {
	case isUnknown:
		r.counters.CallUnknown++
		return
	case err != nil:
		r.counters.CallMalformed++
		return
	}
	r.counters.CallReceived++
	r.emit(Trace{Kind: event.Received, Call: &m})
	if l.group == nil {
		r.carryOutCalls(nil, r.private.calls.Receive(r.now, from, &m))
		return
	}
	r.private.noteSender(from, senderOf(&m))
	r.carryOutCalls(l.group, l.group.calls.Receive(r.now, &m))
}
