package floor

import (
	"cmp"
	"slices"

	"fad/arbiter/wire"
	"fad/queue"
)

// MaxQueue bounds the queue with its pre-emptive requests, which QueueSize does not keep out.
const MaxQueue = wire.NotQueued - 1

// refusal is the cause for which a request is denied whatever the floor's state, or 0.
func (c *Call) refusal(cl *claim) wire.Cause {
	mayHaveOthers := cl.track != nil || c.upstream != nil || c.cfg.Initiating
	switch {
	case cl.track != nil && len(cl.track.References) == 0:
		return wire.DenyOther // no answer could find its way back
	case len(c.members) == 1 && !mayHaveOthers:
		return wire.DenyOnlyOneParticipant
	case c.isReceiveOnly(cl):
		return wire.DenyReceiveOnly
	case c.now < cl.member.retryAt && cl.Rank.Call == queue.Normal:
		return wire.DenyRetryAfter
	case len(c.queue) >= MaxQueue && c.waiting[cl.User] == nil:
		return wire.DenyNoResources
	}
	return 0
}

// request is clauses 6.3.4.3.3, 6.3.4.4.7, 6.3.4.4.7a, 6.3.4.4.8 and 6.3.5.4.4.
func (c *Call) request(cl *claim) {
	if t := c.talkerOf(cl); t != nil {
		c.requestAgain(t, cl)
		return
	}
	// A talker's heartbeat may cross the Revoke of a cut-in, or come before its temporary group is ready. It asks for nothing new.
	if s := c.stopOf(cl); s != nil && s.isPreempted() {
		c.send(cl, s.revoke)
		return
	}
	if i := slices.IndexFunc(c.cached, func(t *talker) bool { return t.User == cl.User && t.track != nil }); i >= 0 {
		c.cached[i].Request = cl.Request
		c.acknowledge(cl, wire.Request)
		return
	}
	c.endStop(cl)
	if cause := c.refusal(cl); cause != 0 {
		c.deny(cl, cause)
		return
	}
	if c.admit(cl) {
		return
	}
	victim := c.victimOf(cl)
	switch old := c.waiting[cl.User]; {
	case victim != nil && c.cfg.Override == CutIn:
		c.revoke(victim, wire.RevokePreempted)
		c.remove(victim)
		c.admit(cl)
	case victim != nil:
		c.enqueue(cl)
		c.oust(victim, cl)
	case old != nil && old.ousting:
		c.enqueue(cl)
	default:
		c.queueOrDeny(cl)
	}
}

func (c *Call) queueOrDeny(cl *claim) {
	switch {
	case !cl.queueing:
		c.deny(cl, wire.DenyAnotherHasPermission)
	case len(c.queue) >= c.cfg.QueueSize && c.waiting[cl.User] == nil && !c.isPreemptive(cl):
		c.deny(cl, wire.DenyQueueFull)
	default:
		c.enqueue(cl)
	}
}

// requestAgain answers a talker that has missed its Granted, has changed its rank, or checks that the server lives.
func (c *Call) requestAgain(t *talker, cl *claim) {
	changed := cl.Rank != t.Rank || cl.SSRC != t.SSRC
	t.claim = cl
	if s := c.stopOf(cl); s != nil {
		c.send(cl, s.revoke)
		return
	}
	c.sendGranted(t)
	if changed {
		c.announce(t)
		c.reconsider()
	}
}

// reconsider lets the head of the queue pre-empt a talker, after the talkers or their ranks have changed.
func (c *Call) reconsider() {
	if len(c.queue) > 0 {
		head := c.waiting[c.queue[0].User]
		if victim := c.victimOf(head); !c.admit(head) && victim != nil {
			c.oust(victim, head)
		}
	}
}

// admit grants the floor if there is room for the user.
func (c *Call) admit(cl *claim) bool {
	alone := len(c.talkers) == 0
	beside := len(c.talkers) < c.cfg.MaxTalkers && (cl.member.MultiTalker || c.isPreemptive(cl))
	over := c.cfg.Override == Dual && len(c.talkers) == 1 && !c.talkers[0].isRevoked() && c.preempts(cl, c.talkers[0].claim)
	hasRoom := alone || beside || over
	if c.cfg.Initiating || !hasRoom {
		return false
	}
	c.grant(cl, over)
	return true
}

// victimOf is the talker that a request pushes out, if any. It is one that is leaving already, unless an earlier
// pre-emption has claimed that place.
func (c *Call) victimOf(cl *claim) *talker {
	if len(c.talkers) == 0 {
		return nil
	}
	if c.cfg.Override == CutIn {
		return c.talkers[0]
	}
	spokenFor := 0
	for _, other := range c.queued() {
		if other.ousting && other.User != cl.User && !cl.Rank.Outranks(other.Rank) {
			spokenFor++
		}
	}
	if order := c.leavingOrder(); spokenFor < len(order) && c.preempts(cl, order[spokenFor].claim) {
		return order[spokenFor]
	}
	return nil
}

// leavingOrder has the revoked talkers first, then the lowest rank. Of a dual floor, only the overriding one can be pushed out.
func (c *Call) leavingOrder() []*talker {
	if last := len(c.talkers) - 1; c.talkers[last].dual {
		return c.talkers[last:]
	}
	stays := func(t *talker) int { return map[bool]int{false: 1}[t.isRevoked()] }
	return slices.SortedStableFunc(slices.Values(c.talkers), func(a, b *talker) int { return cmp.Or(stays(a)-stays(b), a.Rank.Compare(b.Rank)) })
}

// oust revokes a talker for a queued request.
func (c *Call) oust(victim *talker, cl *claim) {
	cl.ousting = true
	c.revoke(victim, wire.RevokePreempted)
}

// release is clauses 6.3.5.3.7, 6.3.5.4.5, 6.3.5.5.3, 6.3.5.6.5 and 6.3.5.7.4.
func (c *Call) release(cl *claim) {
	stopped := c.stopOf(cl)
	c.endStop(cl)
	c.cached = slices.DeleteFunc(c.cached, func(t *talker) bool { return t.User == cl.User })
	if t := c.talkerOf(cl); t != nil {
		if !t.isRevoked() {
			c.releaser = cl.member
		}
		c.end(t)
		c.keepCallForHelp(stopped, cl)
		return
	}
	if queued := c.waiting[cl.User]; queued != nil && (!queued.implicit || queued.told > 0) { // or it is an idle radio's heartbeat
		c.dequeue(cl)
	}
	c.tellFloor(cl)
	c.advance()
}

// keepCallForHelp asks for a talker whose call turned urgent while its Revoke was on the way, as its Release shows.
// That Revoke had no Floor Indicator, and without one an older fad radio does not ask again.
func (c *Call) keepCallForHelp(s *stop, release *claim) {
	preemptedAsOrdinary := s != nil && s.isPreempted() && !s.revoke.Indicator.Present
	turnedUrgent := preemptedAsOrdinary && release.Rank.Call != queue.Normal
	if turnedUrgent && s.queueing && c.cfg.Override != CutIn {
		again := *s.claim
		again.Rank.Call, again.told, again.ousting = release.Rank.Call, 0, false
		c.request(&again)
	}
}
