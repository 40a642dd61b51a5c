package radio

import (
	"errors"
	"net/netip"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/queue"
)

// Group calls and broadcasts: floor control and voice follow what call control has established.
//
// The standard has floor control only inside a call. fad also keeps it running on the group's configured ports, and
// sets its own calls up on those, so that radios without call control take part.

var errNoCallControl = errors.New("this needs call control: give the group a group_id")

// followedCall is the call as the radio has last acted on it.
type followedCall struct {
	session    wire.Optional[call.Session]
	broadcast  wire.Optional[call.Session]
	broadcasts bool           // the broadcast is this radio's own
	urgency    queue.CallType // the user's, as call control has been told
	alerts     bool           // the user's alert is on in this group
	isCalling  bool           // a press has asked for a call
}

func (r *Radio) startCallControl(g *group) {
	g.calls = call.NewGroup(g.Calls, groupHost{host{r}, g})
	g.signalling = r.addLink(Signalling.InGroup(g.number), g)
	g.callMedia = r.addLink(CallMedia.InGroup(g.number), g)
	g.broadcastMedia = r.addLink(BroadcastMedia.InGroup(g.number), g)
	network := g.network
	network.TTL = monp.TTL
	g.signalling.want(Open{Network: network, Floor: netip.AddrPortFrom(g.Address, monp.Port)})
}

// carryOutCalls takes the effects of a group's call control, or with a nil group those of a private call.
func (r *Radio) carryOutCalls(g *group, effects []call.Effect) {
	for _, effect := range effects {
		switch e := effect.(type) {
		case call.Send:
			if g == nil {
				r.sendCallMessage(r.private.signalling, &e.Message, netip.AddrPortFrom(e.To, monp.Port))
			} else {
				r.sendCallMessage(g.signalling, &e.Message, netip.AddrPort{})
			}
		case call.Notice:
			news := event.OfCallNotice(e)
			if g != nil {
				news.Group = g.Name
			}
			r.report(news)
		}
	}
}

func (r *Radio) followCalls() {
	for _, g := range r.groups {
		if g.calls != nil {
			r.followGroupCall(g)
			r.followBroadcast(g)
		}
	}
	r.followPrivateCall()
}

func optional(s call.Session, ok bool) wire.Optional[call.Session] {
	if !ok {
		return wire.Optional[call.Session]{}
	}
	return wire.Some(s)
}

func (r *Radio) followGroupCall(g *group) {
	f := &g.follows
	if f.isCalling && (!r.user.hasRequest() || r.inUse.group != g) {
		f.isCalling = false
		r.carryOutCalls(g, g.calls.Abandon(r.now))
	}
	was, next := f.session, optional(g.calls.Session())
	f.session = next
	if next.Present != was.Present || next.Value.Serial != was.Value.Serial {
		f.isCalling = false
		r.moveCall(g, next)
		if next.Present {
			r.startFloor(g, next.Value, was.Present)
		}
	}
	if callType := next.Value.Type; callType != was.Value.Type {
		r.report(event.Event{Kind: event.CallType, Group: g.Name, Call: callType.String(), User: wire.Printable(next.Value.Changer)})
	}
	r.followCallLink(g)
}

// moveCall opens the ports of a call's SDP, unless they are the group's own. A press goes along.
func (r *Radio) moveCall(g *group, session wire.Optional[call.Session]) {
	home, elsewhere := g.socketsFor(session)
	talksInGroup := r.inUse == g.callMedia || r.inUse == g.home
	if talksInGroup && elsewhere != g.callMedia.sockets {
		r.liftPress()
		// Closing the link in use would end a press that is yet to ask, so that mark is put aside meanwhile.
		mark := r.user.toldEnd
		r.user.toldEnd = arbiter.Notice{}
		r.replaceCallLinks(g, home, elsewhere)
		r.user.toldEnd = mark
		r.use(g.meshLink())
	} else {
		r.replaceCallLinks(g, home, elsewhere)
	}

	g.home.payloadType, g.callMedia.payloadType = wire.Optional[uint8]{}, wire.Optional[uint8]{}
	if session.Present {
		g.meshLink().payloadType = r.payloadTypeIn(session.Value.Media)
	}
}

// socketsFor is what the group's configured link and its call's link are to have open. Either may be nothing.
func (g *group) socketsFor(session wire.Optional[call.Session]) (home, elsewhere Open) {
	configured, inCall := g.homeMedia(), session.Value.Media
	switch {
	case !session.Present || haveSamePorts(inCall, configured):
		home = g.socketsAt(configured)
	case shareAPort(inCall, configured): // with both open, each packet on that port would come twice
		elsewhere = g.socketsAt(inCall)
	default:
		home, elsewhere = g.socketsAt(configured), g.socketsAt(inCall)
	}
	home.Link, elsewhere.Link = g.home.id, g.callMedia.id
	return home, elsewhere
}

func (r *Radio) replaceCallLinks(g *group, home, elsewhere Open) {
	r.replaceLink(g.home, home)
	if r.replaceLink(g.callMedia, elsewhere) {
		r.giveFloor(g.callMedia, g.Floor)
	}
}

