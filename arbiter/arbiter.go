// Package arbiter is the off-network floor participant of TS 24.380 clause 7.2.
//
// It does no I/O and has no clock: a caller passes in the time and what happened, carries out the effects
// in order, and calls again at Deadline. Time is any monotonic offset.
package arbiter

import (
	"cmp"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/queue"
)

// Arbiter is one radio in one group.
type Arbiter struct {
	cfg     Config
	ssrc    wire.SSRC
	now     time.Duration
	effects []Effect

	state  State
	joined bool
	timers timers
	sent   int // C201, C204 or C205: each state repeats at most one kind of message

	session      session
	pendingSince time.Duration // when the request that is out was first made

	button   bool           // it is down
	timedOut bool           // this press has used up its talk time
	call     queue.CallType // this user's own urgency
	waiting  bool           // the user has been told that it is queued, and has not had its turn
	position int            // in the queue, from 1; 0 if it is not known

	arbitrator    wire.Optional[wire.SSRC] // the radio that has the floor and answers requests
	successor     wire.Optional[wire.SSRC] // the radio to which the arbitrator has granted the floor
	rendering     bool                     // the arbitrator's voice is being played
	grantee       queue.Request            // whom this radio has granted the floor, in pending granted
	promptGrantee wire.Optional[wire.SSRC] // a grantee that is known to hold its button
	queue         queue.Queue
	peers         peers
	recovery      recovery
	poll          poll
}

// New returns a radio in start-stop, which takes part once it is given Join. Its SSRC should be random.
func New(cfg Config, ssrc wire.SSRC) *Arbiter {
	return &Arbiter{cfg: cfg, ssrc: ssrc, state: StartStop, recovery: blankRecovery()}
}

// Step applies one input. The effects are valid until the next call.
func (a *Arbiter) Step(now time.Duration, in Input) []Effect {
	a.now, a.effects = now, a.effects[:0]
	switch in.Kind {
	case Expire:
		a.expire()
	case Join:
		a.join()
	case Leave:
		a.leave()
	case Press:
		a.press(*cmp.Or(in.Neighbours, new([]wire.SSRC)))
	case Release:
		a.release()
	case Withdraw:
		a.handle(event{trigger: userWithdraws})
	case AskPosition:
		a.handle(event{trigger: userAsksPosition})
	case SetCall:
		a.setCall(in.Call)
	case Receive:
		a.receive(in.Message)
	case Media:
		a.handle(event{trigger: gotMedia, from: in.SSRC})
	case Renumber:
		a.renumber(in.SSRC)
	case Resume:
		a.resume()
	case StartOriginating:
		a.startOriginating(in)
	case StartTerminating:
		a.startTerminating(in)
	case Stop:
		a.stopSession()
	case SetTimers:
		a.cfg.Timers = *in.Timers
	case SetCallType:
		a.session.callType = in.Call
	case DescribeGrantee:
		a.promptGrantee = wire.Optional[wire.SSRC]{Value: in.SSRC, Present: in.Pressed}
	}
	return a.effects
}

// Deadline returns when the next Expire is due, if any timer runs.
func (a *Arbiter) Deadline() (at time.Duration, ok bool) {
	t, ok := a.timers.earliest()
	return a.timers[t].at, ok
}

// Status returns what the radio knows of the floor.
func (a *Arbiter) Status() Status {
	s := Status{State: a.state, Queue: slices.Clone(a.queue), Position: a.position}
	if a.state != HasPermission && len(a.queue) == 0 {
		s.Queue = slices.Clone(a.recovery.line)
	}
	switch {
	case a.state == HasPermission:
		s.Talkers = []queue.Request{a.me()}
	case a.rendering:
		s.Talkers = []queue.Request{a.peers.get(a.arbitrator.Value).Request}
	}
	return s
}

func (a *Arbiter) handle(e event) {
	switch {
	case !a.joined:
		// A radio outside the group ignores every event.
	case a.cfg.Recovery:
		a.handleWithRecovery(e)
	default:
		a.handleByTable(e)
	}
}

func (a *Arbiter) handleByTable(e event) {
	switch a.state {
	case StartStop, Silence:
		a.inSilence(e)
	case HasNoPermission:
		a.inHasNoPermission(e)
	case PendingRequest:
		a.inPendingRequest(e)
	case HasPermission:
		a.inHasPermission(e)
	case PendingGranted:
		a.inPendingGranted(e)
	case Queued:
		a.inQueued(e)
	}
}

func (a *Arbiter) join() {
	if !a.joined {
		a.joined = true
		a.startListening()
		a.enterAsListener()
	}
}

// leave gives up the floor, or the request for it, and forgets the group.
func (a *Arbiter) leave() {
	talksOrAsks := a.state == HasPermission || a.state == PendingRequest || a.waiting
	switch {
	case talksOrAsks:
		a.handle(event{trigger: userWithdraws})
		a.notify(Dropped)
	case !a.joined:
		return
	}
	a.enterStartStop()
}

func (a *Arbiter) press(neighbours []wire.SSRC) {
	if !a.button {
		a.button, a.timedOut = true, false
		a.ask(neighbours...)
	}
}

// ask requests the floor, or tells the user why this radio cannot.
func (a *Arbiter) ask(neighbours ...wire.SSRC) {
	switch {
	case a.cfg.ReceiveOnly || !a.mayTalk(a.cfg.User):
		a.emit(Notice{Kind: Denied, Reject: wire.Reject{Cause: wire.DenyReceiveOnly}})
	case !a.joined:
		a.emit(Notice{Kind: Denied, Reject: wire.Reject{Cause: wire.DenyNoResources, Phrase: "no link"}})
	default:
		a.handle(event{trigger: userPresses, neighbours: neighbours})
	}
}

func (a *Arbiter) release() {
	wasDown := a.button
	a.button = false
	keepsPlace := a.cfg.PressAgain && a.waiting
	if wasDown && !keepsPlace {
		a.handle(event{trigger: userWithdraws})
	}
}

// setCall changes the user's urgency. A request that is out counts at the changed rank, and a held button
// that was refused asks again if the rank has risen.
func (a *Arbiter) setCall(call queue.CallType) {
	if call == a.call {
		return
	}
	isMoreUrgent := call > a.call
	a.call = call
	if !a.isStrict() {
		a.handle(event{trigger: identityChanged})
	}
	if isMoreUrgent && a.button && !a.timedOut {
		a.ask()
	}
}

// expire runs the timers that are due, the earliest first. Each may start or stop others.
func (a *Arbiter) expire() {
	for {
		timer, due := a.timers.takeDue(a.now)
		if !due {
			return
		}
		a.handle(event{trigger: timer})
	}
}

// renumber leaves a colliding SSRC (RFC 3550 8.2). A talker hands the floor to its new self,
// since listeners trust only a successor that the arbitrator has named.
func (a *Arbiter) renumber(ssrc wire.SSRC) {
	if a.state == HasPermission {
		successor := a.me()
		successor.SSRC = ssrc
		a.sendGranted(successor)
	}
	a.ssrc = ssrc
	a.handle(event{trigger: identityChanged})
}

// mayTalk is false for all but the originator of a broadcast.
func (a *Arbiter) mayTalk(user wire.UserID) bool {
	return !a.isBroadcast() || a.originator() == user
}

func (a *Arbiter) emit(e Effect) { a.effects = append(a.effects, e) }

func (a *Arbiter) notify(kind NoticeKind) { a.emit(Notice{Kind: kind}) }
