package arbiter

import "fad/arbiter/wire"

func is(who wire.Optional[wire.SSRC], ssrc wire.SSRC) bool { return who == wire.Some(ssrc) }

// trust reports whether the sender may speak for the floor, and if so makes it the arbitrator.
func (a *Arbiter) trust(from wire.SSRC) bool {
	trusted := !a.cur.Present || is(a.cur, from) || is(a.cand, from)
	if trusted {
		a.setCur(from)
	}
	return trusted
}

func (a *Arbiter) setCur(ssrc wire.SSRC) {
	if !is(a.cur, ssrc) {
		a.forgetTalker()
		a.cur = wire.Some(ssrc)
	}
}

func (a *Arbiter) forgetTalker() {
	a.setRendering(false)
	a.cur.Present, a.cand.Present = false, false
}

// render plays the arbitrator and expects more of it.
func (a *Arbiter) render() {
	a.setRendering(true)
	a.start(t203, a.cfg.Timers.T203)
}

func (a *Arbiter) setRendering(on bool) {
	if on != a.rendering {
		a.rendering = on
		a.emit(Render{On: on, SSRC: a.cur.Value, User: a.peers.get(a.cur.Value).User})
	}
}

// noteSuccessor takes in a Granted to another radio.
func (a *Arbiter) noteSuccessor(e event) {
	a.setCur(e.from)
	a.setRendering(false)
	a.cand = wire.Some(a.granteeIn(e.Message).SSRC)
	a.start(t203, a.cfg.Timers.T203)
}
