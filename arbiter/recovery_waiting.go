package arbiter

import (
	"math"
	"time"

	"fad/arbiter/wire"
	"fad/queue"
)

// Rule 2: a radio that waits keeps its turn, and takes it when the talker is dead.

// myTurn is when this radio gives the floor's holder up for dead. Each radio ahead of it gets a turn first.
func (a *Arbiter) myTurn() time.Duration {
	deadAt := a.recovery.aliveAt + a.deadTimeOf(a.talkersPace())
	return deadAt + a.cfg.Timers.turn()*time.Duration(a.ahead())
}

// isForgotten reports whether the talker may not know of this radio's request.
func (a *Arbiter) isForgotten() bool { return a.rendering && a.arbitrator != a.recovery.keeper }

// nextReminder returns when a queued radio repeats its Request to a live talker.
func (a *Arbiter) nextReminder() time.Duration {
	const noReminder = math.MaxInt64
	t := a.cfg.Timers
	askedAt, since := a.recovery.askedAt, a.recovery.since
	if !a.isForgotten() {
		// A more urgent call would have pre-empted the talker, so the talker queued it at an older rank.
		isMoreUrgent := a.arbitrator.Present && a.call > a.holder().Rank.Call
		if isMoreUrgent {
			return askedAt + t.turn()
		}
		return noReminder
	}
	if askedAt < since {
		// First reminders leave half a frame apart, so that they reach the talker in the queue's order.
		return since + t.Frame()/2*time.Duration(a.ahead())
	}
	// The longer the talker has not answered, the longer the pause.
	unansweredFor := askedAt - since
	pause := min(max(unansweredFor/2, t.answerTime()), t.patience())
	return askedAt + pause
}

// keepPlace is the rule of a queued radio.
func (a *Arbiter) keepPlace(e event) (taken bool) {
	switch e.trigger {
	case tRecovery:
		talkerIsDead := a.now >= a.myTurn()
		if talkerIsDead || a.outranksTalker() {
			a.enterPendingRequest()
		} else {
			a.sendRequest()
		}
	case t204:
		// The table would give up the place after the last try. Lost messages must not cost it.
		if a.sent >= a.cfg.Timers.C204 {
			a.recovery.keeper.Present = false
			return true
		}
	case deniedToMe:
		answersReminder := a.within(a.cfg.Timers.deadTime(), a.recovery.askedAt)
		return answersReminder && a.isPassingDenial(e)
	case gotRelease:
		// The talker has freed the floor, so it did not know that this radio waits.
		if a.endsBurst(e) && !a.isOffered() {
			a.forgetTalker()
			a.enterPendingRequest()
		}
	case gotMedia, gotTaken:
		// Late voice from the radio that made the offer does not end it.
		floorIsTaken := e.trigger == gotTaken || a.recovery.keeper != a.arbitrator
		if a.isOffered() && is(a.arbitrator, e.from) && floorIsTaken {
			a.enterQueued() // The offer has lapsed, but the request stands.
		}
	}
	return false
}

// isPassingDenial recognises the Deny that a standard arbitrator sends while it waits for a grantee.
// This radio's request is still in that arbitrator's queue.
func (a *Arbiter) isPassingDenial(e event) bool {
	saysBusy := e.Reject.Value.Cause == wire.DenyAnotherHasPermission
	// A radio that has a queue, or that is not talking, denies for this cause only in a handover.
	looksLikeHandover := e.Indicator.Value.Has(wire.Queueing) || !a.hearsTalker()
	return a.waiting && saysBusy && looksLikeHandover
}

// keepAsking is the rule of a radio whose Request is out.
func (a *Arbiter) keepAsking(e event) (taken bool) {
	switch e.trigger {
	case identityChanged:
		a.recovery.rankedAt = a.now
		a.sendRequest()
	case tRecovery:
		if at, due := a.helpDeadline(); due && at <= a.now {
			a.takeFloor()
		} else {
			a.sendRequest()
		}
	case t201:
		return a.holdOrGiveUp()
	case gotRequest:
		other := a.requestIn(e.Message)
		if a.call > other.Rank.Call && a.winsContention(other) {
			a.recovery.contestedAt = a.now
		}
		// Giving way puts off T201, so it must end, or the user would get no answer.
		if a.goesFirst(other) && a.within(a.cfg.Timers.patience(), a.pendingSince) {
			a.recovery.gaveWayAt = a.now
			// The wait is one T201 longer than the table's, in case the other's Taken is lost.
			a.sent = 1
			a.start(t201, 2*a.cfg.Timers.T201)
		}
		return true
	case gotRelease:
		if a.endsBurst(e) {
			a.forgetTalker()
		}
	case deniedToMe:
		saysBusy := e.Reject.Value.Cause == wire.DenyAnotherHasPermission
		isMoreUrgent := a.call > queue.CallTypeOf(e.Indicator.Value)
		if saysBusy && isMoreUrgent {
			return true // A call for help outranks the sender, so it asks on.
		}
		if a.isPassingDenial(e) {
			a.trust(e.from)
			a.enterQueued()
			return true
		}
	}
	return false
}

