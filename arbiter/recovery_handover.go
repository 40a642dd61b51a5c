package arbiter

import (
	"fad/arbiter/wire"
	"fad/queue"
)

// Rule 4: no handover is wasted.

// handOver keeps the queue working while this radio waits for its grantee to talk.
func (a *Arbiter) handOver(e event) (taken bool) {
	switch e.trigger {
	case gotRequest:
		return a.takeRequest(e)
	case gotPositionRequest:
		a.sendPosition(a.requestIn(e.Message), a.cfg.User)
	case gotRelease:
		granteeDeclines := a.requestIn(e.Message).Same(a.grantee)
		if !granteeDeclines {
			return false
		}
		a.moveOn()
	case t205:
		// A call for help does not wait out T233. Nor does anyone for a grantee that would have begun by now.
		sentLastGranted := a.sent >= a.cfg.Timers.C205
		urgentIsNext := len(a.queue) > 0 && a.queue[0].Rank.Call != queue.Normal
		granteeIsGone := a.promptGrantee == wire.Some(a.grantee.SSRC)
		needNotWait := urgentIsNext || granteeIsGone
		if !sentLastGranted || !needNotWait {
			return false
		}
		a.moveOn()
	case t233:
		a.moveOn()
	case gotMedia, gotTaken, grantedToAnother:
		senderIsKnown := e.from == a.grantee.SSRC || a.peers.find(e.from) != nil
		if senderIsKnown {
			a.stepDown(e)
		} else {
			a.remember(e.from) // One stray packet does not make a talker, but a second does.
		}
	case grantedToMe:
		if e.from == a.grantee.SSRC {
			a.takeFloorBack(e)
		}
	case userPresses:
		a.queueOwnUser()
	case identityChanged:
		if a.waiting {
			a.queueOwnUser()
		}
	case userWithdraws:
		a.queue.Remove(a.me())
		a.stopWaiting()
	default:
		return false
	}
	return true
}

// takeRequest answers a Request during a handover, where the table would deny all but the grantee's.
func (a *Arbiter) takeRequest(e event) (taken bool) {
	request := a.requestIn(e.Message)
	granteeIsLate := a.running(t233) // It has let every Granted go unanswered.
	isUrgent := request.Rank.Call != queue.Normal
	goesBeforeGrantee := a.preempts(request.Rank, a.grantee.Rank) || (isUrgent && granteeIsLate)
	switch {
	case request.Same(a.grantee):
		a.grantee = request // It may have a new SSRC.
		return false
	case !a.mayTalk(request.User):
		a.sendDeny(request, wire.DenyReceiveOnly)
	case !goesBeforeGrantee:
		a.refuse(e)
	case granteeIsLate:
		a.enterPendingGranted(request)
	default:
		// The grantee is about to talk, and the requester's next try pre-empts it.
	}
	return true
}

// takeFloorBack answers a Granted from the grantee, whose whole turn this radio did not hear.
// It may also be a late copy, or have crossed this radio's own. The grantee then talks, and takes this radio's voice
// for the tail of its last burst. A Taken tells it otherwise.
func (a *Arbiter) takeFloorBack(e event) {
	if a.waiting {
		if a.button {
			a.sendTaken()
		}
		a.acceptGrant(e)
		return
	}
	a.enterSilence()
	a.sendRelease()
}

// queueOwnUser puts this radio's user in the queue that it is handing over.
// A user who cannot or need not wait there asks the grantee for the floor instead.
func (a *Arbiter) queueOwnUser() {
	me := a.me()
	canQueue := a.cfg.QueueUsage && a.hasRoomFor(me)
	mayPreempt := a.isUrgent() || a.preempts(me.Rank, a.grantee.Rank)
	if canQueue && !mayPreempt {
		a.queue.Add(me)
		a.tellOwnPlace()
		return
	}
	a.setArbitrator(a.grantee.SSRC)
	a.recovery.aliveAt = a.now
	a.enterPendingRequest()
}

// tellOwnPlace tells the user its position, if it is in this radio's own queue.
func (a *Arbiter) tellOwnPlace() {
	if position := a.queue.Position(a.me()); position > 0 {
		a.tellPosition(wire.Some(wire.QueueInfo{Position: uint8(position)}), false)
	}
}

// moveOn gives up on the grantee and serves the next in the queue, who may be this radio's own user.
func (a *Arbiter) moveOn() {
	ownUserIsNext := len(a.queue) > 0 && a.queue[0].Same(a.me())
	if ownUserIsNext {
		a.takeFloor()
		return
	}
	a.passFloor()
	a.tellOwnPlace()
}

// stepDown ends the handover on a sign that another radio has the floor, be it the grantee or not.
func (a *Arbiter) stepDown(e event) {
	a.setArbitrator(e.from)
	// The talker may have missed the Granted that carried this radio's request.
	a.recovery.keeper.Present = false
	if a.waiting {
		a.enterQueued()
	} else {
		a.enterHasNoPermission()
	}
	if e.trigger == grantedToAnother {
		a.noteSuccessor(e)
	} else {
		a.render()
	}
}

// declineGrant answers a Granted that crossed this radio's Release, so that the next user need not wait.
func (a *Arbiter) declineGrant(e event) (taken bool) {
	if e.trigger != grantedToMe {
		return false
	}
	a.sendRelease()
	return true
}

// mergeQueue takes in the requests that a rival or a predecessor still held.
func (a *Arbiter) mergeQueue(m *wire.Message) {
	if !a.cfg.QueueUsage {
		return
	}
	for _, request := range a.queueIn(m) {
		isMissing := !request.Same(a.me()) && a.queue.Position(request) == 0
		hasRoom := a.fitsGranted(request) && len(a.queue) < maxLine
		if isMissing && hasRoom {
			a.queue.Add(request)
		}
	}
}
