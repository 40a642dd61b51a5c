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

// marking is the call type in this radio's messages. The standard has every member of an urgent call mark them.
// With recovery only the user who raised it does, so that others can tell who calls for help.
func (a *Arbiter) marking() queue.CallType {
	if a.cfg.Recovery {
		return a.call
	}
	return max(a.call, a.session.callType)
}

// me is this radio's own request.
func (a *Arbiter) me() queue.Request {
	return queue.Request{User: a.cfg.User, SSRC: a.ssrc, Rank: a.rank(a.cfg.User, a.marking(), a.cfg.Priority)}
}

// requestIn reads a message as its sender's request.
func (a *Arbiter) requestIn(m *wire.Message) queue.Request {
	call := queue.CallTypeOf(m.Indicator.Value)
	return queue.Request{User: m.User, SSRC: m.Sender, Rank: a.rank(m.User, call, m.Priority.Value)}
}

// granteeIn returns the request that a Granted serves. With no SSRC field, the grantee is the radio that is known
// by that User ID, or else the one in the header, as when a call's originator grants itself the floor (clause 7.2.3.2.2).
func (a *Arbiter) granteeIn(m *wire.Message) queue.Request {
	grantee := a.requestIn(m)
	knownAs, userInHeader := a.peers.ssrcOf(m.User), a.peers.get(m.Sender).User
	switch {
	case m.Subject.Present:
		grantee.SSRC = m.Subject.Value
	case userInHeader == m.User:
	case knownAs != 0 || userInHeader != "":
		grantee.SSRC = knownAs
	}
	return grantee
}

// preempts holds a request against the talker and the call's present type (clause 7.2.1.2).
// With recovery, a call for help also takes the floor from a user who only talks in an urgent call.
func (a *Arbiter) preempts(request, talker queue.Rank) bool {
	if a.cfg.Recovery && request.Call > talker.Call {
		return true
	}
	talker.Call = max(talker.Call, a.session.callType)
	return request.Preempts(talker)
}

// winsContention orders contenders for a free floor: by priority, then by SSRC (clause 7.2.3.6.10).
// The call type does not count. A call for help that loses pre-empts the winner.
func (a *Arbiter) winsContention(r queue.Request) bool {
	return cmp.Or(cmp.Compare(r.Rank.Priority, a.me().Rank.Priority), cmp.Compare(r.SSRC, a.ssrc)) > 0
}

// givesWayTo bounds the wait of a call for help outside a call. A radio that puts the call type first, as earlier
// versions of fad do, gives way in its turn, and neither would ever talk.
func (a *Arbiter) givesWayTo(r queue.Request) bool {
	isMoreUrgent := a.marking() > r.Rank.Call
	hasWaitedEnough := isMoreUrgent && !a.within(a.cfg.Timers.patience(), a.pendingSince)
	return a.winsContention(r) && (!hasWaitedEnough || a.isStrict())
}

// isUrgent reports whether this radio's own user has raised an emergency or an imminent peril.
func (a *Arbiter) isUrgent() bool { return a.call != queue.Normal }
