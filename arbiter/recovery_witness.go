package arbiter

import (
	"math/bits"
	"time"

	"fad/arbiter/wire"
	"fad/queue"
)

// Rule 5: a listener is a witness for radios that cannot hear each other.
// This file is the witness. recovery_hidden.go is the radio that hears from one.

// witness is what a listener remembers in order to speak for others.
type witness struct {
	owed     statement     // what it will say, unless the talker or another witness is quicker
	spokeAt  time.Duration // when it last vouched
	passedAt time.Duration // when any witness last passed on the claim of one of two talkers
}

// statement is something that a witness has to say about a radio.
type statement struct {
	reason reason
	about  wire.SSRC
	at     time.Duration
}

// reason is why a witness speaks. Of two statements, the one with the later reason in this list is made.
type reason uint8

const (
	noReason       reason = iota
	hasWithdrawn          // a radio is granted the floor again and again, although it has said Release
	grantsInVain          // a radio repeats its Granted, although the floor is in use
	talksAsWell           // it talks beside the talker
	asksInVain            // it repeats its Request, and has no answer
	preemptsInVain        // the same, and it outranks the talker
)

// observed is what a witness has itself heard of another radio.
type observed struct {
	voiceAt      wire.Optional[time.Duration] // its last RTP, unless it has ended the burst
	overlapSince wire.Optional[time.Duration] // since when it has talked beside the talker
	unansweredAt wire.Optional[time.Duration] // its last Request or Granted, if no answer has been heard
	helpedAt     wire.Optional[time.Duration] // when this radio last answered it, as a witness
	pace         pace                         // of its RTP
	withdrew     bool                         // it has said Release, and has not asked or talked since
}

// happened reports whether there is such a moment, no longer ago than span.
func (a *Arbiter) happened(span time.Duration, moment wire.Optional[time.Duration]) bool {
	return moment.Present && a.within(span, moment.Value)
}

func (a *Arbiter) hearsVoiceOf(p peer) bool { return a.happened(a.fewFramesOf(p.pace), p.voiceAt) }

// witnessedTalker returns the talker, if this radio hears its voice. No message counts, since that may be hearsay.
func (a *Arbiter) witnessedTalker() (talker peer, ok bool) {
	talker = a.peers.get(a.arbitrator.Value)
	return talker, a.rendering && a.hearsVoiceOf(talker)
}

// watch sees each event before the other rules do, and speaks up for radios that miss each other.
func (a *Arbiter) watch(e event) {
	switch e.trigger {
	case gotMedia:
		a.watchVoice(e.from)
	case gotRequest:
		a.watchRequest(e)
	case grantedToMe, grantedToAnother:
		a.watchGranted(e)
	case gotRelease:
		a.watchRelease(e)
	case deniedToAnother:
		a.noteAnswered(a.peers.ssrcOf(e.User))
	case positionToAnother:
		queued := a.subjectOfPosition(e).SSRC
		a.noteAnswered(queued)
		if p := a.peers.find(queued); p != nil {
			p.withdrew = false // This radio may have missed its Request.
		}
	case gotVouch, gotPassedRequest, gotPassedRelease:
		a.watchWitness(e)
	}
	if owed := a.recovery.witness.owed; owed.reason != noReason && owed.at <= a.now {
		a.recovery.witness.owed = statement{}
		a.testify(owed)
	}
}

// watchVoice notices a second talker. The longer two have talked, the longer the pause between statements,
// since standard radios of one rank never give way.
func (a *Arbiter) watchVoice(from wire.SSRC) {
	p := a.peers.find(from)
	if p == nil && is(a.arbitrator, from) {
		p = a.remember(from)
	}
	if p == nil {
		return // One stray packet does not make a talker.
	}
	t := a.cfg.Timers
	goesOn := a.happened(a.deadTimeOf(p.pace), p.voiceAt)
	if goesOn {
		p.pace.note(a.now - p.voiceAt.Value)
	}
	p.voiceAt, p.withdrew, p.helpedAt.Present = wire.Some(a.now), false, false
	talker, hearsOne := a.witnessedTalker()
	if !hearsOne || talker.SSRC == from {
		p.overlapSince.Present = false
		return
	}
	if !goesOn || !p.overlapSince.Present {
		p.overlapSince = wire.Some(a.now)
	}
	overlap := a.now - p.overlapSince.Value
	bothGoOn := overlap >= t.Frame() && talker.voiceAt.Value > p.overlapSince.Value
	pause := min(overlap/4, t.patience())
	if bothGoOn && !a.within(pause, a.recovery.witness.passedAt) {
		a.owe(talksAsWell, from, a.now+a.holdBack(from))
	}
}

