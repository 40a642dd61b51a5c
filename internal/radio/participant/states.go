package participant

import (
	"cmp"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/queue"
)

// What the server says: a function for each state, a case for each clause.

func (p *Participant) receive(m *wire.Message) {
	if p.state == arbiter.StartStop || p.isGrantForAnother(m) {
		return
	}
	p.replays.noteSender(m.Sender)
	if m.Source == wire.Some(wire.FromNonControlling) { // a partner's own Ack says nothing of the primary
		return
	}
	p.noteNews(m)
	if m.AckRequired {
		p.acknowledge(m)
	}
	age := p.sequence.place(p.now, m)
	saysNothingNew := age == repeated && m.Type == wire.Idle && p.state == arbiter.HasPermission
	if age == outdated || saysNothingNew {
		return
	}
	if m.Indicator.Present {
		p.noQueue = !m.Indicator.Value.Has(wire.Queueing)
	}
	p.noteTalkers(m)
	if m.Purpose == wire.Some(wire.CancelResult) && p.t134 != alarm.Off { // clause 6.2.4.7.6
		p.t134 = alarm.Off
		p.notify(CancelResult, wire.Reject{Cause: wire.Cause(m.Result.Value), Phrase: m.Result.Value.Text()})
	}
	switch p.state {
	case arbiter.HasNoPermission:
		p.inHasNoPermission(m)
	case arbiter.PendingRequest:
		p.inPendingRequest(m)
	case arbiter.HasPermission:
		p.inHasPermission(m, age)
	case PendingRelease:
		p.inPendingRelease(m)
	case arbiter.Queued:
		p.inQueued(m)
	}
}

func isQueued(m *wire.Message) bool {
	return m.Type == wire.QueuePositionInfo && m.QueueInfo.Value.Position != wire.NotQueued
}

// hasPlace is stricter, for a radio that awaits no place. Some servers answer any Queue Position Request with no fields.
func hasPlace(m *wire.Message) bool { return isQueued(m) && m.QueueInfo.Present }

func isCancelled(m *wire.Message) bool { return m.Purpose == wire.Some(wire.CancelNotification) }

func reject(m *wire.Message) wire.Reject {
	return cmp.Or(m.Reject.Value, wire.Reject{Cause: wire.DenyOther})
}

// inHasNoPermission takes a grant or a place that call control asked for. Only a fresh press uses it.
func (p *Participant) inHasNoPermission(m *wire.Message) {
	able := !p.floor.ReceiveOnly && !p.standby && !p.contact.lost
	isUpgrade := queue.CallTypeOf(m.Indicator.Value) > p.call
	isLeftOver := p.now < p.stragglersUntil && !isUpgrade
	switch {
	case isLeftOver && (m.Type == wire.Granted || hasPlace(m)): // the Request may have overtaken the Release
		p.sendRelease(false)
	case m.Type == wire.Granted && able:
		p.offer(m)
	case m.Type == wire.Revoke || m.Type == wire.Granted:
		p.sendRelease(false)
	case hasPlace(m) && able:
		p.enterQueued(m)
	}
}

// outlasts reports whether the request goes on after a Deny. A server that stops says #6, and a call for help must
// not end with it.
func (p *Participant) outlasts(deny *wire.Message) bool {
	return p.call != queue.Normal && reject(deny).Cause == wire.DenyNoResources
}

func (p *Participant) inPendingRequest(m *wire.Message) {
	mayPreempt := p.call != queue.Normal || p.floor.Priority >= p.PreemptivePriority
	switch {
	case m.Type == wire.Granted: // clause 6.2.4.4.2
		p.takeGrant(m)
	case m.Type == wire.Deny && p.outlasts(m): // T101 asks again
		p.retry = alarm.Off
	case m.Type == wire.Deny: // clause 6.2.4.4.4
		p.enter(arbiter.HasNoPermission)
		p.notify(arbiter.Denied, reject(m))
	case m.Type == wire.Revoke && reject(m).Cause != wire.RevokeNoPermission: // of a grant that was lost
		p.begin(PendingRelease)
		p.lapse()
	case isQueued(m): // clause 6.2.4.4.9
		p.enterQueued(m)
	case m.Type == wire.Taken && !mayPreempt && !p.place.Present:
		// Clause 6.2.4.4.11 ends the request. The button is still down, so a new one follows, and gets its own answer.
		p.enter(arbiter.HasNoPermission)
		p.begin(arbiter.PendingRequest)
	}
}

