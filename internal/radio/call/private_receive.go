package call

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
)

// Receive takes a message from the air. One that is not of a private call with this user is dropped.
func (p *Private) Receive(now time.Duration, from netip.Addr, message *monp.Message) []Effect {
	p.begin(now)
	in := privateInput{message: message, from: from.Unmap()}
	peer, isForUser := p.senderOf(message)
	if !isForUser || !privateIsUnicast(in.from) {
		return nil
	}
	// Calls that cross are two calls, even if both radios drew the same ID.
	crosses := message.Type == monp.PrivateSetup && p.current.state == privateCalling
	ended := p.ended.find(now, message.CallID, peer)
	switch {
	case p.current.matches(message.CallID, peer) && !crosses:
		p.current.receive(in)
	case p.leaving.matches(message.CallID, peer):
		p.leaving.receive(in)
	case ended != nil:
		p.receiveLate(in, ended)
	case message.Type == monp.PrivateSetup:
		p.receiveNewCall(in)
	case message.Type == monp.PrivateRelease && !p.isStrict && p.budgets.refusals.spend(now):
		// It may have overtaken its SETUP REQUEST, which then must not ring.
		p.answer(in, monp.Message{Type: monp.PrivateReleaseAck})
		p.remember(message.CallID, peer, wire.Optional[monp.Reason]{})
	}
	return p.effects
}

// senderOf returns the other party, if this user has the place in the message that its receiver should have.
func (p *Private) senderOf(message *monp.Message) (peer wire.UserID, ok bool) {
	user := p.config.User
	isCaller, isCallee := message.Caller == user, message.Callee == user
	peer = message.Caller
	if isCaller {
		peer = message.Callee
	}
	switch message.Type {
	case monp.PrivateSetup, monp.PrivateAcceptAck:
		ok = isCallee
	case monp.PrivateRinging, monp.PrivateAccept, monp.PrivateReject:
		ok = isCaller
	case monp.PrivateRelease, monp.PrivateReleaseAck, monp.PrivateEmergencyCancel:
		ok = isCaller || isCallee
	case monp.PrivateEmergencyCancelAck:
		// By clause 11.2.3.4.6.5, a caller that acknowledges names itself in both places.
		ok = isCaller || isCallee || message.Caller == message.Callee
	}
	return peer, ok && peer != user && peer != ""
}

func (c *privateCall) matches(id monp.CallID, peer wire.UserID) bool {
	return c.state != privateIdle && c.id == id && c.peer == peer
}

// receive turns a message of this call into an event.
func (c *privateCall) receive(in privateInput) {
	p := c.owner
	// A RELEASE needs no budget, since a call takes only one.
	if in.message.Type != monp.PrivateRelease && !p.budgets.inCall.spend(p.now) {
		return
	}
	switch in.message.Type {
	case monp.PrivateSetup:
		in.event = c.classifySetup(&in)
	case monp.PrivateAccept:
		in.event = c.classifyAccept(&in)
	case monp.PrivateRinging:
		in.event = privateGotRinging
	case monp.PrivateAcceptAck:
		in.event = privateGotAcceptAck
	case monp.PrivateReject:
		in.event, in.reason = privateGotReject, privateExplain(in.message.Reason)
	case monp.PrivateRelease:
		in.event, in.reason = privateGotRelease, "the other radio ended the call"
	case monp.PrivateReleaseAck:
		in.event = privateGotReleaseAck
	case monp.PrivateEmergencyCancel:
		in.event = privateGotCancel
	case monp.PrivateEmergencyCancelAck:
		// The emergency that the peer has raised since is not this radio's to raise again.
		if c.isEmergency() && c.changer == c.peer {
			return
		}
		in.event = privateGotCancelAck
	}
	c.handle(in)
}

func (c *privateCall) classifySetup(in *privateInput) privateEvent {
	isUpgrade := in.message.CallType == monp.EmergencyPrivateCall && c.typeState != privateEmergencyPending
	switch {
	case !isUpgrade:
		return privateGotSetupAgain
	case c.owner.readMedia(in, c.address, c.media.Address):
		return privateGotUpgrade
	default:
		return privateGotUnusableUpgrade
	}
}

func (c *privateCall) classifyAccept(in *privateInput) privateEvent {
	isUsable := true // the SDP of a repeated ACCEPT is not used
	if c.state == privateCalling {
		isUsable = c.owner.readMedia(in, c.address, in.from)
	} else if c.typeState == privateRaising {
		isUsable = c.owner.readMedia(in, c.address, c.media.Address)
	}
	if !isUsable {
		return privateGotUnusableAccept
	}
	return privateGotAccept
}

// receiveLate is P1. Beyond clause 11.2.2.4.4.8, it tells a peer that has missed the call's end.
func (p *Private) receiveLate(in privateInput, ended *privateEndedCall) {
	var answer monp.Message
	switch {
	case in.message.Type == monp.PrivateRelease:
		answer.Type = monp.PrivateReleaseAck
	case p.isStrict:
		return
	case in.message.Type == monp.PrivateSetup && ended.rejection.Present:
		answer.Type, answer.Reason = monp.PrivateReject, ended.rejection.Value
	case in.message.Type == monp.PrivateRinging:
		answer.Type = monp.PrivateRelease
	default:
		return
	}
	if p.budgets.refusals.spend(p.now) {
		p.answer(in, answer)
	}
}