// watchRequest notices a Request that the talker does not answer.
func (a *Arbiter) watchRequest(e event) {
	asker := a.remember(e.from)
	asker.withdrew = false
	talker, hearsOne := a.witnessedTalker()
	isChallenge := a.hearsVoiceOf(*asker)
	if !hearsOne || isChallenge || !a.mayTalk(asker.User) {
		return
	}
	t := a.cfg.Timers
	why := asksInVain
	if a.isHigher(*asker, talker) {
		why = preemptsInVain
	}
	before := asker.unansweredAt
	asker.unansweredAt = wire.Some(a.now)
	switch {
	case a.isWitnessFor(*asker):
		a.owe(why, asker.SSRC, a.now)
	case hasTrack(e.Message, questionType):
		// Only a radio that hears no talker polls. If it does not know this one, it may talk before it would repeat.
		a.owe(why, asker.SSRC, a.now+a.holdBack(asker.SSRC))
	case a.recovery.line.Position(asker.Request) > 0 && !t.isSlow():
		// A queued radio's Request is a repeat already. The talker gets a frame to answer it, if that can be enough.
		a.owe(why, asker.SSRC, a.now+t.Frame()+a.holdBack(asker.SSRC))
	case a.happened(t.turn(), before):
		// The wait runs from when the repeat was due, in case one between has been lost.
		repeatAt := min(before.Value+t.T201, a.now)
		a.owe(why, asker.SSRC, repeatAt+a.holdBack(asker.SSRC))
	}
}

// watchGranted tells a grantee that is out of range, and notices a granter that has missed
// the new talker, or its grantee's Release.
func (a *Arbiter) watchGranted(e event) {
	grantee := a.peers.get(a.granteeIn(e.Message).SSRC)
	a.noteAnswered(grantee.SSRC)
	if p := a.peers.find(grantee.SSRC); p != nil {
		p.helpedAt = grantee.helpedAt // It may not hear this answer, so each repeat is passed on until it talks.
	}
	if grantee.SSRC == a.ssrc && isPassedID(e.User) && a.state != HasPermission {
		// A talker without this rule has granted the copy. Its listeners must not wait for this radio's voice.
		a.sendPassedRelease(a.me())
	}
	granter := a.peers.find(e.from)
	if granter == nil {
		return
	}
	if is(a.arbitrator, e.from) && a.isWitnessFor(grantee) {
		a.sendFloorIsFree(grantee.SSRC, e.from)
	}
	isRepeat := a.happened(a.cfg.Timers.turn(), granter.unansweredAt) && !granter.voiceAt.Present
	granter.voiceAt.Present = false
	granter.unansweredAt = wire.Some(a.now)
	_, hearsOne := a.witnessedTalker()
	switch {
	case isRepeat && hearsOne:
		a.owe(grantsInVain, e.from, a.now+a.holdBack(e.from))
	case isRepeat && grantee.withdrew:
		a.owe(hasWithdrawn, grantee.SSRC, a.now+a.holdBack(grantee.SSRC))
	}
}

// watchRelease tells those who wait on this radio's word that the burst is over.
func (a *Arbiter) watchRelease(e event) {
	a.noteAnswered(e.from)
	if p := a.peers.find(e.from); p != nil {
		p.voiceAt.Present, p.withdrew = false, true
	}
	if a.endsBurst(e) && a.within(a.cfg.Timers.patience(), a.recovery.witness.spokeAt) {
		a.recovery.witness.spokeAt = never
		a.sendFloorIsFree(everyone, e.from)
	}
}

// watchWitness drops what another witness has said. Of several that answer one radio, the lowest SSRC goes on.
func (a *Arbiter) watchWitness(e event) {
	w := &a.recovery.witness
	about, _ := partiesIn(e.Message)
	if e.Indicator.Value.Has(wire.DualFloor) {
		w.passedAt = a.now
		if w.owed.reason == talksAsWell {
			w.owed = statement{}
		}
		return
	}
	if w.owed.about == about {
		w.owed = statement{}
	}
	if p := a.peers.find(about); p != nil && e.from < a.ssrc {
		p.helpedAt.Present = false
	}
}

