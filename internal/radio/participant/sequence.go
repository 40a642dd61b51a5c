package participant

import (
	"time"

	"fad/arbiter/wire"
)

// overtaking is how far one message may fall behind a later one on its way.
const overtaking = 500 * time.Millisecond

// age is how an Idle or a Taken stands to those before it, by its Message Sequence Number (clause 8.2.3.10).
type age uint8

const (
	fresh     age = iota // or it has no number
	repeated             // the server says the same again
	outdated             // a later one has overtaken it
	restarted            // the server has begun to count afresh
)

// sequence is the newest message that had a number.
type sequence struct {
	number wire.Optional[uint16]
	kind   wire.Type
	sender wire.SSRC
	at     time.Duration
}

// place takes a lower number that comes much later, or from another sender, for that of a server that has restarted.
func (s *sequence) place(now time.Duration, m *wire.Message) age {
	if !m.Sequence.Present {
		return fresh
	}
	sameCount := s.number.Present && s.sender == m.Sender
	step := int16(m.Sequence.Value - s.number.Value)
	switch {
	case sameCount && step == 0 && s.kind == m.Type:
		return repeated
	case sameCount && step < 0 && now-s.at < overtaking:
		return outdated
	}
	countsAfresh := s.number.Present && (!sameCount || step <= 0)
	*s = sequence{number: m.Sequence, kind: m.Type, sender: m.Sender, at: now}
	if countsAfresh {
		return restarted
	}
	return fresh
}
