package driver

import (
	"net/netip"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/call/monp"
	"fad/internal/voice"
)

// Effect is something that the driver must do. Order matters: the event that closes the microphone comes before
// the message that gives the floor away.
type Effect interface{ effect() }

// Open asks for a link's sockets, all or none. The driver answers with Opened. The addresses are the group's on a
// multicast link, the player's for Player, and otherwise the radio's own. One of them is unset if the link has one socket.
type Open struct {
	Link         Link
	Network      Network
	Floor, Voice netip.AddrPort
}

// At is the address for a kind of packet.
func (o Open) At(kind keyed.Kind) netip.AddrPort {
	if kind == keyed.Voice {
		return o.Voice
	}
	return o.Floor
}

// Close frees a link's sockets.
type Close struct{ Link Link }

// Send is a datagram, ready for the wire. If it cannot leave, the driver calls SendFailed.
type Send struct {
	Port
	To    netip.AddrPort // set on a unicast link, but for Player
	Bytes []byte

	counter *uint64 // that has counted it as sent
}

// Record drives the built-in microphone, whose frames the driver gives to Speak.
type Record struct {
	Step RecordStep
	At   time.Duration
}

// RecordStep is what the microphone is to do.
type RecordStep uint8

// The steps.
const (
	StartRecording   RecordStep = iota // from At on
	EndRecording                       // up to At, and then a frame that is marked as the last
	DiscardRecording                   // at once
)

// Play gives voice to the built-in speaker.
type Play struct{ voice.Heard }

// Adjust sets the levels of built-in voice.
type Adjust struct{ Levels voice.Levels }

// Report tells the user, the log and the watchers something.
type Report struct{ event.Event }

// Trace is a floor or call control message that was sent or received. It costs time to describe one, so the driver chooses whether to.
type Trace struct {
	Kind    event.Kind
	Message *wire.Message
	Call    *monp.Message // in place of Message
}

// Event describes the message.
func (t Trace) Event() event.Event {
	if t.Call != nil {
		return event.Event{Kind: t.Kind, Type: t.Call.Type.String(), Message: t.Call.String()}
	}
	return event.OfMessage(t.Kind, t.Message)
}

// Adopt asks the driver to take up its own part of the config last given to Reload. The driver answers with Adopted.
type Adopt struct{}

// Remember asks the driver to keep the radio's Memory, which has changed, for the next start.
type Remember struct{}

func (Open) effect()     {}
func (Close) effect()    {}
func (*Send) effect()    {}
func (Record) effect()   {}
func (*Play) effect()    {}
func (Adjust) effect()   {}
func (Report) effect()   {}
func (Trace) effect()    {}
func (Adopt) effect()    {}
func (Remember) effect() {}