// noteAnswered records that a radio needs no witness.
func (a *Arbiter) noteAnswered(ssrc wire.SSRC) {
	if p := a.peers.find(ssrc); p != nil {
		p.unansweredAt.Present, p.helpedAt.Present = false, false
	}
	if owed := &a.recovery.witness.owed; owed.about == ssrc {
		*owed = statement{}
	}
}

// isWitnessFor reports whether this radio is the one that answers another, which it then does at once.
func (a *Arbiter) isWitnessFor(p peer) bool { return a.happened(a.cfg.Timers.patience(), p.helpedAt) }

// holdBack is this radio's wait before it speaks. One radio in 64 does not wait, and each later slot has about four
// times as many. So in a group of any size the first slot in use has few, and the rest hear them and keep quiet.
func (a *Arbiter) holdBack(about wire.SSRC) time.Duration {
	const lastSlot, mixer = 3, 0x9e3779b97f4a7c15
	lot := (uint64(a.ssrc)<<32 | uint64(about)) * mixer
	lot = (lot ^ lot>>32) * mixer
	slot := max(lastSlot-bits.LeadingZeros64(lot)/2, 0)
	return time.Duration(slot) * a.cfg.Timers.slot()
}

// owe plans a statement, unless a weightier or an earlier one is planned.
func (a *Arbiter) owe(why reason, about wire.SSRC, at time.Duration) {
	owed := &a.recovery.witness.owed
	if why > owed.reason || (why == owed.reason && at < owed.at) {
		*owed = statement{reason: why, about: about, at: at}
	}
}

// testify makes a statement, if it is still true.
func (a *Arbiter) testify(s statement) {
	talker, hearsOne := a.witnessedTalker()
	other := a.peers.find(s.about)
	switch {
	case other == nil:
	case s.reason == hasWithdrawn:
		if other.withdrew {
			a.sendPassedRelease(other.Request)
		}
	case !hearsOne || other.SSRC == talker.SSRC:
	case s.reason == grantsInVain:
		a.vouch(other.SSRC, talker)
	case s.reason == talksAsWell:
		a.separate(talker, *other)
	default:
		other.helpedAt = wire.Some(a.now)
		a.answerFor(talker, *other)
	}
}

// answerFor deals with a Request that the talker has not heard. If the talker's priority is not known,
// the asker is told to wait, and the talker decides whether to give way.
func (a *Arbiter) answerFor(talker, asker peer) {
	if a.preempts(asker.Rank, talker.Rank) {
		a.passOn(asker.Request, talker)
	}
	if !a.isHigher(asker, talker) && asker.Rank.Call != queue.Emergency {
		a.vouch(asker.SSRC, talker)
	}
}

func (a *Arbiter) vouch(to wire.SSRC, talker peer) {
	w := &a.recovery.witness
	answersThisToo := talker.ranked && a.within(a.cfg.Timers.Frame()/2, w.spokeAt)
	if !answersThisToo {
		w.spokeAt = a.now
		a.sendVouch(to, talker)
	}
}

// passOn repeats a Request to the talker. An asker without this rule takes the copy for a contender's, and waits if
// that wins (clause 7.2.3.6.10). If the copy of a call for help would win, it is held back until the caller talks.
func (a *Arbiter) passOn(request queue.Request, talker peer) {
	copyWins := request.Rank.Priority == 0 && a.ssrc > request.SSRC
	if request.Rank.Call == queue.Normal || !copyWins {
		a.sendPassedRequest(request, talker.SSRC, 0)
	}
}

// separate challenges the lower of two talkers in the name of the higher. Two emergencies are left to talk.
func (a *Arbiter) separate(higher, lower peer) {
	if isAbove(lower.Request, higher.Request) {
		higher, lower = lower, higher
	}
	if !a.hearsVoiceOf(higher) || !a.hearsVoiceOf(lower) || lower.Rank.Call == queue.Emergency {
		return
	}
	if higher.User == "" || !higher.ranked && lower.ranked {
		// A talker that wins a challenge answers with its name and rank.
		higher, lower = lower, higher
	}
	a.recovery.witness.passedAt = a.now
	a.sendPassedRequest(higher.Request, lower.SSRC, wire.DualFloor)
}
