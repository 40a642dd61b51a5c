package group

import (
	"slices"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel"
	"fad/internal/radio/driver"
	"fad/queue"
)

// Group calls and broadcasts: the floors follow what call control has established.

// followedCalls are the calls as the mesh has last acted on them.
type followedCalls struct {
	session, broadcast wire.Optional[call.Session]

	urgency   queue.CallType // the user's, as call control has been told
	raisers   []wire.UserID  // who have made the call urgent, the latest last
	isCalling bool           // a request has asked for a call
	owesStart bool           // a strict radio's floor control starts when the call's ports are open
}

// broadcasts reports whether this radio's own broadcast is on.
func (f *followedCalls) broadcasts() bool { return f.broadcast.Present && f.broadcast.Value.Originates }

func optional(s call.Session, ok bool) wire.Optional[call.Session] {
	if !ok {
		return wire.Optional[call.Session]{}
	}
	return wire.Some(s)
}

// carryOut follows each step of call control.
func (m *mesh) carryOut(effects []call.Effect) {
	m.signalling.CarryOut(effects)
	m.followCalls()
}

func (m *mesh) expireCalls() {
	if m.calls != nil {
		m.carryOut(m.calls.Expire(m.station.Now()))
	}
}

func (m *mesh) resumeCalls() {
	if m.calls != nil && m.signalling.IsUp() {
		m.carryOut(m.calls.Join(m.station.Now()))
	}
}

func (m *mesh) receiveCallMessage(d driver.Datagram) {
	message := m.signalling.Read(d)
	if message == nil || m.calls == nil { // a relay has passed it on by now
		return
	}
	sender := message.Sender // which is empty in a message that other radios repeat
	if message.Type == monp.Alert || message.Type == monp.Broadcast {
		sender = message.Originator
	}
	m.station.Directory.Note(sender, d.From.Addr())
	m.carryOut(m.calls.Receive(m.station.Now(), message))
}

func (m *mesh) setUrgency(urgency queue.CallType, mayRaiseCall bool) {
	m.urgency = urgency
	if !mayRaiseCall {
		urgency = min(urgency, m.follows.urgency)
	}
	if m.calls != nil && urgency != m.follows.urgency {
		m.follows.urgency = urgency
		m.signalling.CarryOut(m.calls.SetUrgency(m.station.Now(), urgency))
	}
}

func (m *mesh) followCalls() {
	if m.calls == nil {
		return
	}
	m.heard.IsAlerted, m.heard.IsUnanswered = m.calls.HasAlerts(), m.calls.IsLeftOut()
	m.followBroadcast()
	m.followGroupCall()
	m.followCodecs()

	inCall := m.callFloor()
	if m.seat.Floor() == m.call { // its ports may have failed
		m.seat.Move(inCall)
	}
	inCall.SetCallType(m.follows.session.Value.Type)
	if inCall != m.home {
		m.home.SetCallType(queue.Normal)
	}
}

func (m *mesh) followGroupCall() {
	was, next := m.follows.session, optional(m.calls.Session())
	m.follows.session = next
	if next.Present != was.Present || next.Value.Serial != was.Value.Serial {
		m.follows.isCalling = false
		m.moveCall(next)
		if next.Present {
			m.startFloor(next.Value)
		} else {
			m.restartHome()
		}
	} else if next.Present && m.follows.owesStart {
		m.startFloor(next.Value)
	}
	m.follows.noteRaiser(next.Value)
	if callType := next.Value.Type; callType != was.Value.Type {
		m.station.Driver.Report(event.Event{Kind: event.CallType, Group: m.config.Name, Call: callType.String(), User: wire.Printable(next.Value.Changer)})
	}
}

// moveCall opens the ports of a call's SDP, unless they are the group's own. A request goes along.
func (m *mesh) moveCall(session wire.Optional[call.Session]) {
	home, elsewhere := m.socketsFor(session)
	isOnMesh := m.seat.Floor() == m.home || m.seat.Floor() == m.call
	seatMoves := isOnMesh && !m.call.Link.Has(elsewhere)
	if seatMoves {
		m.seat.Lift()
	}
	m.home.Link.Want(home)
	m.moveFloor(m.call, elsewhere, m.config.Floor)
	if seatMoves {
		m.seat.Move(m.callFloor())
	}
}

// startFloor is TS 24.380 clause 7.2.1, for a call on ports whose floor control runs already.
func (m *mesh) startFloor(session call.Session) {
	f := m.callFloor()
	start := arbiter.Input{Call: session.Type, Pressed: m.seat.Floor() == f && m.seat.HasRequest()}
	awaitedCall := start.Pressed && m.seat.IsDue() && f.IsIdle()
	// Another radio's call may be on its way through the relays, so the floor is asked for and not just taken.
	mayHaveFarRival := !m.isStrict() && m.signalling.RelayedRoundTrip() > 0
	m.follows.owesStart = m.isStrict() && !f.Link.IsUp()
	switch {
	case !f.Link.IsUp():
		return
	case session.Originates && awaitedCall && !mayHaveFarRival:
		start.Kind = arbiter.StartOriginating
	case m.isStrict(): // with recovery, not even a merge need cut a talker off
		start.Kind = arbiter.StartTerminating
	default:
		return
	}
	m.start(f, start)
}

func (m *mesh) start(f *channel.Floor, start arbiter.Input) {
	if start.Pressed {
		m.seat.AskBy(start)
	} else {
		f.Step(start)
	}
}

