package call

import (
	"slices"

	"fad/internal/radio/call/monp"
)

// SetStrict says whether only what the standard says is done, from now on.
func (p *Private) SetStrict(isStrict bool) { p.isStrict = isStrict }

// A strict radio has the standard's own rows in place of those that do more. The first row that fits counts.
// The additions that remain are for what the standard has no word on: one microphone, and a radio that fails.
var (
	strictPrivateTable = slices.Concat([]privateRow[PrivateState]{
		{privateCalling, privateGotRinging, nil, privateCalling},                           // .2.3
		{privateCalling, privateSetupUnanswered, (*privateCall).tellEnded, privateIdle},    // .2.4
		{privateCalling, privateAnswerWaitOver, (*privateCall).tellEnded, privateIdle},     // .2.6
		{privateCalling, privateGotRelease, nil, privateCalling},                           // .6.1
		{privateRinging, privateGotSetupAgain, nil, privateRinging},                        // .6.1
		{privateAccepting, privateAcceptUnanswered, (*privateCall).tellEnded, privateIdle}, // .3.5, .4.6
		{privateAccepting, privateUserEnds, privateReject(monp.Rejected), privateIdle},     // .4.7
		{privateOngoing, privateDurationOver, (*privateCall).tellEnded, privateIdle},       // .5.6
		{privateOngoing, privateSetupUnanswered, (*privateCall).tellEnded, privateIdle},    // .5.8
		{privateOngoing, privateCancelUnanswered, (*privateCall).tellEnded, privateIdle},   // .5.9
		{privateReleasing, privateGotRelease, nil, privateReleasing},                       // .6.1
	}, privateTable)

	strictPrivateTypeTable = slices.Concat([]privateRow[privateTypeState]{
		{privateRaising, privateGotCancel, (*privateCall).followCancel, privateOrdinary}, // .6.5
		{privateEmergency, privateGotCancelAck, nil, privateEmergency},                   // .8.1
	}, privateTypeTable)
)
