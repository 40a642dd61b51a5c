package channel

import (
	"errors"
	"net/netip"

	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/driver"
	"fad/internal/radio/link"
)

// Signalling carries the messages of call control on one link. The standard leaves them open. With a key they are
// sealed as floor messages are, and plain ones are refused before they are read.
type Signalling struct {
	*link.Link
	station *Station
}

// NewSignalling adds its link.
func (s *Station) NewSignalling(id driver.Link, group string) Signalling {
	return Signalling{s.Links.Add(id, group), s}
}

// CarryOut sends call control's messages, and reports its notices.
func (s Signalling) CarryOut(effects []call.Effect) {
	for _, effect := range effects {
		switch e := effect.(type) {
		case call.Send:
			s.send(&e.Message, e.To)
		case call.Notice:
			news := event.OfCallNotice(e)
			news.Group = s.Group
			s.station.Driver.Report(news)
		}
	}
}

// send takes no address for a message to the group.
func (s Signalling) send(m *monp.Message, peer netip.Addr) {
	d := s.station.Driver
	datagram, err := monp.Encode(*m)
	if err != nil {
		d.Counters.SendErrors++
		return
	}
	if s.HasKeys() {
		datagram = keyed.Wrap(datagram, uint32(s.station.Links.SSRC()))
	}
	var to netip.AddrPort
	if peer.IsValid() {
		to = netip.AddrPortFrom(peer, monp.Port)
	}
	s.SendTo(keyed.Floor, to, datagram, &d.Counters.CallSent)
	d.Emit(driver.Trace{Kind: event.Sent, Call: m})
}

// Read returns the message in a datagram, or counts why there is none and returns nil.
func (s Signalling) Read(datagram driver.Datagram) *monp.Message {
	contents, refusal := s.Unseal(datagram)
	if refusal != keyed.Accepted {
		return nil
	}
	s.PassOn(datagram)
	if s.HasKeys() {
		contents = keyed.Unwrap(contents)
	}
	d := s.station.Driver
	m, err := monp.Decode(contents)
	_, isUnknown := errors.AsType[*monp.UnknownTypeError](err)
	switch {
	case isUnknown:
		d.Counters.CallUnknown++
		return nil
	case err != nil:
		d.Counters.CallMalformed++
		return nil
	}
	d.Counters.CallReceived++
	d.Emit(driver.Trace{Kind: event.Received, Call: &m})
	return &m
}
