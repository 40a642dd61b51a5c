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

	sidesOf         map[*Radio][]int // nil while all hear each other
	carrier         *carrier         // nil if a frame takes no time
	floods          bool             // a mesh below the radios repeats each packet
	tally           *tally           // nil until Listen
	observers       []func(event.Event)
	packetObservers []func(Packet)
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

// isWithinEarshot reports whether two radios are in range, or are joined by radios that pass packets on.
func (w *World) isWithinEarshot(talker, listener *Radio) bool {
	passesOn := func(r *Radio) bool { return w.floods || r.Group().RelayPort != 0 }
	senders := []*Radio{talker}
	for i := 0; i < len(senders); i++ {
		if w.InRange(senders[i], listener) {
			return true
		}
		if !passesOn(listener) { // it has no use for a copy
			return false
		}
		for _, r := range w.Radios {
			if r.isOn() && passesOn(r) && w.InRange(senders[i], r) && !slices.Contains(senders, r) {
				senders = append(senders, r)
			}
		}
	}
	return false
}

// collides reports whether any one radio is within earshot of both this talker and another of its group or private call.
func (w *World) collides(talker *Radio, talkers []*Radio) bool {
	for _, other := range talkers {
		hearsBoth := func(listener *Radio) bool {
			return w.isWithinEarshot(talker, listener) && w.isWithinEarshot(other, listener)
		}
		if other != talker && other.talksIn == talker.talksIn && slices.ContainsFunc(w.Radios, hearsBoth) {
			return true
		}
	}
	return false
}

// frame is a packet as one radio puts it on the air.
type frame struct {
	Packet
	sender *Radio // its origin, unless a mesh floods it
	flood  flood  // nil without such a mesh
}

func (f frame) isFor(r *Radio) bool { return f.Link.IsMulticast() || f.To.Addr() == r.Address }

func (w *World) transmit(p Packet) {
	if w.OnPacket != nil {
		w.OnPacket(p)
	}
	for _, see := range w.packetObservers {
		see(p)
	}
	if !p.To.IsValid() {
		return
	}
	f := frame{Packet: p, sender: p.From}
	if w.floods {
		f.flood = flood{p.From: true}
	}
	w.putOnAir(f)
}

func (w *World) putOnAir(f frame) {
	if w.carrier != nil {
		w.carrier.enqueue(f)
	} else {
		w.spread(f, w.Radios)
	}
}

// spread takes a frame through the medium, to those of the radios that are in range.
func (w *World) spread(f frame, radios []*Radio) {
	if w.tally != nil {
		w.tally.Frames++
	}
	asSent := f.Packet
	asSent.From = f.sender
	for _, to := range radios {
		isNear := to == f.sender || w.InRange(f.sender, to)
		if isNear && (w.floods || f.isFor(to)) {
			w.Medium(asSent, to, func(after time.Duration) {
				w.schedule(w.now+after, arrival, func() { f.arrive(to) })
			})
		}
	}
}

func (f frame) arrive(at *Radio) {
	if f.flood != nil {
		f.flood.arrive(f, at)
	} else {
		at.hear(f.Packet)
	}
}
