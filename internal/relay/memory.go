package relay

import (
	"hash/maphash"
	"slices"
	"time"
)

const (
	// remembered is how many packets a relay knows again: some 15 s of talk.
	remembered = 1024
	// sameWithin is how long two first relays' copies of the same bytes count as one packet.
	sameWithin = 250 * time.Millisecond
	// doubledWithin tells a mesh's doubles, which batman-adv sends 5 ms apart, from the repeats of their origin.
	doubledWithin = 15 * time.Millisecond
)

// sighting is a packet that has been seen.
type sighting struct {
	sum     uint64
	at      time.Duration // when it was last news
	waiting int           // copies of it, for their slots
	repeats bool          // it has been news again, and so stays for another turn of the ring

	sentBy     [8]node // since then, as far as there is room; the first is whom this radio had it from
	sentByMany int

	marks      [16]mark // a ring of those that are known
	markCount  int
	marksSince int // how many of them are of the packet that was last news
}

func (s *sighting) senders() []node { return s.sentBy[:s.sentByMany] }

func (s *sighting) isFirstSender(n node) bool { return s.sentBy[0] == n }

func (s *sighting) noteSenders(p *Packet) {
	senders := [...]node{p.Way.last, p.Way.before, nodeOf(p.Origin)}
	for _, n := range senders {
		isNew := n != 0 && !slices.Contains(s.senders(), n)
		if isNew && s.sentByMany < len(s.sentBy) {
			s.sentBy[s.sentByMany] = n
			s.sentByMany++
		}
	}
}

func (s *sighting) noteMark(m mark) {
	s.marks[s.markCount%len(s.marks)] = m
	s.markCount++
	s.marksSince++
}

// takesMark reports whether a marked copy is of a packet that has been seen. A second mark by one maker shows a repeat.
func (s *sighting) takesMark(now time.Duration, m mark) bool {
	if slices.Contains(s.marks[:], m) {
		return true
	}
	for back := range min(s.marksSince, len(s.marks)) {
		if s.marks[(s.markCount-1-back)%len(s.marks)].maker() == m.maker() {
			return false
		}
	}
	if now-s.at > sameWithin {
		return false
	}
	s.noteMark(m)
	return true
}

// memory is the last packets. It grows only as they come.
type memory struct {
	ring  []*sighting
	next  int
	bySum map[uint64]*sighting
}

var seed = maphash.MakeSeed()

func sumOfPacket(p *Packet) uint64 {
	return maphash.Bytes(seed, p.Bytes) + uint64(nodeOf(p.Origin))<<8 + uint64(p.Lane)
}

// find is nil for a packet that is news.
func (m *memory) find(now time.Duration, p *Packet) *sighting {
	s := m.bySum[sumOfPacket(p)]
	if s != nil && p.MayRepeat && !s.takesMark(now, p.Way.mark) {
		return nil
	}
	return s
}

// hasOriginal reports whether a packet that has come straight from its origin has been seen.
func (m *memory) hasOriginal(now time.Duration, p *Packet) bool {
	s := m.bySum[sumOfPacket(p)]
	return s != nil && (!p.MayRepeat || now-s.at < doubledWithin)
}

func (m *memory) add(now time.Duration, p *Packet) *sighting {
	sum := sumOfPacket(p)
	s := m.bySum[sum]
	if s == nil {
		s = m.makeRoom()
		s.sum, m.bySum[sum] = sum, s
	} else {
		s.repeats = true
	}
	s.at, s.sentByMany, s.marksSince = now, 0, 0
	s.noteSenders(p)
	if p.Way.mark != 0 {
		s.noteMark(p.Way.mark)
	}
	return s
}

func (m *memory) makeRoom() *sighting {
	if m.bySum == nil {
		m.bySum = map[uint64]*sighting{}
	}
	if len(m.ring) < remembered {
		m.ring = append(m.ring, new(sighting))
		return m.ring[len(m.ring)-1]
	}
	for m.ring[m.next].repeats {
		m.ring[m.next].repeats, m.next = false, (m.next+1)%remembered
	}
	oldest := &m.ring[m.next]
	m.next = (m.next + 1) % remembered
	delete(m.bySum, (*oldest).sum)
	if (*oldest).waiting > 0 {
		*oldest = new(sighting)
	}
	**oldest = sighting{}
	return *oldest
}
