package arbiter

// Rule 3: a listener follows whoever really talks.

// follow moves the radio's trust to a sender that the table would drop.
func (a *Arbiter) follow(e event) (taken bool) {
	if !a.cur.Present || is(a.cur, e.from) {
		return false
	}
	switch e.trigger {
	case gotMedia, gotTaken:
		// One stray packet is no talker (RFC 3550 A.1).
		known := a.peers.find(e.from) != nil
		if p := a.remember(e.from); known && (!a.hearsTalker() || isHigher(*p, a.peers.get(a.cur.Value))) {
			a.setCur(e.from)
			a.render()
		}
	case grantedToAnother:
		if !a.hearsTalker() {
			a.setCur(e.from)
		}
		return a.state == Queued && !is(a.cur, e.from) && !is(a.cand, e.from)
	case grantedToMe, deniedToMe, positionToMe:
		if a.state == PendingRequest {
			a.setCur(e.from)
		}
	}
	return false
}

func (a *Arbiter) noteVoice(e event) {
	if (e.trigger == gotMedia || e.trigger == gotTaken) && is(a.cur, e.from) {
		a.rec.aliveAt, a.rec.voiceAt = a.now, a.now
	}
}

func (a *Arbiter) hearsTalker() bool {
	return a.rendering && a.within(a.cfg.Timers.fewFrames(), a.rec.voiceAt)
}

// isHigher is true only if messages have shown it. RTP alone says nothing of rank.
func isHigher(p, other peer) bool {
	return p.Rank.Call > other.Rank.Call || p.ranked && other.ranked && p.Rank.Outranks(other.Rank)
}

func (a *Arbiter) outranks(p peer) bool { return isHigher(peer{Request: a.me(), ranked: true}, p) }

func (a *Arbiter) outranksTalker() bool { return a.cur.Present && a.outranks(a.holder()) }

// holder is the talker, or the radio that is about to be.
func (a *Arbiter) holder() peer {
	if a.cand.Present {
		return a.peers.get(a.cand.Value)
	}
	return a.peers.get(a.cur.Value)
}

// endsBurst tells the talker's Release from that of a radio that only withdraws.
func (a *Arbiter) endsBurst(e event) bool {
	return e.trigger == gotRelease && is(a.cur, e.from)
}
