package arbiter

import (
	"fad/arbiter/wire"
	"fad/queue"
)

// enter is the only place that moves the microphone. Callers enter first and send afterwards,
// so that it has closed by the time the floor is given away.
func (a *Arbiter) enter(state State) {
	for t := range timerCount {
		if t != t203 { // T203 times the talker, whatever this radio's state.
			a.stop(t)
		}
	}
	inOwnQueue := state == PendingGranted && a.queue.Position(a.me()) > 0
	requestStands := state == Queued || state == PendingRequest || inOwnQueue
	if !requestStands {
		a.stopWaiting()
	}
	if state != PendingRequest {
		a.closePoll()
	}
	was := a.state
	if state == was {
		return
	}
	a.state = state
	if was == HasPermission || state == HasPermission {
		a.emit(Mic{Open: state == HasPermission})
	}
	if was == PendingGranted && state != HasPermission {
		a.queue = a.queue[:0] // The queue has gone to the successor.
	}
	a.emit(Entered{state})
}

func (a *Arbiter) forgetFloor() {
	a.forgetTalker()
	a.stop(t203)
	a.queue = a.queue[:0]
}

// enterStartStop forgets the group, and sends nothing.
func (a *Arbiter) enterStartStop() {
	a.joined = false
	a.recovery = blankRecovery()
	a.forgetFloor()
	a.enter(StartStop)
}

// enterAsListener begins a group call in silence (clause 7.2.3.2.3), and another's broadcast without permission (7.2.3.2.9).
func (a *Arbiter) enterAsListener() {
	if a.mayTalk(a.cfg.User) {
		a.enterSilence()
	} else {
		a.enterHasNoPermission()
	}
}

func (a *Arbiter) enterSilence() {
	a.forgetFloor()
	a.enter(Silence)
	a.start(t230, a.cfg.Timers.T230)
}

func (a *Arbiter) enterHasNoPermission() {
	a.enter(HasNoPermission)
	a.start(t203, a.cfg.Timers.T203)
}

func (a *Arbiter) enterQueued() {
	a.enter(Queued)
	a.start(t203, a.cfg.Timers.T203)
}

func (a *Arbiter) enterPendingRequest() {
	a.enter(PendingRequest)
	a.pendingSince = a.now
	a.sent = 0
	a.repeatRequest()
}

// enterHasPermission starts T206 at once, because a talker's first RTP leaves at once.
func (a *Arbiter) enterHasPermission() {
	a.forgetTalker()
	a.stop(t203)
	a.queue.Remove(a.me())
	a.enter(HasPermission)
	a.start(t206, a.cfg.Timers.T206)
}

func (a *Arbiter) enterPendingGranted(grantee queue.Request) {
	a.enter(PendingGranted)
	a.queue.Remove(grantee)
	a.grantee, a.sent = grantee, 0
	a.repeatGranted()
	a.secureHandover()
}

// takeFloor ends a request that nobody answered.
func (a *Arbiter) takeFloor() {
	a.recovery.tookAt = a.now
	a.sendTaken()
	a.talkOrOffer()
}

// passFloor gives the floor to the head of the queue, or frees it.
func (a *Arbiter) passFloor() {
	if len(a.queue) > 0 {
		a.enterPendingGranted(a.queue[0])
		return
	}
	a.enterSilence()
	a.sendRelease()
}

func (a *Arbiter) acceptGrant(e event) {
	a.adoptQueue(e.Message)
	a.talkOrOffer()
}

// talkOrOffer uses a floor that has become this radio's. With the button up, the user has T233 to press.
func (a *Arbiter) talkOrOffer() {
	switch {
	case a.button:
		a.enterHasPermission()
	case !a.isOffered():
		a.setRendering(false)
		a.enterQueued()
		a.start(t233, a.cfg.Timers.T233)
		a.notify(Offered)
	}
}

// acceptPosition takes in a queued radio's place. One that has lost it asks again.
func (a *Arbiter) acceptPosition(e event) {
	asked := a.running(t204)
	a.stop(t204)
	switch {
	case a.isOffered():
	case saysNotQueued(e.Message) && !a.isStrict():
		a.enterPendingRequest()
	default:
		a.tellPosition(e.QueueInfo, asked)
	}
}

func (a *Arbiter) acceptDenial(e event) {
	a.enterHasNoPermission()
	reject := wire.Reject{Cause: wire.DenyOther}
	if e.Reject.Present {
		reject = e.Reject.Value
	}
	a.emit(Notice{Kind: Denied, Reject: reject})
}

func (a *Arbiter) repeatRequest() {
	a.sent++
	a.sendRequest()
	a.start(t201, a.cfg.Timers.T201)
}

// restartRequest gives a better claim the time to prove itself.
func (a *Arbiter) restartRequest() {
	a.sent = 1
	a.start(t201, a.cfg.Timers.T201)
}

func (a *Arbiter) repeatGranted() {
	a.sent++
	a.sendGranted(a.grantee)
	a.start(t205, a.cfg.Timers.T205)
}

func (a *Arbiter) repeatPositionRequest() {
	a.sent++
	a.sendPositionRequest()
	a.start(t204, a.cfg.Timers.T204)
}
