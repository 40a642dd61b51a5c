package call

import (
	"net/netip"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
)

// The states of clause 11.2.2.3. P1 is privateIdle, with the call in privateEndedCalls.
const (
	privateIdle      = PrivateStateIdle       // P0 and P1
	privateCalling   = PrivateStateCalling    // P2
	privateReleasing = PrivateStateEnding     // P3
	privateOngoing   = PrivateStateConnected  // P4
	privateRinging   = PrivateStateRinging    // P5, until the user answers
	privateAccepting = PrivateStateConnecting // P5, from the first ACCEPT
)

// privateEvent is what the rows of both tables react to.
type privateEvent uint8

const (
	_ privateEvent = iota

	privateUserCalls
	privateUserAnswers
	privateUserEnds
	privateUserRaises
	privateUserLowers
	privateVoice
	privateFails       // the link or the media is gone
	privateMakesWay    // another call takes this one's place
	privateYields      // the peer called at the same moment, and its call wins
	privateEstablished // the call has entered P4

	privateGotAutomaticSetup
	privateGotManualSetup
	privateGotSetupAgain
	privateGotLosingSetup // the peer called at the same moment, and this call wins
	privateGotUpgrade     // a SETUP REQUEST that makes this call an emergency
	privateGotUnusableUpgrade
	privateGotRinging
	privateGotAccept
	privateGotUnusableAccept
	privateGotAcceptAck
	privateGotReject
	privateGotRelease
	privateGotReleaseAck
	privateGotCancel
	privateGotCancelAck

	privateSetupDue              // TFP1, below the limit
	privateSetupUnanswered       // TFP1 at the limit
	privateManualSetupUnanswered // the same, while the peer's user may yet answer
	privateRingTimeOver          // TFP2
	privateReleaseDue            // TFP3, below the limit
	privateReleaseUnanswered     // TFP3 at the limit
	privateAcceptDue             // TFP4, below the limit
	privateAcceptUnanswered      // TFP4 at the limit
	privateDurationOver          // TFP5
	privateCancelDue             // TFP6, below the limit
	privateCancelUnanswered      // TFP6 at the limit
	privateEmergencyOver         // TFP8
	privateAnswerWaitOver        // TFP9
	privateHangTimeOver
	privateRingDue
)

// privateInput is an event, and what came with it.
type privateInput struct {
	event   privateEvent
	message *monp.Message
	from    netip.Addr
	media   monp.Media  // of the message's SDP
	refusal monp.Reason // what the peer is told of an SDP that is unusable
	reason  string      // what the user is told if the call ends
}

// privateRow is a row of either table.
type privateRow[State comparable] struct {
	state  State
	event  privateEvent
	action func(*privateCall, privateInput)
	next   State
}

