// Package channel is a place to talk and listen. Its subfolders have the two kinds, a group and a private call.
// This package has what a press sees of either, and the parts from which both are made:
//
//	Floor       floor control and voice on one link
//	Seat        which of a channel's floors the user is on, and the user's request
//	Signalling  call control's messages on one link
//	Station     what all channels of one radio share
package channel

import (
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
)

// Channel is what a press asks for the floor. A channel that changes its link asks again by itself, and the press
// sees only that it still waits.
type Channel interface {
	// Request asks for the floor until Release. If the last request is still alive, it goes on.
	Request()
	// Release ends the request. With press_again, its place in the queue is kept.
	Release()
	// Withdraw ends the request, and gives any place up.
	Withdraw()
	// Answer is what has become of the request. It may change with any input.
	Answer() Answer
	// Speak sends a packet of voice, while the answer is Granted.
	Speak(packet []byte, counter *uint64)

	// Hindrance is the passing fault for which a request could not be heard, or empty.
	Hindrance() string
	// Probe looks now whether the hindrance has passed.
	Probe()
}

// Stage is how far a request has come.
type Stage uint8

// The stages.
const (
	NotAsked   Stage = iota
	Unanswered       // the channel asks, or is about to
	Queued
	Granted
	Ended  // the channel no longer asks
	Closed // it never will again: the group has been left, or the private call is over
)

// Answer is what has become of a request.
type Answer struct {
	Stage    Stage
	HasPlace bool            // in the queue; that outlasts a request that is repeated
	Told     *arbiter.Notice // the notice that has told the user of the request's end, if one has
	HeardNo  bool            // the last that the user was told is an end, even if the channel has then asked again
	Reason   string          // with Closed
	Grant    Grant           // with Granted
}

// Grant is the terms of one talk burst.
type Grant struct {
	Burst    int           // differs for each time that the channel gives the floor
	SSRC     wire.SSRC     // under which voice goes
	TalkTime time.Duration // after which the floor is meant to end the burst by itself
	Warning  time.Duration // how long before that the user is warned
	Frame    time.Duration // the longest that listeners may go without a packet
}
