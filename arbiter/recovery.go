package arbiter

import (
	"time"

	"fad/arbiter/wire"
	"fad/queue"
)

// The recovery rules are fad's own, and live in the files named recovery*. They see each event before the
// standard's table does. A rule that returns taken has dealt with the event, and the table does not see it.
// docs/recovery.md gives the rules and their reasons.

// never is a time before any other, from which a time can still be subtracted.
const never time.Duration = -1 << 62

// recovery is what the rules remember.
type recovery struct {
	line     queue.Queue              // the arbitrator's queue, as overheard
	keeper   wire.Optional[wire.SSRC] // the radio that is known to hold this radio's request
	queuedBy wire.Optional[wire.SSRC] // the last that told it a place; a stranger's Granted does not clear this
	rival    wire.SSRC                // the last other talker that was heard while this radio talked
	waited   bool                     // this talk burst came after a wait in the queue

	hidden  wire.Optional[wire.SSRC] // the talker that the user has been told is out of range
	witness witness

	tookAt      time.Duration // when this radio last took a floor that nobody had granted
	freedAt     time.Duration // when a witness last said that the hidden talker had stopped
	gaveWayAt   time.Duration // when it last gave way to a better claim
	rankedAt    time.Duration // when its rank changed while its Request was out
	aliveAt     time.Duration // when the floor's holder last showed life
	voiceAt     time.Duration // when the arbitrator's last RTP or Taken came
	mediaAt     time.Duration // when its last RTP came
	rivalAt     time.Duration // when the rival was last heard
	askedAt     time.Duration // when this radio last sent a Request
	announcedAt time.Duration // when this radio last repeated its Taken
	contestedAt time.Duration // when a less urgent contender that wins by the standard last asked
	since       time.Duration // when the state or the arbitrator last changed
}

func blankRecovery() recovery {
	return recovery{
		aliveAt: never, voiceAt: never, mediaAt: never, rivalAt: never, askedAt: never, announcedAt: never, contestedAt: never,
		tookAt: never, freedAt: never, gaveWayAt: never, rankedAt: never, witness: witness{spokeAt: never, passedAt: never},
	}
}

// fewFrames is the silence after which listeners switch to another talker. Lost packets seldom explain so long a gap.
func (t Timers) fewFrames() time.Duration { return 2 * t.T201 }

// slot is a little longer than a message takes one way, so that a witness hears one that spoke in the slot before.
func (t Timers) slot() time.Duration { return t.T201 * 3 / 10 }

// deadTime is the silence after which a talker counts as gone. It is longer than a fade.
func (t Timers) deadTime() time.Duration { return t.T201 * 17 / 2 }

// turn is long enough for one radio to take the floor and be heard by the next.
func (t Timers) turn() time.Duration { return t.T201 * time.Duration(t.C201+1) }

// patience is the wait for an answer, after which this radio concludes that the other cannot hear it.
func (t Timers) patience() time.Duration { return 25 * t.T201 }

// isSlow reports whether an answer takes much longer than the pause between Requests, as it does with stretched timers.
func (t Timers) isSlow() bool { return t.T204 > 2*t.T201 }

// answerTime is how long a talker's answer to a Request may take.
func (t Timers) answerTime() time.Duration {
	if t.isSlow() {
		return min(t.T204, t.T201*time.Duration(t.C201))
	}
	return t.T201
}

// within reports whether no more than span has passed since the moment.
func (a *Arbiter) within(span, moment time.Duration) bool { return a.now-moment <= span }

// handleWithRecovery offers the event to the rules and then to the table, and brings the rules' memory up to date.
func (a *Arbiter) handleWithRecovery(e event) {
	if a.isStrangersGrant(e) {
		return
	}
	stateBefore, arbitratorBefore := a.state, a.arbitrator
	if a.state != HasPermission {
		// Getting the floor clears waiting, so it is copied beforehand.
		a.recovery.waited = a.waiting
	}
	a.watch(e)
	a.overhear(e)
	if taken := a.followPoll(e) || a.heedWitness(e) || a.applyRules(e); !taken {
		a.handleByTable(e)
	}
	if a.state != stateBefore || a.arbitrator != arbitratorBefore || e.trigger == callStarted {
		a.recovery.since = a.now
	}
	a.noteVoice(e)
	a.keepLine()
	a.stop(tRecovery)
	if at, due := a.nextRecovery(); due {
		a.start(tRecovery, max(at-a.now, 0))
	}
	a.stop(tWitness)
	if owed := a.recovery.witness.owed; owed.reason != noReason {
		a.start(tWitness, max(owed.at-a.now, 0))
	}
}

// applyRules offers the event to the rules of the present state.
func (a *Arbiter) applyRules(e event) (taken bool) {
	switch a.state {
	case HasPermission:
		return a.faceRivals(e)
	case PendingGranted:
		return a.handOver(e)
	case PendingRequest:
		a.follow(e)
		return a.keepAsking(e)
	case Queued:
		a.follow(e)
		return a.keepPlace(e)
	}
	a.follow(e)
	return a.declineGrant(e)
}

// nextRecovery returns when a rule wants to act with no event to prompt it.
func (a *Arbiter) nextRecovery() (at time.Duration, due bool) {
	switch {
	case a.state == HasPermission:
		return a.nextSpeakUp()
	case a.state == PendingRequest:
		return a.nextInsistence()
	case a.waitsForHiddenTalker():
		return min(a.myTurn(), a.nextCheck()), true
	case a.state == Queued && !a.isOffered():
		return min(a.myTurn(), a.nextReminder()), true
	}
	return 0, false
}
