package radio

import (
	"net/netip"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/call/monp"
	"fad/internal/voice"
)

// Link is a way in or out of the radio. The driver has a socket for each kind of packet that the link carries.
// A radio that scans has a link of a kind for each group, and InGroup tells those apart.
type Link uint16

// The kinds of link. Each is also the link of that kind in the config's first group.
const (
	ToServer          Link = iota // unicast, to and from the selected group's server
	Mesh                          // a group's configured multicast
	Encoder                       // RTP from the radio's own encoder
	Player                        // RTP to its player
	Signalling                    // a group's call control, on its Floor port
	CallMedia                     // the multicast of a call that is elsewhere than the Mesh
	BroadcastMedia                // the same, of a broadcast call
	PrivateSignalling             // unicast call control, on its Floor port
	PrivateMedia                  // unicast, to and from the peer in a private call
	Reports                       // a group's presence, on its Floor port

	linksPerGroup = 16
)

// InGroup is the link of this kind for the group with that place in the config.
func (l Link) InGroup(number int) Link { return l + Link(number)*linksPerGroup }

// Kind is the link without its group.
func (l Link) Kind() Link { return l % linksPerGroup }

// IsMulticast reports whether the link's addresses are a group's.
func (l Link) IsMulticast() bool {
	kind := l.Kind()
	return kind == Mesh || kind == Signalling || kind == CallMedia || kind == BroadcastMedia || kind == Reports
}

// Port is one socket of a link.
type Port struct {
	Link Link
	Kind keyed.Kind
}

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

// Remember asks the driver to keep a Memory for the next start.
type Remember struct{ Memory Memory }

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

// effectQueue keeps its storage from one input to the next, so that voice passes without an allocation.
type effectQueue struct {
	queued []Effect
	taken  int
	sends  []Send
	plays  []Play
	bytes  []byte
}

// NextEffect returns the next thing to do, or nil. The driver may give the radio more input while it works through
// the effects. Each is valid until nil has been returned.
func (r *Radio) NextEffect() Effect {
	q := &r.effects
	if q.taken == len(q.queued) {
		*q = effectQueue{queued: q.queued[:0], sends: q.sends[:0], plays: q.plays[:0], bytes: q.bytes[:0]}
		return nil
	}
	q.taken++
	return q.queued[q.taken-1]
}

func (r *Radio) emit(e Effect) { r.effects.queued = append(r.effects.queued, e) }

func (r *Radio) report(e event.Event) { r.emit(Report{e}) }

func (r *Radio) emitSend(s Send) {
	q := &r.effects
	s.Bytes = q.copyOf(s.Bytes)
	q.sends = append(q.sends, s)
	*s.counter++
	r.emit(&q.sends[len(q.sends)-1])
}

func (r *Radio) emitPlay(h voice.Heard) {
	q := &r.effects
	h.Payload = q.copyOf(h.Payload)
	q.plays = append(q.plays, Play{h})
	r.emit(&q.plays[len(q.plays)-1])
}

// copyOf is for bytes whose buffer may be used again before the driver comes to their effect.
func (q *effectQueue) copyOf(bytes []byte) []byte {
	start := len(q.bytes)
	q.bytes = append(q.bytes, bytes...)
	return q.bytes[start:]
}
