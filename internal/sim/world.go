// Package sim is `fad sim`: it plays real radios over a simulated channel in virtual time, and shows what happened.
package sim

import (
	"net/netip"
	"slices"
	"time"

	"fad/internal/event"
	"fad/internal/radio/driver"
)

// Packet is one datagram that a radio has sent.
type Packet struct {
	From *Radio
	driver.Port
	To    netip.AddrPort // set for what goes on the air
	Bytes []byte
}

// Medium calls arrive once for each copy of a packet that reaches a radio. It is asked about the sender too, for echoes.
type Medium func(p Packet, to *Radio, arrive func(after time.Duration))

// World is a group of radios and the air between them.
type World struct {
	Clock
	Radios   []*Radio
	Medium   Medium
	OnPacket func(Packet) // optional; it sees what goes to a server or a player too

	sidesOf   map[*Radio][]int // nil while all hear each other
	observers []func(event.Event)
}

// Observe adds a function that sees each event.
func (w *World) Observe(see func(event.Event)) { w.observers = append(w.observers, see) }

// Report shows an event to the observers.
func (w *World) Report(e event.Event) {
	for _, see := range w.observers {
		see(e.At(w.now))
	}
}

// Partition lets two radios hear each other only if they share a side. With no sides it heals.
func (w *World) Partition(sides ...[]*Radio) {
	w.sidesOf = nil
	if len(sides) > 0 {
		w.sidesOf = map[*Radio][]int{}
	}
	for i, side := range sides {
		for _, r := range side {
			w.sidesOf[r] = append(w.sidesOf[r], i)
		}
	}
}

// InRange reports whether two radios share a side.
func (w *World) InRange(a, b *Radio) bool {
	return w.sidesOf == nil || slices.ContainsFunc(w.sidesOf[a], func(side int) bool { return slices.Contains(w.sidesOf[b], side) })
}

// collides reports whether any one radio is in range of both this talker and another of its group or private call.
func (w *World) collides(talker *Radio, talkers []*Radio) bool {
	for _, other := range talkers {
		hearsBoth := func(listener *Radio) bool { return w.InRange(listener, talker) && w.InRange(listener, other) }
		if other != talker && other.talksIn == talker.talksIn && slices.ContainsFunc(w.Radios, hearsBoth) {
			return true
		}
	}
	return false
}

func (w *World) transmit(p Packet) {
	if w.OnPacket != nil {
		w.OnPacket(p)
	}
	if !p.To.IsValid() {
		return
	}
	for _, to := range w.Radios {
		isAddressed := p.Link.IsMulticast() || p.To.Addr() == to.Address
		if isAddressed && (to == p.From || w.InRange(p.From, to)) {
			w.Medium(p, to, func(after time.Duration) {
				w.schedule(w.now+after, arrival, func() { to.hear(p) })
			})
		}
	}
}
