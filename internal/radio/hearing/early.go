package hearing

import (
	"time"

	"fad/arbiter/wire"
)

const (
	// earlyFor is how long voice may wait for the message that admits its talker.
	earlyFor = 100 * time.Millisecond
	maxEarly = 4
)

// earlyVoice is a ring of the last packets that were not played. Voice and floor messages come on two sockets, so
// voice may overtake the message that admits its talker.
type earlyVoice struct {
	packets [maxEarly]earlyPacket
	next    int
}

type earlyPacket struct {
	talker wire.SSRC
	until  time.Duration
	bytes  []byte
}

func (e *earlyVoice) keep(now time.Duration, talker wire.SSRC, packet []byte) {
	slot := &e.packets[e.next]
	*slot = earlyPacket{talker, now + earlyFor, append(slot.bytes[:0], packet...)}
	e.next = (e.next + 1) % maxEarly
}

// take hands over what a talker sent just before it was admitted, oldest first.
func (e *earlyVoice) take(now time.Duration, talker wire.SSRC, take func(packet []byte)) {
	for i := range maxEarly {
		if slot := &e.packets[(e.next+i)%maxEarly]; slot.talker == talker && now < slot.until {
			slot.until = 0
			take(slot.bytes)
		}
	}
}
