package participant

import (
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/queue"
)

// What the user does, and the messages that are repeated for it.

// enter is the only place that moves the microphone. Callers enter first and send afterwards.
func (p *Participant) enter(state arbiter.State) {
	p.repeat, p.retry, p.t132, p.warning, p.sent = alarm.Off, alarm.Off, alarm.Off, alarm.Off, 0
	if state != arbiter.Queued && state != arbiter.PendingRequest {
		p.place = wire.Optional[int]{}
	}
	if state == arbiter.HasNoPermission || state == arbiter.StartStop {
		p.grant = grant{}
	}
	if state != arbiter.HasPermission && state != PendingRelease {
		p.dual = false
	}
	if state == arbiter.HasNoPermission && (p.Asking() || p.state == PendingRelease) {
		p.stragglersUntil = p.now + overtaking
	}
	was := p.state
	p.state, p.overridden = state, false
	if state == was {
		return
	}
	if was == arbiter.HasPermission || state == arbiter.HasPermission {
		p.emit(arbiter.Mic{Open: state == arbiter.HasPermission})
	}
	p.emit(arbiter.Entered{State: state})
	p.awaitNews()
}

func (p *Participant) begin(state arbiter.State) {
	p.enter(state)
	p.outdateGrants()
	p.startRepeating()
}

// lapse has the radio ask anew, which it does only for a button that is down.
func (p *Participant) lapse() {
	if p.button {
		p.notify(Lapsed, wire.Reject{})
	} else {
		p.notify(arbiter.Dropped, wire.Reject{})
	}
}

func (p *Participant) press() {
	p.button = true
	switch {
	case p.floor.ReceiveOnly || p.floor.Originator != "" && p.floor.Originator != p.floor.User:
		p.notify(arbiter.Denied, wire.Reject{Cause: wire.DenyReceiveOnly})
	case p.state == arbiter.StartStop:
		p.notify(arbiter.Denied, wire.Reject{Cause: wire.DenyNoResources, Phrase: "no link"})
	case p.contact.lost: // the radio tells its user to wait
	case p.t132 != alarm.Off && !p.trusts(p.grant.audioSSRC):
		p.begin(arbiter.PendingRequest)
	case p.t132 != alarm.Off: // clause 6.2.4.9.12
		p.enter(arbiter.HasPermission)
		p.timeTalk()
	case p.state == arbiter.HasNoPermission: // clause 6.2.4.3.5
		p.begin(arbiter.PendingRequest)
	}
}

func (p *Participant) release() {
	keepsPlace := p.floor.PressAgain && p.place.Present
	p.button = false
	if !keepsPlace {
		p.withdraw()
	}
}

// resume follows a stall, in which a Revoke or a Granted may have been missed. Only a fresh answer counts.
func (p *Participant) resume() {
	p.contact.askedAt.Present = false
	if p.Asking() {
		p.begin(arbiter.PendingRequest)
	}
}

// Asking reports whether the user talks or is on the way to it.
func (p *Participant) Asking() bool {
	return p.state == arbiter.PendingRequest || p.state == arbiter.Queued || p.state == arbiter.HasPermission
}

// withdraw is clauses 6.2.4.4.8, 6.2.4.5.3 and 6.2.4.9.6.
func (p *Participant) withdraw() {
	if p.Asking() {
		p.begin(PendingRelease)
	}
}

// restate tells the server of a new rank or SSRC.
func (p *Participant) restate() {
	switch {
	case p.state == arbiter.HasPermission:
		p.awaitNews()
		p.probe()
	case p.state == arbiter.PendingRequest || p.state == arbiter.Queued && p.t132 == alarm.Off:
		p.begin(arbiter.PendingRequest)
	}
}

// repetition is the timer and the counter's limit of the present state (clauses 11.1.1 and 11.2.1).
func (p *Participant) repetition() (pause time.Duration, limit int) {
	switch p.state {
	case arbiter.PendingRequest:
		return p.Timers.T101, p.Timers.C101
	case PendingRelease:
		return p.Timers.T100, p.Timers.C100
	}
	return p.Timers.T104, p.Timers.C104
}

func (p *Participant) startRepeating() {
	p.sent = 0
	p.repeatOrGiveUp()
}

// repeatOrGiveUp is clauses 6.2.4.4.5 and .6, 6.2.4.6.2 and .3, and 6.2.4.9.10 and .11.
func (p *Participant) repeatOrGiveUp() {
	pause, limit := p.repetition()
	if p.sent >= limit && p.state == PendingRelease && !p.hasHeartbeat() { // some servers answer only a talker's Release
		p.replays.isInDoubt = true
		p.enter(arbiter.HasNoPermission)
		return
	}
	if p.sent >= limit {
		p.loseServer()
		return
	}
	p.sent++
	p.repeat = alarm.At(p.now + pause)
	p.sendPending(p.sent > 1)
	first, later := p.retryPauses()
	switch {
	case p.contact.lost:
		p.retry = alarm.Off
	case p.sent == 1:
		p.retry = alarm.At(p.now + first)
	default:
		p.retry = alarm.At(p.now + later)
	}
}

// tryAgain sends the message between the repeats that the standard counts.
func (p *Participant) tryAgain() {
	p.sendPending(true)
	_, later := p.retryPauses()
	p.retry = alarm.At(p.now + later)
}

// sendPending sends the message whose answer the state awaits.
func (p *Participant) sendPending(isRepeat bool) {
	switch p.state {
	case arbiter.PendingRequest:
		p.sendRequest()
		// With no queueing, a pre-emption gets no answer for as long as T3. That is no dead server.
		mustKnowSoon := p.call != queue.Normal || p.sent == p.Timers.C101
		if isRepeat && mustKnowSoon {
			p.send(wire.Message{Type: wire.QueuePositionRequest})
		}
	case PendingRelease:
		p.sendRelease(isRepeat || p.contact.lost)
	default:
		p.send(wire.Message{Type: wire.QueuePositionRequest})
	}
}

func (p *Participant) connect() {
	if p.state == arbiter.StartStop {
		p.enter(arbiter.HasNoPermission)
		p.contact.steadySince = p.now
		p.greet()
	}
}

func (p *Participant) disconnect() {
	if p.Asking() {
		p.withdraw()
		p.notify(arbiter.Dropped, wire.Reject{})
	}
	p.replays.isInDoubt = p.replays.isInDoubt || p.state == PendingRelease
	p.dropTalkers(func(*talker) bool { return true })
	p.enter(arbiter.StartStop)
	p.contact, p.sequence = contact{}, sequence{}
	if p.t134 != alarm.Off {
		p.giveUpCancel()
	}
}

func (p *Participant) giveUpCancel() {
	p.t134 = alarm.Off
	p.notify(CancelResult, wire.Reject{Cause: wire.Cause(wire.UnknownResult), Phrase: "the server did not answer"})
}