func (p *Participant) inHasPermission(m *wire.Message, age age) {
	dual := m.Indicator.Value.Has(wire.DualFloor)
	switch {
	case m.Type == wire.Revoke: // clause 6.2.4.5.4
		p.takeRevoke(m)
	case m.Type == wire.Granted: // clause 6.2.4.5.5
		p.dual = dual
		p.grant.audioSSRC = cmp.Or(m.Subject.Value, p.grant.audioSSRC)
	case m.Type == wire.Idle && age == restarted:
		p.begin(arbiter.PendingRequest)
	case m.Type == wire.Idle && p.dual: // clause 6.2.4.5.7
		p.dual = false
	case m.Type == wire.Idle && dual:
		p.overridden = false
	case m.Type == wire.Taken && dual && !p.isNamedIn(m): // clause 6.2.4.5.8
		if !p.overridden {
			p.notify(Overridden, wire.Reject{})
		}
		p.overridden = true
	case (m.Type == wire.Idle || hasPlace(m)) && p.now-p.grant.at < overtaking: // it is older than the Granted, or the next probe tells
	case m.Type == wire.Idle && p.now >= p.trustFrom: // it has heard no media, or restarted without a sign
		p.trustFrom = p.now + 3*p.Timers.T103
		p.begin(arbiter.PendingRequest)
	case m.Type == wire.Idle: // again, so the user must learn that nobody hears
		p.begin(PendingRelease)
		p.notify(arbiter.Dropped, wire.Reject{Phrase: "the server gets no voice from this radio: check its media_address"})
	case m.Type == wire.Taken && !p.dual && p.isLeftOutOf(m), m.Type == wire.Deny, hasPlace(m): // the Revoke was lost
		p.begin(PendingRelease)
		p.notify(arbiter.Preempted, wire.Reject{})
	}
}

func (p *Participant) isNamedIn(taken *wire.Message) bool {
	return slices.ContainsFunc(namedIn(taken), p.isSelf) || p.isSelf(queue.Request{User: taken.GrantedParty, SSRC: taken.Subject.Value})
}

// isSelf goes by an assigned SSRC only for want of a name, since a server may assign the same one to the next talker.
func (p *Participant) isSelf(r queue.Request) bool {
	return r.User == p.floor.User || r.SSRC == p.ssrc || r.User == "" && r.SSRC == p.AudioSSRC()
}

// isLeftOutOf reports whether a Taken gives all who talk, and this radio is not among them.
func (p *Participant) isLeftOutOf(taken *wire.Message) bool {
	hasList := len(taken.GrantedUsers)+len(taken.GrantedSSRCs) > 0
	givesAll := hasList || !taken.Indicator.Value.Has(wire.MultiTalker) && !namesNobody(taken)
	return givesAll && !p.isNamedIn(taken)
}

func (p *Participant) takeRevoke(m *wire.Message) {
	p.dual = m.Indicator.Value.Has(wire.DualFloor)
	p.begin(PendingRelease)
	why, isUrgent := reject(m), p.call != queue.Normal
	switch why.Cause {
	case wire.RevokePreempted:
		p.notify(arbiter.Preempted, wire.Reject{})
	case wire.RevokeTooLong:
		p.notify(arbiter.TimeUp, wire.Reject{})
	default:
		p.notify(Revoked, why)
	}
	grantIsForgotten := why.Cause == wire.RevokeNoPermission
	joinsQueue := isUrgent && why.Cause == wire.RevokePreempted && !p.noQueue // with cut-in, two would take turns for ever
	outlastsServer := why.Cause == wire.RevokeNoResources
	if grantIsForgotten || joinsQueue || outlastsServer {
		p.lapse()
	}
}