// receiveNewCall decides between a new call and the one that the user has, if any.
func (p *Private) receiveNewCall(in privateInput) {
	c, setup := &p.current, in.message
	isEmergency := setup.CallType == monp.EmergencyPrivateCall
	if !isEmergency && setup.CallType != monp.PrivateCall {
		return
	}
	isMoreUrgent := isEmergency && !c.isEmergency()
	isSamePeer := c.isLive() && c.peer == setup.Caller
	crosses := isSamePeer && c.state == privateCalling
	// Of two calls that cross, an emergency wins, and otherwise the call of the lower user ID.
	wouldWin := isMoreUrgent || isEmergency == c.isEmergency() && setup.Caller < p.config.User
	// The call that lost may still be on its way when the winner is connected.
	mayHaveCrossed := isSamePeer && c.originator == p.config.User && p.now < c.connectedAt+p.stretched(p.config.IgnoreTime)
	// A peer that calls anew has restarted, or its RELEASE was lost.
	hasLeft := isSamePeer && in.from == c.address
	isLessUrgent := !isEmergency && c.isEmergency()
	replaces := isMoreUrgent || crosses || hasLeft && !isLessUrgent

	switch {
	case p.isStrict && isSamePeer && !isMoreUrgent: // 11.2.2.4.6.1
	case (crosses || mayHaveCrossed) && !wouldWin:
		if p.budgets.inCall.spend(p.now) {
			c.handle(privateInput{event: privateGotLosingSetup})
		}
	case c.isLive() && !replaces:
		in.refusal, in.reason = monp.Busy, "another emergency call is in progress"
		p.turnAway(in, isEmergency)
	case !p.readMedia(&in, in.from):
		p.turnAway(in, true)
	default:
		p.admit(in, crosses)
	}
}

// admit makes a new call the user's.
func (p *Private) admit(in privateInput, crosses bool) {
	setup := in.message
	request := PrivateRequest{Peer: setup.Caller, Address: in.from, IsEmergency: setup.CallType == monp.EmergencyPrivateCall}
	budget, reason := &p.budgets.newCalls, "the other radio called anew"
	if request.IsEmergency {
		budget, reason = &p.budgets.newEmergencies, "an emergency call took its place"
	}
	if !budget.spend(p.now) {
		return
	}
	in.event = privateGotAutomaticSetup
	if crosses {
		// The user has asked for a call with this very peer, and need not answer it.
		p.current.handle(privateInput{event: privateYields})
	} else {
		p.current.handle(privateInput{event: privateMakesWay, reason: reason})
		if setup.IsManual || p.config.MustAnswer {
			in.event = privateGotManualSetup
		}
	}
	c := p.open(setup.CallID, request, setup.Caller, setup.Callee)
	c.media, c.location = in.media, setup.Location
	c.handle(in)
}

// turnAway rejects a new call (clause 11.2.2.4.3.1).
func (p *Private) turnAway(in privateInput, tellsUser bool) {
	if !p.budgets.refusals.spend(p.now) {
		return
	}
	p.answer(in, monp.Message{Type: monp.PrivateReject, Reason: in.refusal})
	p.remember(in.message.CallID, in.message.Caller, wire.Some(in.refusal))
	if tellsUser {
		p.tellTurnedAway(in)
	}
}

func (p *Private) tellTurnedAway(in privateInput) {
	what := "a private call"
	if in.message.CallType == monp.EmergencyPrivateCall {
		what = "an emergency private call"
	}
	reason := what + " was turned away: " + in.reason
	p.emit(Notice{Kind: Unusable, User: in.message.Caller, Reason: reason, Location: in.message.Location})
}

// answer sends a message back to where another came from, with that one's call ID and parties.
func (p *Private) answer(in privateInput, answer monp.Message) {
	answer.CallID, answer.Caller, answer.Callee = in.message.CallID, in.message.Caller, in.message.Callee
	p.emit(Send{Message: answer, To: in.from})
}

// readMedia reports whether the message's SDP is usable. It fills in the media, or else the refusal and the reason.
func (p *Private) readMedia(in *privateInput, peerAddresses ...netip.Addr) bool {
	if strings.Contains(in.message.SDP, "\na=key-mgmt:") {
		in.refusal = monp.SecurityFailure
		in.reason = "the other radio asks for MIKEY encryption, which this radio does not support"
		return false
	}
	own, _ := p.host.Offer()
	media, err := monp.ParseSDPFor(in.message.SDP, own.Codec)
	if err == nil && !slices.Contains(peerAddresses, media.Address) {
		err = fmt.Errorf("it asks for voice at %s, which is not its own address", media.Address)
	}
	if err == nil {
		err = p.host.Check(media)
	}
	if err != nil {
		in.refusal = monp.MediaFailure
		in.reason = "the other radio's media is unusable: " + err.Error()
		return false
	}
	in.media = media
	return true
}

func privateIsUnicast(address netip.Addr) bool {
	return address.IsGlobalUnicast() || address.IsLinkLocalUnicast() || address.IsLoopback()
}

func privateExplain(reason monp.Reason) string {
	switch reason {
	case monp.Rejected:
		return "the other user refused the call"
	case monp.MediaFailure:
		return "the other radio cannot use this radio's codec, address or ports"
	case monp.Busy:
		return "the other user is busy"
	case monp.SecurityFailure:
		return "the other radio could not set up encryption"
	default:
		return "the other user did not take the call"
	}
}
