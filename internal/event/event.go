// Package event is what a radio reports, alike from the daemon and the simulator.
package event

import (
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/participant"
	"fad/queue"
)

// Kind tells events apart. Every arbiter.NoticeKind and call.NoticeKind is one too.
type Kind string

// The kinds beside the notices.
const (
	Mic      Kind = "mic"
	State    Kind = "state"
	Button   Kind = "button"
	Call     Kind = "call"
	Talker   Kind = "talker"
	Quiet    Kind = "quiet"
	Sent     Kind = "sent"
	Received Kind = "received"
	Group    Kind = "group"
	Link     Kind = "link"
	Fault    Kind = "fault"
	Mended   Kind = "mended"
	Reload   Kind = "reload"
	Overflow Kind = "overflow"
	Waiting  Kind = "waiting"
	Stalled  Kind = "stalled"
	Levels   Kind = "levels"

	Scan          Kind = "scan"
	CallType      Kind = "call-type"
	OwnAlert      Kind = "own-alert"
	AlertReminder Kind = "alert-reminder"

	Unheard Kind = "unheard"
	Heard   Kind = "heard"
	Alone   Kind = "alone"
	InRange Kind = "in-range"
)

// Event is one line of `watch` or `fad sim --json`. The JSON names are promised to users.
type Event struct {
	TimeMs int64  `json:"t_ms"`
	Radio  string `json:"radio,omitempty"`
	Kind   Kind   `json:"event"`

	Open     *bool          `json:"open,omitempty"`
	Pressed  *bool          `json:"pressed,omitempty"`
	Up       *bool          `json:"up,omitempty"`
	On       *bool          `json:"on,omitempty"`
	Location *monp.Location `json:"location,omitempty"`
	State    arbiter.State  `json:"state,omitempty"`
	Call     string         `json:"call,omitempty"`
	Group    string         `json:"group,omitempty"`
	User     wire.UserID    `json:"user_id,omitempty"`
	Result   *wire.Result   `json:"result,omitempty"`
	Talker   wire.UserID    `json:"talker,omitempty"`
	SSRC     wire.SSRC      `json:"ssrc,omitempty"`
	Position int            `json:"position,omitempty"`
	Gain     *int           `json:"gain,omitempty"`
	Volume   *int           `json:"volume,omitempty"`
	Cause    wire.Cause     `json:"cause,omitempty"`
	Reason   string         `json:"reason,omitempty"`
	Type     string         `json:"type,omitempty"`
	Message  string         `json:"message,omitempty"`
	Sides    [][]string     `json:"sides,omitempty"`
}

// At returns the event with its time set.
func (e Event) At(now time.Duration) Event {
	e.TimeMs = now.Milliseconds()
	return e
}

// IsMessage reports whether the event is a floor message, which watchers get only on request.
func (e Event) IsMessage() bool { return e.Kind == Sent || e.Kind == Received }

// EndsUrgency reports whether a change of call type, or of the user's switch, is to off.
func (e Event) EndsUrgency() bool { return e.Call == queue.Normal.String() || e.On != nil && !*e.On }

// OfEffect reports what the state machine did.
func OfEffect(effect arbiter.Effect) Event {
	switch e := effect.(type) {
	case arbiter.Mic:
		return Event{Kind: Mic, Open: &e.Open}
	case arbiter.Entered:
		return Event{Kind: State, State: e.State}
	case arbiter.Send:
		return OfMessage(Sent, &e.Message)
	case arbiter.Render:
		kind := Quiet
		if e.On {
			kind = Talker
		}
		return Event{Kind: kind, Talker: Name(queue.Request{User: e.User, SSRC: e.SSRC}), SSRC: e.SSRC}
	case arbiter.Notice:
		if e.Kind == participant.CancelResult {
			return Event{Kind: Kind(e.Kind), Result: new(wire.Result(e.Reject.Cause)), Reason: e.Reject.Phrase}
		}
		if e.Kind == arbiter.OutOfRange {
			return Event{Kind: Kind(e.Kind), Talker: Name(e.Talker), SSRC: e.Talker.SSRC}
		}
		return Event{Kind: Kind(e.Kind), Position: e.Position, Cause: e.Reject.Cause, Reason: reason(e)}
	}
	panic("unknown effect")
}

// OfMessage reports a floor message that was Sent or Received.
func OfMessage(kind Kind, m *wire.Message) Event {
	return Event{Kind: kind, SSRC: m.Sender, Type: m.Type.String(), Message: m.String()}
}

// OfCallNotice reports what call control has to tell.
func OfCallNotice(n call.Notice) Event {
	e := Event{Kind: Kind(n.Kind), User: wire.Printable(n.User), Reason: wire.Printable(n.Reason)}
	if n.Location.Present {
		e.Location = &n.Location.Value
	}
	return e
}

// OfButton reports the push-to-talk button.
func OfButton(pressed bool) Event { return Event{Kind: Button, Pressed: &pressed} }

// OfCall reports a change of call type.
func OfCall(t queue.CallType) Event { return Event{Kind: Call, Call: t.String()} }

// Name is a radio's user ID made safe to print, or its SSRC if no message has named it.
func Name(r queue.Request) wire.UserID {
	if r.User == "" {
		return wire.UserID("ssrc:" + r.SSRC.String())
	}
	return wire.Printable(r.User)
}

// Names is Name for a list. It is never nil, so that JSON shows an empty list.
func Names(requests []queue.Request) []wire.UserID {
	names := make([]wire.UserID, len(requests))
	for i, r := range requests {
		names[i] = Name(r)
	}
	return names
}

var denials = map[wire.Cause]string{
	wire.DenyAnotherHasPermission: "another radio has the floor",
	wire.DenyInternalError:        "internal error",
	wire.DenyOnlyOneParticipant:   "nobody else is in the call",
	wire.DenyRetryAfter:           "too soon, try again",
	wire.DenyReceiveOnly:          "this radio may only listen",
	wire.DenyNoResources:          "no resources",
	wire.DenyQueueFull:            "the queue is full",
}

func reason(n arbiter.Notice) string {
	if n.Reject.Phrase == "" && n.Kind == arbiter.Denied {
		return denials[n.Reject.Cause]
	}
	return wire.Printable(n.Reject.Phrase)
}
