// Package relay passes a group's packets on between radios that cannot hear each other, and only where that is needed.
// It knows packets and neighbours, and nothing of what the packets mean. It does no I/O and has no clock.
//
// Radios say in hellos whom they hear. A radio passes a packet on if it has a neighbour who, by that neighbour's own
// list, has heard nobody send it yet. It first waits one slot for each radio that would reach more, and stays quiet
// if a copy has done the job meanwhile. So no relay is chosen in advance, and none is missed when it dies.
//
// Copies and hellos have a port of their own. A radio that does not relay never sees them.
package relay

import (
	"net/netip"
	"slices"
	"time"

	"fad/internal/alarm"
)

const (
	// MaxHops is the most times that a packet is on the air along one way.
	MaxHops = 16
	// maxWaiting is how many packets may wait for their slot.
	maxWaiting = 64
	// mostSlots bounds the gap when all better relays have died.
	mostSlots = 5
	// mostLate is how much time a packet may lose to stalls in one relay.
	mostLate = 250 * time.Millisecond
)

// Lane tells a group's sockets apart. The relay only carries it along.
type Lane uint8

// Packet is one datagram of the group, as its origin has sent it.
type Packet struct {
	Lane   Lane
	Origin netip.Addr
	Bytes  []byte
	// MayRepeat says that its origin may send the same bytes again, and mean them anew.
	MayRepeat bool
	// IsSteady says that the next one follows within 60 ms, unless its origin sends a packet of another kind.
	IsSteady bool
	Way      Way
	Age      time.Duration // how long it has waited in this radio
}

// Way is how a copy has come. It is zero for a packet that was heard from its origin.
type Way struct {
	Relays       int // that have passed it on
	last, before node
	mark         mark
	held         time.Duration // by the last
}

// Counters count from the start.
type Counters struct {
	Relayed        uint64 `json:"relayed"`
	CopiesReceived uint64 `json:"relay_received"`
	HellosSent     uint64 `json:"relay_hellos_sent"`
	OverLimit      uint64 `json:"relay_over_limit"`
	Malformed      uint64 `json:"relay_malformed"`
}

// Relay is one radio in one group.
type Relay struct {
	counters   *Counters
	neighbours neighbours
	seen       memory
	origins    origins
	stream     stream
	waiting    []waitingCopy
	spare      [][]byte // buffers to use again
	lastMark   mark
	hopTime    time.Duration
}

// waitingCopy is a frame that leaves at its time, if it is still needed then.
type waitingCopy struct {
	of      *sighting
	frame   []byte
	heardAt time.Duration
	dueAt   time.Duration
	staleAt time.Duration
}

// New returns the relay of a radio that has just come on the air at that address. The function gives a number from 0
// to below n.
func New(now time.Duration, own netip.Addr, random func(n uint32) uint32, counters *Counters) *Relay {
	const assumedHopTime = 4 * time.Millisecond
	return &Relay{
		counters: counters, neighbours: newNeighbours(now, nodeOf(own), random), lastMark: firstMark(random), hopTime: assumedHopTime,
	}
}

// Unwrap takes a copy from the air. It returns the packet in it if that is news, which is then to be given to Pass.
func (r *Relay) Unwrap(now time.Duration, from netip.Addr, frame []byte) (p Packet, isNews bool) {
	p, ok := decodeCopy(frame)
	if !ok || !canBeOrigin(p.Origin, from) {
		r.counters.Malformed++
		return Packet{}, false
	}
	if p.Origin.IsLinkLocalUnicast() {
		p.Origin = p.Origin.WithZone(from.Zone())
	}
	p.Way.last = nodeOf(from)
	if own := r.neighbours.own; nodeOf(p.Origin) == own || p.Way.last == own {
		return Packet{}, false
	}
	s := r.seen.find(now, &p)
	if s == nil {
		return p, true
	}
	if s.isFirstSender(p.Way.before) {
		r.noteHopTime(now - s.at - p.Way.held)
	}
	s.noteSenders(&p)
	return Packet{}, false
}

