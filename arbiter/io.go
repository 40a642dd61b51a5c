package arbiter

import (
	"fad/arbiter/wire"
	"fad/queue"
)

// Input is something that happened to the radio.
type Input struct {
	Kind    InputKind
	Message *wire.Message  // with Receive
	SSRC    wire.SSRC      // with Media, Renumber and DescribeGrantee
	Timers  *Timers        // with SetTimers
	Call    queue.CallType // with SetCall, SetCallType, StartOriginating and StartTerminating

	// With Press: every radio in range, if all are known. A free floor is taken once each has said that it is clear.
	// It is a pointer so that Inputs can be compared.
	Neighbours *[]wire.SSRC

	// With StartOriginating and StartTerminating:
	Originator wire.UserID // makes the call a broadcast, in which this user alone talks
	Pressed    bool        // the button is down, and its user wants the floor
}

// InputKind tells inputs apart.
type InputKind uint8

// The inputs.
const (
	Expire      InputKind = iota // the time that Deadline gave has come
	Join                         // the group can be reached
	Leave                        // it cannot, or is no longer wanted; gives up the floor
	Press                        // the push-to-talk button went down
	Release                      // it came up
	Withdraw                     // give up the floor or the request for it, whatever the button does
	AskPosition                  // the user wants its place in the queue
	SetCall                      // this user's own urgency changed
	Receive                      // a floor message from another radio
	Media                        // an RTP packet from another radio
	Renumber                     // another radio has this one's SSRC; here is a new one
	Resume                       // the radio has stalled, so what it knows of the floor is old

	// Call control gives these. A start takes the place of Join, and ends any earlier call as Stop does.
	StartOriginating // this radio has set up a call, and has the floor without asking
	StartTerminating // it has joined another radio's call
	Stop             // the call is over; nothing more is sent, not even a Release
	SetCallType      // the call's present type changed, whoever changed it

	// DescribeGrantee follows a Granted. Pressed says that the radio with that SSRC is known to hold its button.
	DescribeGrantee

	SetTimers // for the timers that start from now on
)

// Effect is something that the radio must do. Order matters: the microphone closes
// before the message that gives the floor away.
type Effect interface{ effect() }

// Send puts a message on the air.
type Send struct{ Message wire.Message }

// Mic opens or closes the microphone.
type Mic struct{ Open bool }

// Render starts or stops the playing of a talker. User is empty if no message has named the talker.
type Render struct {
	On   bool
	SSRC wire.SSRC
	User wire.UserID
}

// Entered reports a change of state.
type Entered struct{ State State }

// Notice tells the user something.
type Notice struct {
	Kind     NoticeKind
	Reject   wire.Reject   // with Denied
	Position int           // with InQueue; 0 if it is not known
	Talker   queue.Request // with OutOfRange
}

func (Send) effect()    {}
func (Mic) effect()     {}
func (Render) effect()  {}
func (Entered) effect() {}
func (Notice) effect()  {}

// NoticeKind tells notices apart.
type NoticeKind string

// The notices.
const (
	Denied    NoticeKind = "denied"
	InQueue   NoticeKind = "queued"
	Offered   NoticeKind = "offered" // the floor is yours if you press now
	Dropped   NoticeKind = "dropped" // the request has lapsed
	Preempted NoticeKind = "preempted"
	Warning   NoticeKind = "warning" // talk time is nearly up
	TimeUp    NoticeKind = "time-up"

	OutOfRange NoticeKind = "out-of-range" // the user waits for a talker that only other radios hear
)

// State is a floor participant's state.
type State string

// The states of clause 7.2.3.
const (
	StartStop       State = "start-stop"
	Silence         State = "silence"
	HasNoPermission State = "has-no-permission"
	PendingRequest  State = "pending-request"
	HasPermission   State = "has-permission"
	PendingGranted  State = "pending-granted"
	Queued          State = "queued"
)

// Status is what a radio knows of the floor.
type Status struct {
	State    State
	Talkers  []queue.Request // off-network, at most one
	Queue    queue.Queue
	Position int // this radio's place in the queue; 0 if it has none or does not know it
}