// giveFloor gives a closed link a new floor machine, or none if the link is no longer wanted.
func (r *Radio) giveFloor(l *link, cfg arbiter.Config) {
	l.floor, l.stretched, l.callType, l.talkerCall, l.order = nil, nil, queue.Normal, queue.Normal, order{}
	if l.state != unwanted {
		l.floor = arbiter.New(cfg, r.identity.ssrc)
		r.stepOn(l, arbiter.Input{Kind: arbiter.SetCall, Call: r.urgencyIn(l.group)})
	}
}

// startFloor is TS 24.380 clause 7.2.1, for a call on ports whose floor control runs already.
func (r *Radio) startFloor(g *group, session call.Session, lostMerge bool) {
	l := g.meshLink()
	if l.state != up {
		return
	}
	start := arbiter.Input{Call: session.Type, Pressed: l == r.inUse && r.user.hasRequest() && !r.user.wasRefused()}
	pressAwaitsCall := start.Pressed && r.user.isToAsk()
	switch {
	case session.Originates && pressAwaitsCall && r.floorIsIdle():
		start.Kind = arbiter.StartOriginating
	case lostMerge && !g.Floor.Recovery: // the recovery rules need not cut a talker off
		start.Kind = arbiter.StartTerminating
	default:
		return
	}
	if start.Pressed {
		r.user.toldEnd = arbiter.Notice{}
	}
	r.stepOn(l, start)
}

// followCallLink gives the call's type to its floor, and takes a press off call ports that have failed.
func (r *Radio) followCallLink(g *group) {
	inCall := g.meshLink()
	if r.inUse == g.callMedia && inCall != g.callMedia {
		r.movePress(inCall)
	}
	r.setCallType(inCall, g.follows.session.Value.Type)
	if inCall != g.home {
		r.setCallType(g.home, queue.Normal)
	}
}

func (r *Radio) setCallType(l *link, callType queue.CallType) {
	if l.callType != callType {
		l.callType = callType
		r.stepOn(l, arbiter.Input{Kind: arbiter.SetCallType, Call: callType})
	}
}

// awaitsCall asks for a call if the press has none, and reports whether the press must wait for it.
// It does not wait while radios without call control use the floor, nor if call control cannot be reached.
func (r *Radio) awaitsCall() bool {
	g := r.inUse.group
	usesCallControl := g != nil && g.calls != nil && r.inUse == g.home
	if !usesCallControl || g.follows.session.Present || g.follows.broadcasts {
		return false
	}
	if g.signalling.isOnItsWay() {
		return true
	}
	if g.signalling.state != up || g.home.state != up || !g.letsUserTalk() {
		return false
	}
	g.follows.isCalling = true
	r.carryOutCalls(g, g.calls.Call(r.now))
	return g.calls.IsProbing() && r.floorIsIdle()
}

func (g *group) letsUserTalk() bool {
	isOriginator := g.Floor.Originator == "" || g.Floor.Originator == g.Floor.User
	return isOriginator && !g.Floor.ReceiveOnly
}

func (r *Radio) followBroadcast(g *group) {
	f := &g.follows
	next := optional(g.calls.BroadcastSession())
	f.broadcast, f.broadcasts = next, next.Present && next.Value.Originates

	var sockets Open
	media := next.Value.Media
	isHeardAlready := shareAPort(media, g.homeMedia()) || f.session.Present && shareAPort(media, f.session.Value.Media)
	if next.Present && !isHeardAlready {
		sockets = g.socketsAt(media)
	}
	if r.replaceLink(g.broadcastMedia, sockets) {
		cfg := g.Floor
		cfg.Originator = next.Value.Originator
		r.giveFloor(g.broadcastMedia, cfg)
		g.broadcastMedia.payloadType = r.payloadTypeIn(media)
	}
}

// listensToBroadcast reports whether a press is to be refused (TS 24.380 clause 7.2.3.2.9). A call for help never is.
func (r *Radio) listensToBroadcast() bool {
	g := r.inUse.group
	anotherBroadcasts := g != nil && g.follows.broadcast.Present && !g.follows.broadcasts
	return anotherBroadcasts && r.urgencyIn(g) == queue.Normal
}

// SetBroadcast starts or ends a broadcast call in the selected group. The user talks in it by pressing.
func (r *Radio) SetBroadcast(now time.Duration, on bool) error {
	return r.commandCalls(now, func(calls *call.Group) ([]call.Effect, error) { return calls.SetBroadcast(now, on) })
}

// EndUrgency ends the emergency or the imminent peril that another user has raised in the selected group's call.
func (r *Radio) EndUrgency(now time.Duration) error {
	return r.commandCalls(now, func(calls *call.Group) ([]call.Effect, error) { return calls.EndUrgency(now) })
}

func (r *Radio) commandCalls(now time.Duration, command func(*call.Group) ([]call.Effect, error)) error {
	if r.group.calls == nil {
		return errNoCallControl
	}
	r.advance(now)
	effects, err := command(r.group.calls)
	r.carryOutCalls(r.group, effects)
	r.settle()
	return err
}
