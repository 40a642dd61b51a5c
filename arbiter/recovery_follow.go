package arbiter

import (
	"cmp"

	"fad/arbiter/wire"
)

// Rule 3: a listener follows whoever really talks.

// follow moves the radio's trust to a sender whose packets the table would drop.
func (a *Arbiter) follow(e event) {
	if !a.arbitrator.Present || is(a.arbitrator, e.from) {
		return
	}
	switch e.trigger {
	case gotMedia, gotTaken:
		a.considerTalker(e)
	case grantedToAnother:
		if !a.hearsTalker() {
			a.setArbitrator(e.from)
		}
	case grantedToMe, deniedToMe, positionToMe:
		// Whoever answers the request has the floor.
		keeperGrants := a.state == Queued && e.trigger == grantedToMe && a.isSilentKeeper(e.from)
		if a.state == PendingRequest || keeperGrants {
			a.setArbitrator(e.from)
		}
	}
}

// isSilentKeeper reports whether the sender holds this radio's request, while no other talker's voice is
// heard. A Taken alone is no voice, or stray ones would keep a queued radio from its turn.
func (a *Arbiter) isSilentKeeper(from wire.SSRC) bool {
	hearsVoice := a.hearsTalker() && a.within(a.fewFramesOf(a.talkersPace()), a.recovery.mediaAt)
	isKeeper := is(a.recovery.keeper, from) || is(a.recovery.queuedBy, from)
	return isKeeper && !hearsVoice
}

// isStrangersGrant recognises a Granted that would open a queued radio's microphone beside the talker's.
// The rules must learn nothing from it, or they would trust its repeat.
func (a *Arbiter) isStrangersGrant(e event) bool {
	if a.state != Queued || e.trigger != grantedToMe {
		return false
	}
	mayGrant := a.speaksForFloor(e.from) || a.isSilentKeeper(e.from)
	return !mayGrant
}

// isForTwin recognises a Granted to another radio that has been heard under this one's user ID.
func (a *Arbiter) isForTwin(m *wire.Message) bool {
	grantee := cmp.Or(m.Subject.Value, m.Sender)
	return a.cfg.Recovery && grantee != a.ssrc && a.peers.get(grantee).User == a.cfg.User
}

// considerTalker switches to a second talker if the first has gone quiet, or has the lower rank.
func (a *Arbiter) considerTalker(e event) {
	heardBefore := a.peers.find(e.from) != nil
	other := a.remember(e.from)
	if !heardBefore {
		return // One stray packet does not make a talker (RFC 3550 A.1).
	}
	if !a.hearsTalker() || a.isHigher(*other, a.peers.get(a.arbitrator.Value)) {
		a.setArbitrator(e.from)
		a.render()
	}
}

// noteVoice records that the arbitrator is still talking.
func (a *Arbiter) noteVoice(e event) {
	showsTalk := e.trigger == gotMedia || e.trigger == gotTaken
	if showsTalk && is(a.arbitrator, e.from) {
		a.recovery.aliveAt = a.now
		a.recovery.voiceAt = a.now
		a.recovery.hidden.Present = false
	}
	if e.trigger == gotMedia && is(a.arbitrator, e.from) {
		a.recovery.mediaAt = a.now
	}
}

// hearsTalker reports whether this radio plays a talker that has been heard in the last few frames.
func (a *Arbiter) hearsTalker() bool {
	return a.rendering && a.within(a.fewFramesOf(a.talkersPace()), a.recovery.voiceAt)
}

// isHigher reports whether messages have shown that p would pre-empt the other. RTP alone says nothing of rank.
func (a *Arbiter) isHigher(p, other peer) bool {
	if p.Rank.Call > other.Rank.Call {
		return true
	}
	bothPrioritiesKnown := p.ranked && other.ranked
	return bothPrioritiesKnown && a.preempts(p.Rank, other.Rank)
}

func (a *Arbiter) outranks(p peer) bool { return a.isHigher(peer{Request: a.me(), ranked: true}, p) }

func (a *Arbiter) outranksTalker() bool {
	knowsHolder := a.arbitrator.Present || a.successor.Present
	return knowsHolder && a.outranks(a.holder())
}

// holder is the talker, or the radio that is about to be.
func (a *Arbiter) holder() peer {
	if a.successor.Present {
		return a.peers.get(a.successor.Value)
	}
	return a.peers.get(a.arbitrator.Value)
}

// endsBurst tells the talker's Release from that of a radio that only withdraws its request.
func (a *Arbiter) endsBurst(e event) bool {
	return e.trigger == gotRelease && is(a.arbitrator, e.from)
}