// restartHome has a strict radio's floor control follow a broadcast, or the end of a call (TS 24.380 clauses 7.2.3.2.9
// and 7.2.3.9.2). A press does not go along.
func (m *mesh) restartHome() {
	session, broadcast := m.follows.session, m.follows.broadcast
	switch {
	case !m.isStrict() || !m.home.Link.IsUp():
	case broadcast.Present && !m.broadcast.Link.IsWanted():
		m.home.Step(arbiter.Input{Kind: arbiter.StartTerminating, Originator: broadcast.Value.Originator})
	case session.Present:
		m.home.Step(arbiter.Input{Kind: arbiter.StartTerminating, Call: session.Value.Type})
	default:
		m.home.Step(arbiter.Input{Kind: arbiter.Stop})
	}
}

// isDeaf reports whether the radio has no floor control, as the standard has none outside a call.
func (m *mesh) isDeaf() bool {
	return m.isStrict() && !m.follows.session.Present && !m.follows.broadcast.Present
}

// noteUnplayed leaves out the voice of a call that the radio is looking for, or that its user has not joined.
func (m *mesh) noteUnplayed(arrival *channel.Arrival) {
	if !arrival.Voice.Present || !m.isDeaf() {
		return
	}
	mayBeOfACall := m.calls.IsProbing() || m.calls.IsLeftOut()
	if !mayBeOfACall {
		m.unplayedAt = wire.Some(m.station.Now())
	}
}

// grantsItself is TS 24.380 clause 7.2.3.2.2: a broadcast's originator does not ask for a floor that is free. With
// recovery, the floor stays open to a call for help.
func (m *mesh) grantsItself() bool {
	isFree := m.home.IsIdle() || m.isStrict() && !m.home.IsBusy()
	if !m.follows.broadcasts() || !m.home.Link.IsUp() || !isFree {
		return false
	}
	start := arbiter.Input{Kind: arbiter.StartOriginating, Call: m.follows.session.Value.Type}
	start.Pressed = m.seat.Floor() == m.home && m.seat.IsDue()
	if m.isStrict() {
		start.Originator = m.config.Floor.User
	}
	m.start(m.home, start)
	return true
}

func (f *followedCalls) noteRaiser(session call.Session) {
	const mostRaisers = 32
	switch {
	case session.Type == queue.Normal:
		f.raisers = f.raisers[:0]
	case !slices.Contains(f.raisers, session.Changer):
		f.raisers = append(f.raisers[max(len(f.raisers)+1-mostRaisers, 0):], session.Changer)
	}
}

func (m *mesh) callsForHelp(user wire.UserID) bool {
	return slices.Contains(m.follows.raisers, user) || m.calls.HasAlertOf(user)
}

func (m *mesh) followBroadcast() {
	next, inCall := optional(m.calls.BroadcastSession()), m.follows.session
	was := m.follows.broadcast
	m.follows.broadcast = next
	m.home.Broadcasts = m.follows.broadcasts()

	var sockets driver.Open
	media := next.Value.Media
	isHeardAlready := media.SharesAPortWith(m.config.homeMedia()) || inCall.Present && media.SharesAPortWith(inCall.Value.Media)
	if next.Present && !isHeardAlready {
		sockets = m.socketsAt(media)
	}
	cfg := m.config.Floor
	cfg.Originator = next.Value.Originator
	m.moveFloor(m.broadcast, sockets, cfg)
	if next.Value.Serial != was.Value.Serial && !m.grantsItself() {
		m.restartHome()
	}
}

// refusesPress is TS 24.380 clause 7.2.3.2.9: in another's broadcast the user only listens.
// With recovery, a call for help is never refused.
func (m *mesh) refusesPress() bool {
	isInAnothers := m.follows.broadcast.Present && !m.follows.broadcasts()
	return isInAnothers && (m.urgency == queue.Normal || m.isStrict())
}

// callForRequest asks for a call if the request has none, and gives that up with the request. It reports whether the
// request must wait. It need not while radios without call control use the floor, nor if call control cannot be reached.
func (m *mesh) callForRequest() (mustWait bool) {
	if m.follows.isCalling && (!m.seat.HasRequest() || m.follows.broadcasts()) {
		m.follows.isCalling = false
		m.carryOut(m.calls.Abandon(m.station.Now()))
	}
	if m.isStrict() && m.follows.session.Present && m.seat.IsDue() { // the press may raise the call
		m.carryOut(m.calls.Call(m.station.Now()))
	}
	isDueAtHome := m.seat.IsDue() && m.seat.Floor() == m.home
	hasCall := m.follows.session.Present || m.follows.broadcasts()
	lacksCall := m.calls != nil && isDueAtHome && !hasCall
	if !lacksCall || m.refusesPress() {
		return false
	}
	if !m.signalling.IsUp() || !m.home.Link.IsUp() || !m.config.letsUserTalk() {
		return m.signalling.IsOnItsWay()
	}
	m.follows.isCalling = true
	m.carryOut(m.calls.Call(m.station.Now()))
	return m.calls.IsProbing() && m.home.IsIdle()
}

func (c *Config) letsUserTalk() bool {
	isOriginator := c.Floor.Originator == "" || c.Floor.Originator == c.Floor.User
	return isOriginator && !c.Floor.ReceiveOnly
}