// Pass takes a packet that is authentic, and sends a copy in due time if a neighbour needs one.
func (r *Relay) Pass(now time.Duration, p Packet) {
	origin := nodeOf(p.Origin)
	if !p.Origin.IsValid() || origin == r.neighbours.own {
		return
	}
	if p.Way.Relays == 0 {
		r.neighbours.hear(now, origin)
		p.Way.last = origin
		if r.seen.hasOriginal(now, &p) { // a copy was first, or a mesh below has doubled it
			return
		}
	} else {
		r.counters.CopiesReceived++
	}
	source := r.origins.note(now, origin, p.Way.Relays+1)
	s := r.seen.add(now, &p)
	r.stream.note(now, &p, s)
	r.neighbours.endSilence(p.Way.last)
	better, isNeeded := r.neighbours.rank(s.senders())
	if !isNeeded || p.Way.Relays+1 >= MaxHops {
		return
	}
	if len(r.waiting) == maxWaiting || !r.origins.admit(now, source) {
		r.counters.OverLimit++
		return
	}
	if p.MayRepeat && p.Way.mark == 0 {
		r.lastMark = r.lastMark.next()
		p.Way.mark = r.lastMark
		s.noteMark(p.Way.mark)
	}
	s.waiting++
	dueAt := now + time.Duration(min(better, mostSlots))*r.slot()
	r.waiting = append(r.waiting, waitingCopy{of: s, frame: appendCopy(r.buffer(), &p), heardAt: now - p.Age, dueAt: dueAt, staleAt: dueAt - p.Age + mostLate})
}

// slot is long enough to hear the copy of a radio that has waited one slot less.
func (r *Relay) slot() time.Duration { return r.hopTime*3/2 + 4*time.Millisecond }

// noteHopTime learns from a copy whose sender heard the packet when this radio did. It believes a longer time sooner.
func (r *Relay) noteHopTime(sample time.Duration) {
	const longest = 100 * time.Millisecond
	if sample > sameWithin { // it has waited out a stall, or is played again
		return
	}
	weight := time.Duration(32)
	if sample > r.hopTime {
		weight = 8
	}
	r.hopTime += (min(max(sample, 0), longest) - r.hopTime) / weight
}

func (r *Relay) buffer() (buffer []byte) {
	if last := len(r.spare) - 1; last >= 0 {
		buffer, r.spare = r.spare[last], r.spare[:last]
	}
	return buffer[:0]
}

// NextCopy returns a copy to send now, or nil. It is valid until the next call of any method.
func (r *Relay) NextCopy(now time.Duration) []byte {
	for {
		i := slices.IndexFunc(r.waiting, func(w waitingCopy) bool { return w.dueAt <= now })
		if i < 0 {
			return nil
		}
		w := r.waiting[i]
		r.waiting, r.spare = slices.Delete(r.waiting, i, i+1), append(r.spare, w.frame)
		w.of.waiting--
		if now < w.staleAt && r.neighbours.isNeeded(w.of.senders()) {
			setHeld(w.frame, now-w.heardAt)
			return w.frame
		}
	}
}

// TakeHello takes a hello that is authentic.
func (r *Relay) TakeHello(now time.Duration, from netip.Addr, frame []byte) {
	h, ok := decodeHello(frame)
	if !ok {
		r.counters.Malformed++
		return
	}
	r.stream.judgeSilence(now, h.hears)
	r.neighbours.takeHello(now, nodeOf(from), h)
}

// NextHello returns a hello to send now, or nil.
func (r *Relay) NextHello(now time.Duration) []byte {
	r.neighbours.noteSilence(now, r.stream.takeBreak(now))
	if h, isDue := r.neighbours.nextHello(now); isDue {
		return h.encode()
	}
	return nil
}

// Deadline is when NextCopy or NextHello may next have something.
func (r *Relay) Deadline() alarm.Alarm {
	next := alarm.At(r.neighbours.deadline()).Or(r.stream.brokenAt())
	for _, w := range r.waiting {
		next = next.Or(alarm.At(w.dueAt))
	}
	return next
}

// Hops is how far away the radio at an address was when it was last heard: 1 for a neighbour, or if it is not known.
func (r *Relay) Hops(address netip.Addr) int {
	if n := r.neighbours.find(nodeOf(address)); n != nil && n.relays && !n.isGone {
		return 1
	}
	return r.origins.hops(nodeOf(address))
}
