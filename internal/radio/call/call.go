// Package call is off-network call control (TS 24.379): group calls and their types, broadcast calls, the emergency
// alert, and private calls. Its state machines do no I/O. Each method takes the radio's time and returns effects in
// order, which are valid until the next call. After each, the radio looks at the machine's Session, and has floor
// control and voice follow it.
package call

import (
	"net/netip"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
	"fad/queue"
)

// Host is what a machine needs to know of its radio.
type Host interface {
	// WallClock may be years off, and may jump.
	WallClock() monp.UnixTime
	// Random returns a number from 0 to below n.
	Random(n uint32) uint32
	// Offer is the media of a call that this radio sets up or, in a private call, accepts.
	// The origin is the radio's own address, for the SDP's o= line.
	Offer() (media monp.Media, origin netip.Addr)
	// Check says why this radio cannot take part in a call with another radio's media, or returns nil.
	Check(monp.Media) error
}

// Session is a call that is established.
type Session struct {
	// Serial differs whenever floor control must start afresh: for a new call, and after a lost merge.
	Serial     int
	ID         monp.CallID
	Originator wire.UserID
	Originates bool       // floor control starts as the originating side
	Media      monp.Media // in a private call, the peer's
	Type       queue.CallType
	Changer    wire.UserID // who last changed the type
}

// Effect is something that the radio must do.
type Effect interface{ effect() }

// Send puts a message on the air: to the group, or in a private call to an address.
type Send struct {
	Message monp.Message
	To      netip.Addr
}

// Notice tells the user something.
type Notice struct {
	Kind     NoticeKind
	User     wire.UserID // whom it is about, if anyone
	Reason   string
	Location wire.Optional[monp.Location]
}

func (Send) effect()   {}
func (Notice) effect() {}

// NoticeKind tells notices apart. Each is the name of an event.
type NoticeKind string

// The notices.
const (
	Started  NoticeKind = "call-started" // this radio has set up a group call
	Joined   NoticeKind = "call-joined"  // it has joined one, or its own has been merged into one
	Ringing  NoticeKind = "call-ringing" // a group call or a broadcast waits for the user to answer; it repeats
	Ended    NoticeKind = "call-ended"
	Unusable NoticeKind = "call-unusable" // a call was announced that Host.Check refuses

	BroadcastStarted NoticeKind = "broadcast-started"
	BroadcastEnded   NoticeKind = "broadcast-ended"

	AlertRaised       NoticeKind = "alert" // another user's
	AlertEnded        NoticeKind = "alert-ended"
	AlertAcknowledged NoticeKind = "alert-acknowledged" // another radio has heard this one's

	PrivateCalling   NoticeKind = "private-calling"
	PrivateRinging   NoticeKind = "private-ringing" // this radio is called, and its user must answer; it repeats
	PrivateConnected NoticeKind = "private-connected"
	PrivateEnded     NoticeKind = "private-ended"
)
