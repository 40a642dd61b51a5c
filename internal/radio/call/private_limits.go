package call

import (
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
)

// privateEndedCall is a call in P1: its ID starts no new call until TFP7 is over.
type privateEndedCall struct {
	id        monp.CallID
	peer      wire.UserID
	rejection wire.Optional[monp.Reason]
	until     time.Duration
}

// privateEndedCalls holds the calls that ended last.
type privateEndedCalls [8]privateEndedCall

func (calls *privateEndedCalls) find(now time.Duration, id monp.CallID, peer wire.UserID) *privateEndedCall {
	for i := range calls {
		if calls[i].id == id && calls[i].peer == peer && now < calls[i].until {
			return &calls[i]
		}
	}
	return nil
}

// remember starts TFP7 for a call, and forgets the oldest.
func (p *Private) remember(id monp.CallID, peer wire.UserID, rejection wire.Optional[monp.Reason]) {
	copy(p.ended[1:], p.ended[:])
	p.ended[0] = privateEndedCall{id: id, peer: peer, rejection: rejection, until: p.now + p.stretched(p.config.IgnoreTime)}
}

// A budget lets a burst of messages through, and then one in each interval.
const (
	privateBurst    = 20
	privateInterval = 50 * time.Millisecond
)

// privateBudgets limit the messages that are acted on, and so the answers and notices.
// Each kind has its own, so that a flood of one cannot keep out another.
type privateBudgets struct {
	inCall, newCalls, newEmergencies, refusals privateBudget
}

type privateBudget struct {
	fullAt time.Duration // when all that was spent has come back
}

func (b *privateBudget) spend(now time.Duration) bool {
	fullAt := max(b.fullAt, now) + privateInterval
	if fullAt-now > privateBurst*privateInterval {
		return false
	}
	b.fullAt = fullAt
	return true
}