// privateTable is clause 11.2.2.4, with each row's subclause. A + marks a row that the standard lacks, or one that
// does more than the standard's; docs/conformance.md gives the reasons. An event without a row is dropped (.6).
var privateTable = []privateRow[PrivateState]{
	{privateIdle, privateUserCalls, (*privateCall).dial, privateCalling},             // .2.1
	{privateIdle, privateGotAutomaticSetup, (*privateCall).accept, privateAccepting}, // .3.2
	{privateIdle, privateGotManualSetup, (*privateCall).ring, privateRinging},        // .4.1

	{privateCalling, privateSetupDue, (*privateCall).repeatSetup, privateCalling},              // .2.2
	{privateCalling, privateGotRinging, (*privateCall).noteRinging, privateCalling},            // .2.3 +
	{privateCalling, privateSetupUnanswered, (*privateCall).release, privateReleasing},         // .2.4 +
	{privateCalling, privateManualSetupUnanswered, (*privateCall).awaitAnswer, privateCalling}, // .2.5
	{privateCalling, privateAnswerWaitOver, (*privateCall).release, privateReleasing},          // .2.6 +
	{privateCalling, privateGotReject, (*privateCall).tellEnded, privateIdle},                  // .2.7
	{privateCalling, privateGotAccept, (*privateCall).connectAsCaller, privateOngoing},         // .2.8
	{privateCalling, privateUserEnds, (*privateCall).release, privateReleasing},                // .2.9
	{privateCalling, privateGotUnusableAccept, (*privateCall).release, privateReleasing},       // +
	{privateCalling, privateGotRelease, (*privateCall).endAtPeersWish, privateIdle},            // +
	{privateCalling, privateGotLosingSetup, (*privateCall).sendSetup, privateCalling},          // +
	{privateCalling, privateYields, nil, privateIdle},                                          // +
	{privateCalling, privateMakesWay, (*privateCall).release, privateReleasing},                // +
	{privateCalling, privateFails, (*privateCall).release, privateReleasing},                   // +

	{privateRinging, privateRingTimeOver, privateReject(monp.Failed), privateIdle},       // .4.2
	{privateRinging, privateUserAnswers, (*privateCall).accept, privateAccepting},        // .4.3
	{privateRinging, privateUserEnds, privateReject(monp.Rejected), privateIdle},         // .4.7
	{privateRinging, privateGotRelease, (*privateCall).endAtPeersWish, privateIdle},      // .4.8
	{privateRinging, privateRingDue, (*privateCall).tellRinging, privateRinging},         // +
	{privateRinging, privateGotSetupAgain, (*privateCall).answerRinging, privateRinging}, // +
	{privateRinging, privateMakesWay, privateReject(monp.Busy), privateIdle},             // +
	{privateRinging, privateFails, privateReject(monp.MediaFailure), privateIdle},        // +

	{privateAccepting, privateAcceptDue, (*privateCall).repeatAccept, privateAccepting},   // .3.3, .4.4
	{privateAccepting, privateGotAcceptAck, (*privateCall).connect, privateOngoing},       // .3.4, .4.5
	{privateAccepting, privateVoice, (*privateCall).connect, privateOngoing},              // .3.4, .4.5
	{privateAccepting, privateAcceptUnanswered, (*privateCall).release, privateReleasing}, // .3.5, .4.6 +
	{privateAccepting, privateGotRelease, (*privateCall).endAtPeersWish, privateIdle},     // .4.8
	{privateAccepting, privateGotUpgrade, (*privateCall).connect, privateOngoing},         // +
	{privateAccepting, privateUserEnds, (*privateCall).release, privateReleasing},         // +
	{privateAccepting, privateMakesWay, (*privateCall).release, privateReleasing},         // +
	{privateAccepting, privateFails, (*privateCall).release, privateReleasing},            // +

	{privateOngoing, privateUserEnds, (*privateCall).release, privateReleasing},          // .5.1
	{privateOngoing, privateGotRelease, (*privateCall).endAtPeersWish, privateIdle},      // .5.4
	{privateOngoing, privateDurationOver, (*privateCall).release, privateReleasing},      // .5.6 +
	{privateOngoing, privateSetupUnanswered, (*privateCall).release, privateReleasing},   // .5.8 +
	{privateOngoing, privateCancelUnanswered, (*privateCall).release, privateReleasing},  // .5.9 +
	{privateOngoing, privateGotAccept, (*privateCall).acknowledgeAccept, privateOngoing}, // 11.2.3.4.5.3, 11.2.3.4.7A
	{privateOngoing, privateGotUnusableAccept, (*privateCall).release, privateReleasing}, // +
	{privateOngoing, privateVoice, (*privateCall).restartHangTime, privateOngoing},       // +
	{privateOngoing, privateHangTimeOver, (*privateCall).release, privateReleasing},      // +
	{privateOngoing, privateMakesWay, (*privateCall).release, privateReleasing},          // +
	{privateOngoing, privateFails, (*privateCall).release, privateReleasing},             // +

	{privateReleasing, privateReleaseDue, (*privateCall).repeatRelease, privateReleasing}, // .5.2
	{privateReleasing, privateReleaseUnanswered, nil, privateIdle},                        // .5.3
	{privateReleasing, privateGotReleaseAck, nil, privateIdle},                            // .5.5
	{privateReleasing, privateGotRelease, (*privateCall).acknowledgeRelease, privateIdle}, // +
}

// privateCall is one call, with both of its state machines.
type privateCall struct {
	owner     *Private
	state     PrivateState
	typeState privateTypeState

	id       monp.CallID
	peer     wire.UserID
	address  netip.Addr
	isManual bool

	originator     wire.UserID
	caller, callee wire.UserID // whoever raises an emergency becomes the caller
	changer        wire.UserID

	media, firstMedia monp.Media                   // the peer's: in use, and from before any upgrade
	location          wire.Optional[monp.Location] // the peer's, from its SETUP REQUEST
	rejection         wire.Optional[monp.Reason]   // set if this radio has rejected the call

	connectedAt time.Duration
	timers      privateTimers
	sent        int // how often the message that is being repeated has left: CFP1, CFP3, CFP4 or CFP6
}

var privateNoCall = privateCall{state: privateIdle}

// handle gives an event to both machines.
func (c *privateCall) handle(in privateInput) {
	before := c.state
	calls, types := privateTable, privateTypeTable
	if c.owner != nil && c.owner.isStrict {
		calls, types = strictPrivateTable, strictPrivateTypeTable
	}
	c.state = privateStep(calls, c, c.state, in)
	switch {
	case c.state == privateOngoing:
		if before != privateOngoing {
			c.typeState = privateStep(types, c, c.typeState, privateInput{event: privateEstablished})
		}
		c.typeState = privateStep(types, c, c.typeState, in)
	case c.state == privateIdle && before != privateIdle:
		c.owner.remember(c.id, c.peer, c.rejection)
		*c = privateNoCall
	}
}

// privateStep carries out the row for a state and an event, and returns the next state.
func privateStep[State comparable](table []privateRow[State], c *privateCall, state State, in privateInput) State {
	i := slices.IndexFunc(table, func(row privateRow[State]) bool {
		return row.event == in.event && row.state == state
	})
	if i < 0 {
		return state
	}
	if table[i].action != nil {
		table[i].action(c, in)
	}
	return table[i].next
}

// isLive reports whether the user is in this call, or on the way into it.
func (c *privateCall) isLive() bool {
	return c.state != privateIdle && c.state != privateReleasing
}
