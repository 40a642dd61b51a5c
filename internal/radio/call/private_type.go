package call

import "fad/internal/radio/call/monp"

// privateTypeState is a state of clause 11.2.3.3.
type privateTypeState uint8

const (
	privateOrdinaryPending  privateTypeState = iota // Q0
	privateEmergencyPending                         // Q0, with the stored type an emergency
	privateOrdinary                                 // Q1
	privateRaising                                  // Q2, until the peer accepts the upgrade
	privateEmergency                                // Q2
)

// privateTypeTable is clause 11.2.3.4, marked as privateTable is. Private.open stores the first type (.2, .3).
// The table runs only in P4, so whatever ends the call ends this machine too (.5.5, .6.4, .7).
var privateTypeTable = []privateRow[privateTypeState]{
	{privateOrdinaryPending, privateEstablished, nil, privateOrdinary},                                 // .4 +
	{privateEmergencyPending, privateEstablished, (*privateCall).startEmergencyTime, privateEmergency}, // .4 +

	{privateOrdinary, privateUserRaises, (*privateCall).raise, privateRaising},                  // .5.1
	{privateOrdinary, privateGotUpgrade, (*privateCall).followUpgrade, privateEmergency},        // .5.6
	{privateOrdinary, privateGotUnusableUpgrade, (*privateCall).rejectUpgrade, privateOrdinary}, // .5.6
	{privateOrdinary, privateCancelDue, (*privateCall).repeatCancel, privateOrdinary},           // .6.2
	{privateOrdinary, privateGotCancelAck, (*privateCall).backToOrdinary, privateOrdinary},      // .6.3
	{privateOrdinary, privateGotCancel, (*privateCall).followCancel, privateOrdinary},           // .6.5

	{privateRaising, privateSetupDue, (*privateCall).repeatSetup, privateRaising},             // .5.2
	{privateRaising, privateGotAccept, (*privateCall).confirmUpgrade, privateEmergency},       // .5.3
	{privateRaising, privateGotReject, (*privateCall).abandonUpgrade, privateOrdinary},        // .5.4
	{privateRaising, privateGotUpgrade, (*privateCall).acceptUpgrade, privateRaising},         // .5.6
	{privateRaising, privateGotUnusableUpgrade, (*privateCall).rejectUpgrade, privateRaising}, // .5.6
	{privateRaising, privateUserLowers, (*privateCall).lower, privateOrdinary},                // .6.1
	{privateRaising, privateGotCancel, nil, privateRaising},                                   // + not .6.5: the CANCEL is of an earlier emergency

	{privateEmergency, privateGotUpgrade, (*privateCall).acceptUpgrade, privateEmergency},         // .5.6
	{privateEmergency, privateGotUnusableUpgrade, (*privateCall).rejectUpgrade, privateEmergency}, // .5.6
	{privateEmergency, privateUserLowers, (*privateCall).lower, privateOrdinary},                  // .6.1
	{privateEmergency, privateGotCancel, (*privateCall).followCancel, privateOrdinary},            // .6.5
	{privateEmergency, privateEmergencyOver, (*privateCall).backToOrdinary, privateOrdinary},      // .6A
	{privateEmergency, privateGotCancelAck, (*privateCall).raise, privateRaising},                 // + a late CANCEL has lowered the peer
}

func (c *privateCall) isEmergency() bool {
	return c.typeState != privateOrdinaryPending && c.typeState != privateOrdinary
}

func (c *privateCall) startEmergencyTime(privateInput) {
	if !c.timers[privateTFP8].Present {
		c.start(privateTFP8, c.owner.config.EmergencyTime)
	}
}

func (c *privateCall) raise(in privateInput) {
	c.typeState = privateRaising // the SETUP REQUEST states the new type
	c.caller, c.callee = c.owner.config.User, c.peer
	c.changer = c.caller
	c.isManual = false
	c.stop(privateTFP6)
	c.sent = 0
	c.repeatSetup(in)
	c.restartHangTime(in)
}

func (c *privateCall) confirmUpgrade(in privateInput) {
	c.media = in.media
	c.stop(privateTFP1)
	c.startEmergencyTime(in)
}

func (c *privateCall) abandonUpgrade(in privateInput) {
	c.stop(privateTFP1)
	c.backToOrdinary(in)
	c.owner.emit(Notice{Kind: PrivateEmergencyRefused, User: c.peer, Reason: in.reason})
}

func (c *privateCall) followUpgrade(in privateInput) {
	c.acceptUpgrade(in)
	c.changer = c.peer
	c.stop(privateTFP6)
	c.startEmergencyTime(in)
	c.restartHangTime(in)
	c.owner.emit(Notice{Kind: PrivateEmergency, User: c.peer, Location: in.message.Location})
}

func (c *privateCall) acceptUpgrade(in privateInput) {
	c.caller, c.callee = c.peer, c.owner.config.User
	c.media = in.media
	c.owner.answer(in, monp.Message{Type: monp.PrivateAccept, SDP: c.answerSDP()})
}

func (c *privateCall) rejectUpgrade(in privateInput) {
	c.owner.answer(in, monp.Message{Type: monp.PrivateReject, Reason: in.refusal})
	c.owner.tellTurnedAway(in)
}

func (c *privateCall) lower(in privateInput) {
	c.changer = c.owner.config.User
	c.stop(privateTFP1)
	c.stop(privateTFP8)
	c.sent = 0
	c.repeatCancel(in)
}

func (c *privateCall) repeatCancel(privateInput) {
	c.send(c.message(monp.PrivateEmergencyCancel))
	c.noteSent(privateTFP6, c.owner.config.CancelRepeat, c.owner.config.CancelLimit)
}

func (c *privateCall) followCancel(in privateInput) {
	c.owner.answer(in, monp.Message{Type: monp.PrivateEmergencyCancelAck})
	if c.isEmergency() {
		c.changer = c.peer
	}
	c.stop(privateTFP8)
	c.media = c.firstMedia
}

func (c *privateCall) backToOrdinary(privateInput) {
	c.stop(privateTFP6)
	c.stop(privateTFP8)
	c.media = c.firstMedia
}
