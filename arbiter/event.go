package arbiter

import (
	"cmp"

	"fad/arbiter/wire"
)

// trigger is an input as the state table sees it. The timers come first, so that they can index an array.
type trigger uint8

const (
	t201 trigger = iota
	t203
	t204
	t205
	t206
	t207
	t230
	t233
	tRecovery
	tWitness
	timerCount

	userPresses
	userWithdraws
	userAsksPosition
	identityChanged // this radio's rank or SSRC
	callStarted     // this radio has begun a call with the floor; only the recovery rules act on it

	gotMedia
	gotRequest
	gotTaken
	gotRelease
	gotPositionRequest
	grantedToMe
	grantedToAnother
	deniedToMe
	positionToMe
	positionToAnother

	// Only the recovery rules act on these.
	deniedToAnother
	gotVouch
	gotPassedRequest
	gotPassedRelease
	gotFloorIsFree
	gotClear
)

// event is a trigger with its sender. Message is nil unless a floor message caused it.
type event struct {
	trigger trigger
	from    wire.SSRC
	*wire.Message

	neighbours []wire.SSRC // with userPresses
}

// receive turns a message into an event, and learns what it says of other radios.
func (a *Arbiter) receive(m *wire.Message) {
	e := event{from: m.Sender, Message: m}
	if a.cfg.Recovery && IsFromWitness(m) {
		if trigger, known := witnessTriggers[m.Type]; known {
			e.trigger = trigger
			a.handle(e)
		}
		return
	}
	switch m.Type {
	case wire.Request:
		e.trigger = gotRequest
		a.learn(a.requestIn(m), true)
		asker := a.remember(m.Sender)
		asker.asks, asker.askedAt = true, a.now
	case wire.Taken:
		e.trigger = gotTaken
		e.from = cmp.Or(m.Subject.Value, m.Sender) // A field names the talker (clause 7.2.3.3.6).
		a.learnTalker(e)
	case wire.Release:
		e.trigger = gotRelease
		if p := a.peers.find(m.Sender); p != nil {
			p.asks = false
		}
	case wire.QueuePositionRequest:
		e.trigger = gotPositionRequest
	case wire.Granted:
		e.from = a.granterOf(m)
		if a.isMyGrant(m) {
			e.trigger = grantedToMe
		} else {
			e.trigger = grantedToAnother
			a.learn(a.granteeIn(m), m.Priority.Present)
		}
	case wire.Deny:
		if m.User == a.cfg.User {
			e.trigger = deniedToMe
		} else {
			e.trigger = deniedToAnother
		}
	case wire.QueuePositionInfo:
		if a.isMyPosition(m) {
			e.trigger = positionToMe
		} else {
			e.trigger = positionToAnother
		}
	case wire.Idle:
		if !hasTrack(m, answerType) {
			return
		}
		e.trigger = gotClear
	default:
		return // The other types are used only on-network.
	}
	a.handle(e)
}

// granterOf returns who sent a Granted. One that answers a Request may have the requester's SSRC in its header
// (clauses 7.2.3.3.5 and 7.2.3.5.7). It then names no sender, and counts as the arbitrator's.
func (a *Arbiter) granterOf(m *wire.Message) wire.SSRC {
	inHeader := a.peers.get(m.Sender)
	namesRequester := m.Sender == a.ssrc || (inHeader.asks && inHeader.User == m.User)
	if namesRequester && a.arbitrator.Present {
		return a.arbitrator.Value
	}
	return m.Sender
}

// isMyGrant goes by User ID (clauses 7.2.3.6.7 and 7.2.3.8.6), and by SSRC only if the message has none.
func (a *Arbiter) isMyGrant(m *wire.Message) bool {
	if m.User == "" {
		return is(m.Subject, a.ssrc)
	}
	return m.User == a.cfg.User && !a.isForTwin(m)
}

// isMyPosition trusts User ID least: it is the requester in clause 7.2.3.5.4, but the sender in 8.2.12.
func (a *Arbiter) isMyPosition(m *wire.Message) bool {
	switch {
	case m.QueuedUser != "":
		return m.QueuedUser == a.cfg.User
	case m.Subject.Present:
		return m.Subject.Value == a.ssrc
	}
	return m.User == a.cfg.User
}
