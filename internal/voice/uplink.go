package voice

import (
	"time"

	"fad/arbiter/wire"
)

// keepAliveType is a payload type that IANA leaves unassigned, so no receiver plays it.
const keepAliveType = 20

// sourceQuiet is how long the encoder must have been quiet before another takes its place.
const sourceQuiet = 100 * time.Millisecond

// Uplink passes the radio's own voice to the group while it is open. It starts closed.
// What leaves is one source on one timeline, however often the encoder restarts.
type Uplink struct {
	stream
	source      wire.Optional[wire.SSRC] // the encoder
	timeline    timeline
	largest     int // of its payloads
	openedAt    time.Duration
	open        bool
	startsBurst bool
	pressedAt   time.Duration // of the last frame
	frame, due  time.Duration
	keepAlive   [headerSize]byte
}

// SetSSRC puts the voice under the radio's floor SSRC.
func (u *Uplink) SetSSRC(ssrc wire.SSRC) { u.ssrc = ssrc }

// Open lets voice through. A keep-alive is due at once, and then every frame that has no voice.
func (u *Uplink) Open(now, frame time.Duration) {
	u.open, u.startsBurst = true, true
	u.openedAt, u.frame, u.due = now, frame, now
}

// Close stops voice and keep-alives.
func (u *Uplink) Close() { u.open = false }

// IsOpen reports whether voice passes.
func (u *Uplink) IsOpen() bool { return u.open }

// Follow takes in each packet from the encoder, open or closed, at the time that it arrived.
// It reports false for one from a second encoder that sends beside the first.
func (u *Uplink) Follow(arrived time.Duration, p *Packet) bool {
	timestamp := p.rtp.Timestamp
	sameSource := u.source.Value == p.SSRC()
	switch {
	case !u.source.Present:
		u.timeline.newest, u.timeline.at = timestamp, arrived
	case !sameSource && arrived-u.timeline.at < sourceQuiet:
		return false
	case !sameSource || u.timeline.leaps(arrived, timestamp):
		u.timeline.restart(arrived, timestamp)
	default:
		u.timeline.advance(arrived, timestamp)
	}
	u.source = wire.Some(p.SSRC())
	return true
}

// Pass returns the packet that Follow has just taken as it is to be sent, or nil if it must not be.
// One that waited in the socket from before the gate opened must not.
func (u *Uplink) Pass(now time.Duration, p *Packet) []byte {
	if !u.open || u.timeline.at < u.openedAt || p.IsKeepAlive() {
		return nil
	}
	return u.PassKept(now, Frame{RTP: p.bytes, Timestamp: u.timeline.newest})
}

// Frame describes the packet that Follow has just taken, for a LeadIn to keep.
// The codec is unknown, so only a packet as small as the silence frames of Opus and AMR counts as a pause.
func (u *Uplink) Frame(p *Packet) (Frame, Cadence) {
	const largestSilence = 10
	size := len(p.rtp.Payload)
	u.largest = max(u.largest, size)
	isPause := size <= largestSilence && size <= u.largest/4
	frame := Frame{RTP: p.bytes, At: u.timeline.at, EndedAt: u.timeline.at, Timestamp: u.timeline.newest, IsPause: isPause}
	return frame, u.timeline.clock.cadence()
}

// PassKept returns a frame from a LeadIn as it is to be sent. The uplink must be open.
func (u *Uplink) PassKept(now time.Duration, f Frame) []byte {
	u.sequence++
	u.timestamp = f.Timestamp
	u.due = now + u.frame*3/2 // a pipeline that is a little late needs no help
	packet := u.stamp(f.RTP, u.startsBurst || f.PressedAt != u.pressedAt)
	u.startsBurst, u.pressedAt = false, f.PressedAt
	return packet
}

// Deadline is when KeepAlive next has something.
func (u *Uplink) Deadline() (at time.Duration, ok bool) { return u.due, u.open }

// KeepAlive returns an empty packet if the pipeline has been quiet for a frame, or else nil.
func (u *Uplink) KeepAlive(now time.Duration) []byte {
	if !u.open || now < u.due {
		return nil
	}
	u.sequence++
	u.due = now + u.frame
	u.keepAlive[0], u.keepAlive[1] = 2<<6, keepAliveType
	return u.stamp(u.keepAlive[:], false)
}
