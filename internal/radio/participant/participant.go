// Package participant is the radio's side of on-network floor control (TS 24.380 clause 6.2.4).
// It takes the inputs and gives the effects of package arbiter, so that a radio can use either.
//
//	State               Clause    On                                   To
//	start-stop          6.2.4.2   Join                                 has-no-permission
//	has-no-permission   6.2.4.3   a press                              pending-request
//	pending-request     6.2.4.4   Granted                              has-permission
//	                              Queue Position Info                  queued
//	                              Deny, Taken                          has-no-permission
//	                              a release, C101                      pending-release
//	has-permission      6.2.4.5   a release, Revoke                    pending-release
//	pending-release     6.2.4.6   Idle, Taken, C100                    has-no-permission
//	queued              6.2.4.9   Granted and a press                  has-permission
//	                              Deny, a cancellation, T132           has-no-permission
//	                              Idle                                 pending-request
//	                              a release, C104                      pending-release
//	any                 6.2.4.7   Leave                                start-stop
//
// It keeps no press for later. What the user still wants is the radio's to know, and Lapsed tells it to ask again.
// docs/conformance.md has each difference from the clause, with its reason.
package participant

import (
	"cmp"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/queue"
)

// Config is what goes beyond the radio's arbiter.Config.
type Config struct {
	Alias              wire.UserID
	Partner            bool // the controlling function is in a partner system
	PreemptivePriority uint8
	Timers             Timers
}

// Timers are those of clause 11.1.1, and three of fad's own.
type Timers struct {
	T100, T101, T104 time.Duration // between Releases, Requests, and Queue Position Requests
	T103             time.Duration // end of media
	T132             time.Duration // for a queued user to take a grant
	T134             time.Duration // for the result of a cancel request
	C100, C101, C104 int

	Heartbeat   time.Duration // without news of the server, before the radio asks for some; 0 for never
	ReturnAfter time.Duration // of a server that answers, before a radio that fell back returns
	KeepAlive   time.Duration // the longest that a port towards the server stays silent; 0 for no limit
}

// DefaultTimers suit a mobile network.
func DefaultTimers() Timers {
	const s = time.Second
	return Timers{T100: s, T101: s, T104: s, T103: 4 * s, T132: 2 * s, T134: 2 * s, C100: 3, C101: 3, C104: 3, Heartbeat: 5 * s, ReturnAfter: 10 * s, KeepAlive: 10 * s}
}

// The inputs that off-network lacks.
const (
	Cancel  arbiter.InputKind = 128 + iota // with a Message that has QueuedUsers, or none for all
	Locate                                 // with a Message that has the Location, or none
	StandBy                                // the radio has fallen back: only listen, and watch for the server
	Return                                 // the radio is on-network again
	Probe                                  // ask a lost server now whether it is back
	GiveUp                                 // the user can wait no longer, so the server counts as lost
)

// PendingRelease is the one state that off-network lacks.
const PendingRelease arbiter.State = "pending-release"

// The notices that off-network lacks. A Reject gives the cause of a Revoke, or the result of a cancel request.
const (
	Revoked      arbiter.NoticeKind = "revoked"
	Overridden   arbiter.NoticeKind = "overridden"
	MultiTalker  arbiter.NoticeKind = "multi-talker"
	CancelResult arbiter.NoticeKind = "cancel-result"
	ServerLost   arbiter.NoticeKind = "server-lost"
	OffNetwork   arbiter.NoticeKind = "off-network"
	OnNetwork    arbiter.NoticeKind = "on-network"
)

// Lapsed is a notice for the radio, not for its user: the request has ended, and a new one is to follow the release.
const Lapsed arbiter.NoticeKind = "lapsed"

// Participant is the state machine of clause 6.2.4.
type Participant struct {
	Config
	floor   arbiter.Config
	ssrc    wire.SSRC
	now     time.Duration
	effects []arbiter.Effect

	state arbiter.State

	// What the radio has last said.
	button   bool
	standby  bool // it has fallen back, and this machine only listens
	call     queue.CallType
	location wire.Optional[wire.Location]

	// What the server has last said.
	place    wire.Optional[int] // in the queue; 0 if it is withheld
	grant    grant
	sequence sequence
	noQueue  bool // the call has none; a normal call's messages need not say
	multi    bool // the call allows several talkers

	dual, overridden bool          // the clause's indications: it overrides another talker; is overridden by one
	trustFrom        time.Duration // before then, an Idle in a talk burst is no restart of the server
	stragglersUntil  time.Duration // before then, a grant or a place is left over from the request that has ended

	repeat              alarm.Alarm // T100, T101 or T104, by the state
	sent                int         // C100, C101 or C104
	retry               alarm.Alarm // for the tries between those
	t132, t134, warning alarm.Alarm
	contact             contact
	replays             replays
	talkers             []talker
	formers             []former
}

// grant is the terms of the last Granted.
type grant struct {
	at, talkTime time.Duration
	audioSSRC    wire.SSRC // 0 if it assigned none
}

// New returns a participant that takes part once it is given Join.
func New(cfg Config, floor arbiter.Config, ssrc wire.SSRC) *Participant {
	return &Participant{Config: cfg, floor: floor, ssrc: ssrc, state: arbiter.StartStop}
}

