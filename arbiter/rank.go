package arbiter

import (
	"cmp"

	"fad/arbiter/wire"
	"fad/queue"
)

// rank applies the caps of clause 4.1.1.5.
func (a *Arbiter) rank(user wire.UserID, call queue.CallType, priority uint8) queue.Rank {
	if limit, capped := a.cfg.MaxPriority[user]; capped {
		priority = min(priority, limit)
	}
	return queue.Rank{Call: call, Priority: min(priority, a.cfg.PriorityLevels)}
}

func (a *Arbiter) me() queue.Request {
	return queue.Request{User: a.cfg.User, SSRC: a.ssrc, Rank: a.rank(a.cfg.User, a.call, a.cfg.Priority)}
}

func (a *Arbiter) requestIn(m *wire.Message) queue.Request {
	return queue.Request{User: m.User, SSRC: m.Sender, Rank: a.rank(m.User, queue.CallTypeOf(m.Indicator.Value), m.Priority.Value)}
}

func (a *Arbiter) granteeIn(m *wire.Message) queue.Request {
	grantee := a.requestIn(m)
	if grantee.SSRC = m.Subject.Value; !m.Subject.Present {
		grantee.SSRC = a.peers.ssrcOf(m.User)
	}
	return grantee
}

// beatsMe orders contenders for a free floor: by rank, then by SSRC.
func (a *Arbiter) beatsMe(r queue.Request) bool {
	return cmp.Or(r.Rank.Compare(a.me().Rank), cmp.Compare(r.SSRC, a.ssrc)) > 0
}

func (a *Arbiter) isUrgent() bool { return a.call != queue.Normal }
