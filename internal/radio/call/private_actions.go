package call

import (
	"net/netip"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
)

// This file has the actions of privateTable.

func (c *privateCall) dial(in privateInput) {
	c.repeatSetup(in)
	c.owner.emit(Notice{Kind: PrivateCalling, User: c.peer})
}

func (c *privateCall) repeatSetup(in privateInput) {
	c.sendSetup(in)
	c.noteSent(privateTFP1, c.owner.config.SetupRepeat, c.owner.config.SetupLimit)
}

func (c *privateCall) sendSetup(privateInput) {
	media, origin := c.ownMedia()
	setup := c.message(monp.PrivateSetup)
	setup.Caller, setup.Callee = c.owner.config.User, c.peer
	setup.SDP = media.SDP(origin)
	setup.IsManual = c.isManual
	setup.CallType = monp.PrivateCall
	if c.isEmergency() {
		setup.CallType = monp.EmergencyPrivateCall
		setup.Location = locationToSend(c.owner.location, c.owner.now, c.owner.isStrict)
	}
	c.send(setup)
}

// noteRinging makes an automatic call wait too, since the peer has chosen to ask its user.
func (c *privateCall) noteRinging(privateInput) {
	c.isManual = true
}

func (c *privateCall) awaitAnswer(privateInput) {
	c.start(privateTFP9, c.owner.stretched(c.owner.config.AnswerWait))
}

func (c *privateCall) ring(in privateInput) {
	c.answerRinging(in)
	c.start(privateTFP2, c.owner.config.RingTime)
	c.tellRinging(in)
}

func (c *privateCall) answerRinging(in privateInput) {
	c.owner.answer(in, monp.Message{Type: monp.PrivateRinging})
}

func (c *privateCall) tellRinging(privateInput) {
	c.owner.emit(Notice{Kind: PrivateRinging, User: c.peer, Location: c.location})
	c.tellOfPeersEmergency()
	c.start(privateRingTimer, ringInterval)
}

// tellOfPeersEmergency keeps a call for help from sounding like any other call.
func (c *privateCall) tellOfPeersEmergency() {
	if c.isEmergency() && c.changer == c.peer {
		c.owner.emit(Notice{Kind: PrivateEmergency, User: c.peer, Location: c.location})
	}
}

func (c *privateCall) accept(in privateInput) {
	c.timers = privateTimers{}
	c.repeatAccept(in)
}

func (c *privateCall) repeatAccept(privateInput) {
	accept := c.message(monp.PrivateAccept)
	accept.SDP = c.answerSDP()
	c.send(accept)
	c.noteSent(privateTFP4, c.owner.config.AcceptRepeat, c.owner.config.AcceptLimit)
}

// answerSDP has queueing only if the peer's offer has it (TS 24.380 clause 14.6).
func (c *privateCall) answerSDP() string {
	media, origin := c.ownMedia()
	media.Queueing = media.Queueing && c.media.Queueing
	return media.SDP(origin)
}

// ownMedia has the peer's payload type and format parameters, once those are known (RFC 3264 sections 6.1 and 8.3.2).
// Parameters that might not fit in a message are not repeated.
func (c *privateCall) ownMedia() (media monp.Media, origin netip.Addr) {
	media, origin = c.owner.host.Offer()
	if peers := c.media.Codec; peers.Matches(media.Codec) {
		media.Codec.PayloadType = peers.PayloadType
		if len(peers.Parameters) <= monp.MaxText {
			media.Codec.Parameters = peers.Parameters
		}
	}
	return media, origin
}

func privateReject(reason monp.Reason) func(*privateCall, privateInput) {
	return func(c *privateCall, in privateInput) {
		reject := c.message(monp.PrivateReject)
		reject.Reason = reason
		c.send(reject)
		c.rejection = wire.Some(reason)
		c.tellEnded(in)
	}
}

func (c *privateCall) connectAsCaller(in privateInput) {
	c.address = in.from
	c.media = in.media
	c.acknowledgeAccept(in)
	c.connect(in)
}

func (c *privateCall) acknowledgeAccept(in privateInput) {
	c.owner.answer(in, monp.Message{Type: monp.PrivateAcceptAck})
}

func (c *privateCall) connect(in privateInput) {
	c.firstMedia = c.media
	c.connectedAt = c.owner.now
	c.timers = privateTimers{}
	if c.owner.config.MaxDuration > 0 {
		c.start(privateTFP5, c.owner.config.MaxDuration)
	}
	c.restartHangTime(in)
	c.owner.serial++
	c.owner.emit(Notice{Kind: PrivateConnected, User: c.peer, Location: c.location})
	c.tellOfPeersEmergency()
}

func (c *privateCall) restartHangTime(privateInput) {
	if c.owner.config.HangTime > 0 && !c.owner.isStrict {
		c.start(privateHangTimer, c.owner.config.HangTime)
	}
}

// release ends the call for the user at once, so that the microphone does not wait for the peer's answer.
func (c *privateCall) release(in privateInput) {
	c.timers = privateTimers{}
	c.sent = 0
	c.repeatRelease(in)
	c.tellEnded(in)
}

func (c *privateCall) repeatRelease(privateInput) {
	c.send(c.message(monp.PrivateRelease))
	c.noteSent(privateTFP3, c.owner.config.ReleaseRepeat, c.owner.config.ReleaseLimit)
}

func (c *privateCall) endAtPeersWish(in privateInput) {
	c.acknowledgeRelease(in)
	c.tellEnded(in)
}

func (c *privateCall) acknowledgeRelease(in privateInput) {
	c.owner.answer(in, monp.Message{Type: monp.PrivateReleaseAck})
}

func (c *privateCall) tellEnded(in privateInput) {
	c.owner.emit(Notice{Kind: PrivateEnded, User: c.peer, Reason: in.reason})
}

func (c *privateCall) message(kind monp.Type) monp.Message {
	return monp.Message{Type: kind, CallID: c.id, Caller: c.caller, Callee: c.callee}
}

func (c *privateCall) send(message monp.Message) {
	c.owner.emit(Send{Message: message, To: c.address})
}
