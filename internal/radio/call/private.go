package call

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
	"fad/queue"
)

// The notices about a private call's type.
const (
	PrivateEmergency        NoticeKind = "private-emergency"         // the peer has made the call an emergency
	PrivateEmergencyRefused NoticeKind = "private-emergency-refused" // the peer's radio will not have it made one
)

// Private is a radio's private call (clause 11.2). The user is in one call at a time.
type Private struct {
	config    PrivateConfig
	host      Host
	roundTrip time.Duration
	isStrict  bool
	location  wire.Optional[monp.Fix]

	current privateCall
	leaving privateCall // an earlier call, which made way and is still being released
	ended   privateEndedCalls
	budgets privateBudgets
	serial  int

	now     time.Duration
	effects []Effect
}

// PrivateRequest is the call that the user asks for.
type PrivateRequest struct {
	Peer        wire.UserID
	Address     netip.Addr
	IsManual    bool // the peer's user must answer
	IsEmergency bool
}

// PrivateState is how far a private call has come.
type PrivateState string

// The states that a user sees.
const (
	PrivateStateIdle       PrivateState = "idle"
	PrivateStateCalling    PrivateState = "calling"
	PrivateStateRinging    PrivateState = "ringing"
	PrivateStateConnecting PrivateState = "connecting"
	PrivateStateConnected  PrivateState = "connected"
	PrivateStateEnding     PrivateState = "ending"
)

// PrivateStatus is what status shows of the private call.
type PrivateStatus struct {
	State       PrivateState `json:"state"`
	User        wire.UserID  `json:"user_id,omitempty"`
	IsEmergency bool         `json:"emergency"`
}

var errPrivateNoEmergency = errors.New("this radio is not permitted to make an emergency private call")

// NewPrivate returns a machine that has no call.
func NewPrivate(config PrivateConfig, host Host) *Private {
	return &Private{config: config, host: host, current: privateNoCall, leaving: privateNoCall}
}

// Call sets up a call. An emergency call takes the place of an ordinary one.
// To call the user whose call is ringing is to answer it.
func (p *Private) Call(now time.Duration, request PrivateRequest) ([]Effect, error) {
	p.begin(now)
	request.Address = request.Address.Unmap()
	c := &p.current
	isSamePeer := c.peer == request.Peer
	isMoreUrgent := request.IsEmergency && !c.isEmergency()
	switch {
	case !p.config.MayCall:
		return nil, errors.New("this radio is not permitted to make a private call")
	case request.IsEmergency && !p.config.MayEmergency:
		return nil, errPrivateNoEmergency
	case request.Peer == "" || request.Peer == p.config.User:
		return nil, errors.New("a private call needs the ID of another user")
	case !privateIsUnicast(request.Address):
		return nil, fmt.Errorf("a private call needs the unicast address of %q", request.Peer)
	case !c.isLive():
		p.dial(request)
	case isMoreUrgent && isSamePeer && c.state == privateOngoing:
		c.handle(privateInput{event: privateUserRaises})
	case isMoreUrgent:
		peerHasCalled := isSamePeer && c.state != privateCalling
		request.IsManual = request.IsManual && !peerHasCalled
		c.handle(privateInput{event: privateMakesWay, reason: "an emergency call took its place"})
		p.dial(request)
	case isSamePeer && c.state == privateRinging:
		c.handle(privateInput{event: privateUserAnswers})
	default:
		return nil, fmt.Errorf("end the private call with %q first", c.peer)
	}
	return p.effects, nil
}

// Answer accepts the call that is ringing.
func (p *Private) Answer(now time.Duration) ([]Effect, error) {
	p.begin(now)
	if p.current.state != privateRinging {
		return nil, errors.New("no private call is ringing")
	}
	p.current.handle(privateInput{event: privateUserAnswers})
	return p.effects, nil
}

// End cancels, refuses or releases the call.
func (p *Private) End(now time.Duration) ([]Effect, error) {
	p.begin(now)
	if !p.current.isLive() {
		return nil, errors.New("there is no private call to end")
	}
	p.current.handle(privateInput{event: privateUserEnds, reason: "you ended the call"})
	return p.effects, nil
}

