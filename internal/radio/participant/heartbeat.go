package participant

import (
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/queue"
)

// The standard leaves it to SIP to notice a dead server. fad probes, with a message that changes nothing in
// the radio's state and that every server answers.
//
//	The server is   On                                        Then it is
//	in reach        no answer for C101 × T101, or GiveUp      lost
//	lost            an answer                                 in reach
//	lost            return_after, if the heartbeat is off     in reach, since only a Request can tell

type contact struct {
	lost bool
	acks bool // it has sent an Ack, so it sends one whenever it is asked to

	next        alarm.Alarm
	askedAt     wire.Optional[time.Duration] // of the first probe that is still unanswered
	answeredAt  time.Duration
	steadySince time.Duration // when it was last found again
}

// Reaches reports whether the server is thought to answer.
func (p *Participant) Reaches() bool { return p.state != arbiter.StartStop && !p.contact.lost }

// SteadySince returns since when the server has been in reach, unless a probe is unanswered.
func (p *Participant) SteadySince() (since time.Duration, steady bool) {
	return p.contact.steadySince, p.Reaches() && !p.contact.askedAt.Present
}

// AnsweredAt returns when the server last showed that it hears this radio. What it says to all does not.
func (p *Participant) AnsweredAt() time.Duration { return p.contact.answeredAt }

func (p *Participant) hasHeartbeat() bool { return p.Timers.Heartbeat > 0 }

// noteNews takes any message as an answer, with one exception. A lost server may be heard and yet not hear,
// so one that is known to send Acks must send one.
func (p *Participant) noteNews(m *wire.Message) {
	c := &p.contact
	c.acks = c.acks || m.Type == wire.Ack
	if c.lost && c.acks && m.Type != wire.Ack && p.hasHeartbeat() {
		if !c.askedAt.Present {
			p.probe()
		}
		return
	}
	if c.lost {
		c.steadySince = p.now
	}
	c.lost = false
	if isForAll := m.Type == wire.Idle || m.Type == wire.Taken || m.Type == wire.ReleaseMultiTalker; !isForAll {
		c.answeredAt = p.now
	}
	p.awaitNews()
}

// insists reports whether the heartbeat is a Request each T101. A talker must soon know that nobody hears. A call for
// help cannot tell from its place in the queue whether the server knows of its urgency.
func (p *Participant) insists() bool {
	return p.state == arbiter.HasPermission || p.state == arbiter.Queued && p.call != queue.Normal
}

// awaitNews ends the probing, until the server has been quiet for too long.
func (p *Participant) awaitNews() {
	c := &p.contact
	c.askedAt.Present = false
	switch {
	case !p.hasHeartbeat() && c.lost:
		c.next = alarm.At(p.now + p.Timers.ReturnAfter)
	case !p.hasHeartbeat():
		c.next = alarm.Off
	case p.insists():
		c.next = alarm.At(p.now + min(p.Timers.Heartbeat, p.Timers.T101))
	default:
		c.next = alarm.At(p.now + p.Timers.Heartbeat)
	}
}

// retryPauses are the waits for an answer to the first message and to each later one. Three tries cannot tell a dead
// server from a lossy link: at 30% loss each way, all three fail one time in eight. Seventeen fail once in 100,000.
func (p *Participant) retryPauses() (first, later time.Duration) {
	t101 := p.Timers.T101
	switch {
	case p.contact.lost:
		return t101, t101
	case p.call != queue.Normal:
		return t101 / 8, t101 / 16
	}
	return t101, t101 / 8
}

// probe asks for a sign of life, or gives the server up if it has asked for long enough.
func (p *Participant) probe() {
	c := &p.contact
	patience := time.Duration(p.Timers.C101) * p.Timers.T101
	first, later := p.retryPauses()
	switch {
	case c.lost && !p.hasHeartbeat():
		c.lost = false
		p.awaitNews()
	case p.repeat != alarm.Off || p.t132 != alarm.Off: // the state's own timer is at work
		p.awaitNews()
	case !c.askedAt.Present:
		p.sendProbe(c.lost)
		c.askedAt, c.next = wire.Some(p.now), alarm.At(p.now+first)
	case p.now < c.askedAt.Value+patience:
		p.sendProbe(true) // a call that is being set up answers only with an Ack
		c.next = alarm.At(min(p.now+later, c.askedAt.Value+patience))
	default:
		p.loseServer()
	}
}

func (p *Participant) sendProbe(wantsAck bool) {
	switch {
	case p.insists():
		p.sendRequest()
	case p.state == arbiter.Queued:
		p.send(wire.Message{Type: wire.QueuePositionRequest})
	default:
		p.sendRelease(wantsAck)
	}
}

// greet is the first probe. It asks for an Ack, to learn whether this server sends any.
func (p *Participant) greet() {
	if p.hasHeartbeat() {
		p.sendRelease(true)
		p.contact.askedAt, p.contact.next = wire.Some(p.now), alarm.At(p.now+p.Timers.T101)
	}
}

// loseServer ends all that the server has left unanswered. It says Release, in case the server still hears (clause 6.2.4.9.11).
func (p *Participant) loseServer() {
	if !p.contact.lost {
		p.notify(ServerLost, wire.Reject{})
	}
	p.contact.lost, p.replays.isInDoubt = true, true
	if p.Asking() {
		p.begin(PendingRelease)
	} else {
		p.enter(arbiter.HasNoPermission)
	}
	p.awaitNews()
}