// Step applies one input. The effects are valid until the next call.
func (p *Participant) Step(now time.Duration, in arbiter.Input) []arbiter.Effect {
	p.now, p.effects = now, p.effects[:0]
	switch in.Kind {
	case arbiter.Expire:
		p.expire()
	case arbiter.Join:
		p.connect()
	case arbiter.Leave:
		p.disconnect()
	case arbiter.Press:
		p.press()
	case arbiter.Release:
		p.release()
	case arbiter.Resume:
		p.resume()
	case StandBy, Return:
		p.standby = in.Kind == StandBy
	case Probe:
		if p.contact.lost {
			p.awaitNews()
			p.probe()
		}
	case GiveUp:
		if p.Reaches() {
			p.loseServer()
		}
	case arbiter.Withdraw:
		p.withdraw()
	case arbiter.AskPosition:
		if p.state == arbiter.Queued && p.t132 == alarm.Off {
			p.startRepeating()
		}
	case arbiter.SetCall:
		p.call = in.Call
		p.restate()
	case arbiter.Renumber:
		p.ssrc, p.grant.audioSSRC = in.SSRC, 0
		p.restate()
	case Locate:
		p.location = in.Message.Location
	case Cancel:
		p.t134 = alarm.At(now + p.Timers.T134)
		p.send(wire.Message{Type: wire.QueuedFloorRequests, Purpose: wire.Some(wire.CancelRequest), QueuedUsers: in.Message.QueuedUsers, Alias: p.Alias})
	case arbiter.Receive:
		p.receive(in.Message)
	case arbiter.Media:
		p.hear(in.SSRC)
	}
	return p.effects
}

// Status returns what the radio knows of the floor.
func (p *Participant) Status() arbiter.Status {
	s := arbiter.Status{State: p.state, Position: p.place.Value}
	if p.state == arbiter.HasPermission {
		s.Talkers = append(s.Talkers, queue.Request{User: p.floor.User, SSRC: p.ssrc})
	}
	for _, t := range p.talkers {
		s.Talkers = append(s.Talkers, t.Request)
	}
	return s
}

// AudioSSRC is the SSRC for the radio's voice: the one that Granted assigned (clause 6.2.4.4.2), or else its own.
func (p *Participant) AudioSSRC() wire.SSRC { return cmp.Or(p.grant.audioSSRC, p.ssrc) }

// TalkTime is what the last Granted allows, or 0 if it did not say.
func (p *Participant) TalkTime() time.Duration { return p.grant.talkTime }

// Deadline returns when the next Expire is due, if any timer runs.
func (p *Participant) Deadline() (at time.Duration, ok bool) {
	next := p.repeat.Or(p.retry, p.t132, p.t134, p.warning, p.contact.next)
	for _, t := range p.talkers {
		next = next.Or(t.t103)
	}
	return next.When()
}

func (p *Participant) expire() {
	if p.repeat.Rings(p.now) {
		p.repeatOrGiveUp()
	}
	if p.retry.Rings(p.now) {
		p.tryAgain()
	}
	if p.t132.Rings(p.now) { // clause 6.2.4.9.13
		p.enter(arbiter.HasNoPermission)
		p.sendRelease(false)
		p.notify(arbiter.Dropped, wire.Reject{})
	}
	if p.t134.Rings(p.now) {
		p.giveUpCancel()
	}
	if p.warning.Rings(p.now) {
		p.notify(arbiter.Warning, wire.Reject{})
	}
	if p.contact.next.Rings(p.now) {
		p.probe()
	}
	p.dropTalkers(func(t *talker) bool { return t.t103.Rings(p.now) })
}

func (p *Participant) emit(e arbiter.Effect) { p.effects = append(p.effects, e) }

func (p *Participant) notify(kind arbiter.NoticeKind, why wire.Reject) {
	p.emit(arbiter.Notice{Kind: kind, Reject: why})
}

func (p *Participant) send(m wire.Message) {
	m.Sender = p.ssrc
	if p.Partner {
		m.User = p.floor.User
	}
	p.emit(arbiter.Send{Message: m})
}

func (p *Participant) indicator() wire.Optional[wire.Indicator] {
	bits := p.call.Indicator()
	if p.floor.QueueUsage {
		bits |= wire.Queueing
	}
	if p.dual {
		bits |= wire.DualFloor
	}
	return wire.Some(bits)
}

func (p *Participant) sendRequest() {
	p.send(wire.Message{Type: wire.Request, Priority: wire.Some(p.floor.Priority), Indicator: p.indicator(), Alias: p.Alias, Location: p.location})
}

func (p *Participant) sendRelease(ack bool) {
	p.send(wire.Message{Type: wire.Release, AckRequired: ack, Indicator: p.indicator()})
}

func (p *Participant) acknowledge(m *wire.Message) {
	ack := wire.Message{Type: wire.Ack, Source: wire.Some(wire.FromParticipant), Acknowledges: wire.Some(m.Type)}
	if m.Type == wire.Granted {
		ack.Location = p.location
	}
	p.send(ack)
}