// SetEmergency makes the call an emergency call, or an ordinary one again.
// A call that is not yet connected is made anew, as an emergency call.
func (p *Private) SetEmergency(now time.Duration, on bool) ([]Effect, error) {
	p.begin(now)
	c := &p.current
	mayLower := c.changer == p.config.User || p.config.MayCancelEmergency
	switch {
	case !c.isLive():
		return nil, errors.New("there is no private call")
	case on == c.isEmergency():
		return nil, nil
	case on && !p.config.MayEmergency:
		return nil, errPrivateNoEmergency
	case on && c.state != privateOngoing:
		return p.Call(now, PrivateRequest{Peer: c.peer, Address: c.address, IsManual: c.isManual, IsEmergency: true})
	case c.state != privateOngoing:
		return nil, errors.New("the private call is not connected yet")
	case on:
		c.handle(privateInput{event: privateUserRaises})
	case !mayLower:
		return nil, fmt.Errorf("only %q may end this emergency", c.peer)
	default:
		c.handle(privateInput{event: privateUserLowers})
	}
	return p.effects, nil
}

// SetLocation says where the user is. Only an emergency call sends it.
func (p *Private) SetLocation(location wire.Optional[monp.Fix]) { p.location = location }

// NoteVoice says that RTP or a floor message of the call has passed, in either direction.
// It allocates nothing, unless it connects the call.
func (p *Private) NoteVoice(now time.Duration) []Effect {
	p.begin(now)
	if p.current.isLive() {
		p.current.handle(privateInput{event: privateVoice})
	}
	return p.effects
}

// Fail ends the call because the link or the media sockets are gone. The user is given the reason.
func (p *Private) Fail(now time.Duration, reason string) []Effect {
	p.begin(now)
	p.current.handle(privateInput{event: privateFails, reason: reason})
	return p.effects
}

// Expire runs the timers that are due.
func (p *Private) Expire(now time.Duration) []Effect {
	p.begin(now)
	p.leaving.expire()
	p.current.expire()
	return p.effects
}

// Deadline says when Expire is next needed.
func (p *Private) Deadline() (at time.Duration, ok bool) {
	_, current := p.current.nextTimer()
	_, leaving := p.leaving.nextTimer()
	if privateIsSooner(leaving, current) {
		return leaving.Value, true
	}
	return current.Value, current.Present
}

// Session returns the call while it is connected. Its media can change with its type, under the same Serial.
func (p *Private) Session() (Session, bool) {
	c := &p.current
	if c.state != privateOngoing {
		return Session{}, false
	}
	session := Session{
		Serial:     p.serial,
		ID:         c.id,
		Originator: c.originator,
		Originates: c.originator == p.config.User,
		Media:      c.media,
		Changer:    c.changer,
	}
	if c.isEmergency() {
		session.Type = queue.Emergency
	}
	return session, true
}

// PeerMedia returns the peer's media while media should be open. A callee opens it before it is connected.
func (p *Private) PeerMedia() (monp.Media, bool) {
	if p.current.state != privateAccepting && p.current.state != privateOngoing {
		return monp.Media{}, false
	}
	return p.current.media, true
}

// Status describes the call.
func (p *Private) Status() PrivateStatus {
	return PrivateStatus{State: p.current.state, User: p.current.peer, IsEmergency: p.current.isEmergency()}
}

func (p *Private) begin(now time.Duration) {
	p.now = now
	p.effects = p.effects[:0]
}

func (p *Private) emit(effect Effect) {
	p.effects = append(p.effects, effect)
}

func (p *Private) dial(request PrivateRequest) {
	const highestID = 1<<16 - 1
	id := monp.CallID(1 + p.host.Random(highestID))
	// The peer would ignore the ID of a call that has just ended.
	for id == p.current.id || id == p.leaving.id || p.ended.find(p.now, id, request.Peer) != nil {
		id = id%highestID + 1
	}
	c := p.open(id, request, p.config.User, request.Peer)
	c.handle(privateInput{event: privateUserCalls})
}

// open makes a new call the current one. The one before it must be over, or being released.
func (p *Private) open(id monp.CallID, request PrivateRequest, caller, callee wire.UserID) *privateCall {
	if p.current.state == privateReleasing {
		p.leaving.handle(privateInput{event: privateReleaseUnanswered})
		p.leaving = p.current
	}
	p.current = privateCall{
		owner:      p,
		state:      privateIdle,
		id:         id,
		peer:       request.Peer,
		address:    request.Address,
		isManual:   request.IsManual,
		originator: caller,
		caller:     caller,
		callee:     callee,
		changer:    caller,
	}
	if request.IsEmergency {
		p.current.typeState = privateEmergencyPending
	}
	return &p.current
}
