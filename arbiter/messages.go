package arbiter

import (
	"time"

	"fad/arbiter/wire"
	"fad/queue"
)

// send adds the sender and the Floor Indicator to a message.
func (a *Arbiter) send(m wire.Message, call queue.CallType) {
	indicator := call.Indicator()
	if a.isBroadcast() {
		indicator = indicator&^wire.NormalCall | wire.BroadcastCall
	}
	if a.cfg.QueueUsage {
		indicator |= wire.Queueing
	}
	m.Sender, m.Indicator = a.ssrc, wire.Some(indicator)
	a.emit(Send{m})
}

func (a *Arbiter) sendRequest() {
	a.recovery.askedAt = a.now
	priority := a.me().Rank.Priority
	a.send(wire.Message{Type: wire.Request, User: a.cfg.User, Priority: wire.Some(priority), Track: a.question()}, a.marking())
}

// sendRelease says "normal call" whatever the call's type, and has no indicator in a broadcast (clause 7.2.3.5.5).
func (a *Arbiter) sendRelease() {
	m := wire.Message{Type: wire.Release, Sender: a.ssrc, User: a.cfg.User}
	if a.isBroadcast() {
		a.emit(Send{m})
	} else {
		a.send(m, queue.Normal)
	}
}

func (a *Arbiter) sendPositionRequest() {
	a.emit(Send{wire.Message{Type: wire.QueuePositionRequest, Sender: a.ssrc, User: a.cfg.User}})
}

func (a *Arbiter) sendTaken() {
	m := wire.Message{Type: wire.Taken, GrantedParty: a.cfg.User, User: a.cfg.User, Subject: wire.Some(a.ssrc)}
	if a.isBroadcast() {
		m.MayRequest = wire.Some(false)
	}
	a.send(m, a.marking())
}

func (a *Arbiter) sendDeny(to queue.Request, cause wire.Cause) {
	a.send(wire.Message{Type: wire.Deny, User: to.User, Reject: wire.Some(wire.Reject{Cause: cause})}, a.marking())
}

// sendPosition tells a radio its place. The clauses differ on whom User ID names, so the caller chooses.
// The other fields name the queued radio beyond doubt.
func (a *Arbiter) sendPosition(to queue.Request, user wire.UserID) {
	info := wire.QueueInfo{Position: wire.NotQueued}
	if position := a.queue.Position(to); position > 0 {
		info = wire.QueueInfo{Position: uint8(position), Priority: a.queue[position-1].Rank.Priority}
	}
	a.send(wire.Message{
		Type:       wire.QueuePositionInfo,
		User:       user,
		QueuedUser: to.User,
		Subject:    wire.Some(to.SSRC),
		QueueInfo:  wire.Some(info),
	}, a.marking())
}

// sendGranted hands over the floor, and the queue with it.
func (a *Arbiter) sendGranted(to queue.Request) {
	talkTime := a.cfg.Timers.T206 + a.cfg.Timers.T207
	m := wire.Message{
		Type:     wire.Granted,
		User:     to.User,
		Subject:  wire.Some(to.SSRC),
		Priority: wire.Some(to.Rank.Priority),
		Duration: wire.Some(uint16(talkTime / time.Second)),
	}
	if a.cfg.QueueUsage {
		m.BareQueueSSRCs = a.cfg.BareQueueSSRCs
		m.Queue = make([]wire.QueueEntry, len(a.queue))
		for i, r := range a.queue {
			info := wire.QueueInfo{Position: uint8(i + 1), Priority: r.Rank.Priority}
			m.Queue[i] = wire.QueueEntry{SSRC: r.SSRC, User: r.User, QueueInfo: info}
		}
	}
	a.send(m, to.Rank.Call)
}