// nextInsistence returns when a pre-emption asks again, which it does at each frame, or a call for help stops asking.
func (a *Arbiter) nextInsistence() (at time.Duration, due bool) {
	askAt := a.recovery.askedAt + a.cfg.Timers.Frame()
	isPreempting := a.hearsTalker() && a.outranksTalker()
	talkAt, talks := a.helpDeadline()
	if talks && (!isPreempting || talkAt < askAt) {
		return talkAt, true
	}
	return askAt, isPreempting
}

// helpDeadline returns when a call for help goes on the air unanswered, unless it hears another that it must wait for.
// One that has given way waits a few frames more, so that it hears the better claim begin.
func (a *Arbiter) helpDeadline() (at time.Duration, due bool) {
	t := a.cfg.Timers
	at = max(a.pendingSince, a.recovery.rankedAt) + t.deadTime()
	if a.recovery.gaveWayAt >= a.pendingSince {
		at += t.fewFrames()
	}
	waitsForAnother := a.hearsTalker() && !a.outranksTalker()
	return at, a.isUrgent() && !waitsForAnother
}

// holdOrGiveUp keeps a fade from making a second talker, and ends a request that a live talker cannot hear.
func (a *Arbiter) holdOrGiveUp() (taken bool) {
	// A new talker gets the whole patience before it is talked over, but a user who must wait is told so in time.
	askedSince := a.pendingSince
	if a.outranksTalker() {
		askedSince = a.recovery.since
	}
	talkerIsDeaf := a.hearsTalker() && !a.within(a.cfg.Timers.patience(), askedSince)
	if talkerIsDeaf {
		a.giveUpAsking()
		return true
	}
	waitsForTurn := a.now < a.myTurn() && !a.outranksTalker() && !a.isUrgent()
	// Witnesses take a repeat for a sign that the talker has not heard, and on a slow link all of them would say so.
	answerMayCome := a.rendering && a.now < a.recovery.askedAt+a.cfg.Timers.answerTime()
	if waitsForTurn && answerMayCome {
		a.start(t201, a.cfg.Timers.T201)
		return true
	}
	if waitsForTurn || a.isContested() {
		a.repeatRequest()
		return true
	}
	return false
}

// isContested reports whether a standard radio may be about to take the floor, since it ignores the call type
// (clause 7.2.3.6.10). A call for help asks on, and pre-empts it. A fad radio gives way, and so falls silent.
func (a *Arbiter) isContested() bool {
	t := a.cfg.Timers
	return a.within(t.fewFrames(), a.recovery.contestedAt) && a.within(2*t.turn(), a.recovery.since)
}

// giveUpAsking gives the user the answer that a deaf talker would have given.
func (a *Arbiter) giveUpAsking() {
	switch {
	case a.outranksTalker():
		a.takeFloor()
	case a.cfg.QueueUsage:
		a.recovery.keeper.Present = false
		a.enterQueued()
		a.tellPosition(wire.Optional[wire.QueueInfo]{}, false)
	default:
		a.enterHasNoPermission()
		reject := wire.Reject{Cause: wire.DenyAnotherHasPermission, Phrase: "the talker does not hear this radio"}
		a.emit(Notice{Kind: Denied, Reject: reject})
	}
}

// goesFirst reports whether another contender gets a free floor before this radio:
// by rank, then by the line, then by SSRC.
func (a *Arbiter) goesFirst(other queue.Request) bool {
	me := a.me()
	order := a.lineOrder(other, me)
	lineDecides := other.Rank == me.Rank && order != 0
	if !lineDecides {
		return a.beatsMe(other)
	}
	// Two radios may each think the other ahead, so the higher SSRC gives way for one turn only.
	isAhead := order < 0
	inFirstTurn := a.within(a.cfg.Timers.turn(), a.recovery.since)
	return isAhead && (a.beatsMe(other) || inFirstTurn)
}