func (p *Participant) inPendingRelease(m *wire.Message) {
	switch {
	case m.Type == wire.Idle, // clause 6.2.4.6.4
		m.Type == wire.Taken && !p.isNamedIn(m),                                                           // clause 6.2.4.6.5
		m.Type == wire.ReleaseMultiTalker && p.isSelf(queue.Request{User: m.User, SSRC: m.Subject.Value}), // clause 6.2.4.6.9
		m.Acknowledges == wire.Some(wire.Release) && p.sent > 1:                                           // a call that is being set up answers only so
		p.enter(arbiter.HasNoPermission)
	}
}

func (p *Participant) inQueued(m *wire.Message) {
	offered := p.t132 != alarm.Off
	switch {
	case m.Type == wire.Granted && !offered: // clause 6.2.4.9.4
		p.takeGrant(m)
	case m.Type == wire.Deny && p.outlasts(m):
		p.begin(arbiter.PendingRequest)
	case m.Type == wire.Deny: // clause 6.2.4.9.5
		p.enter(arbiter.HasNoPermission)
		p.notify(arbiter.Denied, reject(m))
	case isCancelled(m): // clause 6.2.4.9.15
		p.enter(arbiter.HasNoPermission)
		p.notify(arbiter.Dropped, wire.Reject{Phrase: "a dispatcher cancelled it"})
	case offered && (m.Type == wire.Revoke || m.Type == wire.Idle):
		p.begin(PendingRelease)
		p.notify(arbiter.Dropped, wire.Reject{})
	case offered:
	case isQueued(m): // clause 6.2.4.9.7
		p.enterQueued(m)
	case m.Type == wire.QueuePositionInfo, m.Type == wire.Idle && !m.Indicator.Value.Has(wire.DualFloor): // clause 6.2.4.9.8: the server has lost the request
		p.askAgain()
	}
}

// askAgain makes no request that the user has not made.
func (p *Participant) askAgain() {
	if p.button || p.floor.PressAgain {
		p.begin(arbiter.PendingRequest)
		return
	}
	p.enter(arbiter.HasNoPermission)
	p.notify(arbiter.Dropped, wire.Reject{})
}

func (p *Participant) enterQueued(m *wire.Message) {
	asked, position := p.state == arbiter.Queued && p.repeat != alarm.Off, 0
	if told := m.QueueInfo; told.Present && told.Value.Position != wire.PositionWithheld {
		position = max(int(told.Value.Position), 1)
	}
	p.enter(arbiter.Queued)
	if asked || p.place != wire.Some(position) {
		p.emit(arbiter.Notice{Kind: arbiter.InQueue, Position: position})
	}
	p.place = wire.Some(position)
}

func (p *Participant) takeGrant(m *wire.Message) {
	switch {
	case !p.button:
		p.offer(m)
	case !p.trusts(m.Subject.Value):
		p.begin(arbiter.PendingRequest)
	default:
		p.enter(arbiter.HasPermission)
		p.noteGrant(m)
	}
}

func (p *Participant) offer(m *wire.Message) {
	p.enter(arbiter.Queued)
	p.t132 = alarm.At(p.now + p.Timers.T132)
	p.noteGrant(m)
	p.notify(arbiter.Offered, wire.Reject{})
}

// noteGrant stops the playing of a talker who is not to talk beside this one.
func (p *Participant) noteGrant(m *wire.Message) {
	p.dual = m.Indicator.Value.Has(wire.DualFloor)
	p.grant = grant{at: p.now, talkTime: time.Duration(m.Duration.Value) * time.Second, audioSSRC: m.Subject.Value}
	if !m.Indicator.Value.Has(wire.DualFloor | wire.MultiTalker) {
		p.dropTalkers(func(*talker) bool { return true })
	}
	p.timeTalk()
}

// timeTalk warns as long before the end as off-network does.
func (p *Participant) timeTalk() {
	if lead := p.floor.Timers.T207; p.state == arbiter.HasPermission && p.grant.talkTime > lead {
		p.warning = alarm.At(p.now + p.grant.talkTime - lead)
	}
}
