package channel

import (
	"cmp"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/driver"
)

const (
	// overFor is how long RTP cannot reopen a burst that its talker has ended.
	overFor  = 2 * driver.StaleAfter
	maxEnded = 8
)

// endedBursts are the talkers who have just stopped. Voice and floor messages come on two sockets, so a talker's last
// packets may follow the message that ended the burst.
type endedBursts []endedBurst

type endedBurst struct {
	talker wire.SSRC
	until  time.Duration
}

// note learns from a message who has stopped talking, and who is about to begin.
func (e *endedBursts) note(now time.Duration, m *wire.Message) {
	// A Granted with no SSRC field may have the grantee in its header (TS 24.380 clauses 7.2.3.2.2 and 7.2.3.5.7).
	handsOver := m.Type == wire.Granted && m.Subject.Present
	if m.Type == wire.Release || handsOver {
		e.forget(m.Sender)
		*e = append(*e, endedBurst{m.Sender, now + overFor})
		*e = slices.Delete(*e, 0, max(len(*e)-maxEnded, 0))
	}
	switch {
	case m.Type == wire.Request:
		e.forget(m.Sender)
	case m.Type == wire.Taken:
		e.forget(cmp.Or(m.Subject.Value, m.Sender))
	case handsOver:
		e.forget(m.Subject.Value)
	case m.Type == wire.Granted: // it may be for any of them
		*e = (*e)[:0]
	}
}

func (e *endedBursts) forget(talker wire.SSRC) {
	*e = slices.DeleteFunc(*e, func(b endedBurst) bool { return b.talker == talker })
}

// has reports whether RTP from a talker only trails its burst.
func (e *endedBursts) has(now time.Duration, talker wire.SSRC) bool {
	return slices.ContainsFunc(*e, func(b endedBurst) bool { return b.talker == talker && now < b.until })
}
