// Package driver is what passes between a radio and the daemon or the simulator that drives it: the time, datagrams
// that come in, and effects that go out.
package driver

import (
	"net/netip"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/voice"
)

// World is what a radio cannot work out for itself.
type World struct {
	NewSSRC   func() wire.SSRC      // another random number at each call
	Random    func(n uint32) uint32 // from 0 to below n
	WallClock func() time.Time      // only for call control's messages; it may be years off
}

// Driver is the driver as the parts of a radio see it. They read the time from it, and leave effects for it in order.
// It keeps its storage from one input to the next, so that voice passes without an allocation.
type Driver struct {
	World
	Counters Counters

	now      time.Duration
	queued   []Effect
	taken    int
	micPlace wire.Optional[int]
	sends    []Send
	plays    []Play
	bytes    []byte
}

// Begin starts an input.
func (d *Driver) Begin(now time.Duration) { d.now, d.micPlace.Present = now, false }

// Now is the time of the present input.
func (d *Driver) Now() time.Duration { return d.now }

// IsWithin reports whether something has happened, and less than a span ago.
func (d *Driver) IsWithin(span time.Duration, at wire.Optional[time.Duration]) bool {
	return at.Present && d.now-at.Value < span
}

// Next returns the next effect, or nil. Each is valid until nil has been returned.
func (d *Driver) Next() Effect {
	if d.taken == len(d.queued) {
		d.queued, d.sends, d.plays, d.bytes, d.taken = d.queued[:0], d.sends[:0], d.plays[:0], d.bytes[:0], 0
		return nil
	}
	d.taken++
	return d.queued[d.taken-1]
}

// Emit leaves an effect.
func (d *Driver) Emit(e Effect) { d.queued = append(d.queued, e) }

// Report leaves an event.
func (d *Driver) Report(e event.Event) { d.Emit(Report{e}) }

// Tell leaves a notice of floor control for the user.
func (d *Driver) Tell(n arbiter.Notice) { d.Report(event.OfEffect(n)) }

// KeepPlaceForMic is for a floor that has just been won or lost. The press moves the microphone only once it has
// its answer, and that event must still go ahead of the messages that follow here.
func (d *Driver) KeepPlaceForMic() {
	if !d.micPlace.Present {
		d.micPlace = wire.Some(len(d.queued))
	}
}

// MoveMic leaves the event that opens or closes the microphone, in the place that was kept for it.
func (d *Driver) MoveMic(open bool) {
	d.KeepPlaceForMic()
	d.queued = slices.Insert(d.queued, d.micPlace.Value, Effect(Report{event.OfEffect(arbiter.Mic{Open: open})}))
	d.micPlace.Present = false
}

// Send leaves a datagram, and counts it.
func (d *Driver) Send(port Port, to netip.AddrPort, datagram []byte, counter *uint64) {
	d.sends = append(d.sends, Send{Port: port, To: to, Bytes: d.copyOf(datagram), counter: counter})
	*counter++
	d.Emit(&d.sends[len(d.sends)-1])
}

// CountAsFailed corrects the counters for a datagram that the kernel has refused.
func (d *Driver) CountAsFailed(s *Send) {
	*s.counter--
	if s.Link == Player {
		d.Counters.PlaybackErrors++
	} else {
		d.Counters.SendErrors++
	}
}

// Play leaves voice for the built-in speaker.
func (d *Driver) Play(h voice.Heard) {
	h.Payload = d.copyOf(h.Payload)
	d.plays = append(d.plays, Play{h})
	d.Emit(&d.plays[len(d.plays)-1])
}

// copyOf is for bytes whose buffer may be used again before the driver comes to their effect.
func (d *Driver) copyOf(bytes []byte) []byte {
	start := len(d.bytes)
	d.bytes = append(d.bytes, bytes...)
	return d.bytes[start:]
}
