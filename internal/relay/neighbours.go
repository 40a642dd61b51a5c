package relay

import (
	"math/bits"
	"slices"
	"time"
)

const (
	// MaxNeighbours is how many radios a hello lists.
	MaxNeighbours = 64

	// helloInterval finds a radio that has moved within 2 s. A crowd shares a rate, since a newcomer soon hears one of it.
	helloInterval = 1500 * time.Millisecond
	helloShare    = 150 * time.Millisecond // of the interval, for each neighbour
	helloMargin   = 150 * time.Millisecond // for a hello that is late
	helloSpread   = 50 * time.Millisecond  // so that two hellos which have collided do not collide again

	// News goes out after a short random wait, and no more often than this for each neighbour.
	newsSpread = 60 * time.Millisecond
	newsShare  = 40 * time.Millisecond

	// A link is gone when so many hellos in a row are missing.
	missesOfLossyLink = 4
	// A radio that does not relay sends no hellos, and perhaps nothing but its talk.
	strangerMemory = 20 * time.Second
	// A neighbour that is gone is remembered for its link's record.
	neighbourMemory = 30 * time.Second
)

// neighbour is a radio that has been heard directly.
type neighbour struct {
	node    node
	heardAt time.Duration // its last hello, if it relays
	isGone  bool
	// isLate says that a clean link has missed a hello. The radio may have moved, so the link counts as weak at once.
	// It may as well be a first loss, so copies still pass over it.
	isLate bool
	// isSilent says that a stream from it has broken off, and that nothing has come from it since.
	isSilent bool

	relays bool
	said   hello
	record linkRecord
	lag    ticks // of its last hello
}

// linkRecord is which of a neighbour's last 16 hellos were missed, the latest in the lowest bit.
type linkRecord uint16

// note takes a hello that follows so many missed ones. A long gap on a clean link is an absence, and no loss.
func (r *linkRecord) note(missed int) {
	if missed >= missesOfLossyLink && *r == 0 {
		return
	}
	missed = min(missed, missesOfLossyLink)
	*r = (*r<<missed | (1<<missed - 1)) << 1
}

// isWeak reports whether so much is lost that a relay would do better.
func (r linkRecord) isWeak() bool { return bits.OnesCount16(uint16(r)) >= 10 }

func (n *neighbour) goneAt() time.Duration {
	if !n.relays {
		return n.heardAt + strangerMemory
	}
	return n.heardAt + missesOfLossyLink*n.said.interval + helloMargin
}

// changesAt is when the neighbour becomes late or gone, unless it is heard.
func (n *neighbour) changesAt() time.Duration {
	if n.relays && n.record == 0 && !n.isLate {
		return n.heardAt + n.said.interval + helloMargin
	}
	return n.goneAt()
}

// neighbours is who hears whom near this radio.
type neighbours struct {
	own    node
	random func(n uint32) uint32
	all    []*neighbour
	cover  cover
	trips  hopTrips

	sequence       uint8
	sentAt, nextAt time.Duration // hellos
	reviewAt       time.Duration // no neighbour is gone before this
}

func newNeighbours(now time.Duration, own node, random func(n uint32) uint32) neighbours {
	t := neighbours{own: own, random: random, sequence: uint8(random(256)), sentAt: now - helloInterval, reviewAt: now + neighbourMemory}
	t.nextAt = now + t.upTo(newsSpread)
	return t
}

func (t *neighbours) upTo(most time.Duration) time.Duration {
	return time.Duration(t.random(uint32(most.Milliseconds())+1)) * time.Millisecond
}

func (t *neighbours) find(n node) *neighbour {
	for _, known := range t.all {
		if known.node == n {
			return known
		}
	}
	return nil
}

// add is nil if there is no room. A radio that relays takes the place of one that does not.
func (t *neighbours) add(n node, relays bool) *neighbour {
	if len(t.all) == MaxNeighbours {
		i := slices.IndexFunc(t.all, func(other *neighbour) bool { return other.isGone || relays && !other.relays })
		if i < 0 {
			return nil
		}
		t.all = slices.Delete(t.all, i, i+1)
	}
	t.all = append(t.all, &neighbour{node: n, isGone: true})
	return t.all[len(t.all)-1]
}

// hear takes a packet that has come straight from its origin. Of a radio that relays, only the hellos count: they show
// a weak link for what it is, where some of 50 packets a second would always come.
func (t *neighbours) hear(now time.Duration, origin node) {
	n := t.find(origin)
	if n == nil {
		n = t.add(origin, false)
	}
	if n != nil && n.relays && now-n.heardAt > strangerMemory { // it has been set up anew, without relay
		*n = neighbour{node: origin, isGone: true}
	}
	if n != nil && !n.relays {
		t.renew(now, n)
	}
}

func (t *neighbours) takeHello(now time.Duration, from node, h hello) {
	n := t.find(from)
	if n == nil && from != t.own {
		n = t.add(from, true)
	}
	if n == nil {
		return
	}
	step := int8(h.sequence - n.said.sequence)
	isOvertaken := step <= 0 && step > -missesOfLossyLink && !n.isGone
	if n.relays && isOvertaken {
		return
	}
	wasWeak := n.record.isWeak()
	if n.relays {
		n.record.note(max(int(step)-1, 0))
	}
	hadMe := lists(n.said, t.own)
	t.cover.isStale = t.cover.isStale || !slices.EqualFunc(h.hears, n.said.hears, heard.isSameLink) || h.isFull != n.said.isFull
	// One that has lost this radio, or has restarted, need not wait for the next hello.
	if !n.relays || wasWeak != n.record.isWeak() || hadMe && !lists(h, t.own) {
		t.noteChange(now)
	}
	n.relays, n.said, n.lag = true, h, ticksAt(now)-h.clock
	for _, entry := range h.hears {
		if entry.node == t.own && entry.relays {
			t.trips.note(entry.lag, n.lag)
		}
	}
	t.renew(now, n)
}

func lists(h hello, n node) bool {
	return slices.ContainsFunc(h.hears, func(entry heard) bool { return entry.node == n })
}

func (t *neighbours) renew(now time.Duration, n *neighbour) {
	if n.isGone || n.isLate {
		t.noteChange(now)
	}
	n.heardAt, n.isGone, n.isLate, n.isSilent = now, false, false, false
	t.reviewAt = min(t.reviewAt, n.changesAt())
}

// noteSilence takes the senders of the last packet of a stream that has broken off.
func (t *neighbours) noteSilence(now time.Duration, senders []node) {
	for _, sender := range senders {
		if n := t.find(sender); n != nil {
			n.isSilent = true
			t.noteChange(now)
		}
	}
}

func (t *neighbours) endSilence(sender node) {
	if n := t.find(sender); n != nil {
		n.isSilent = false
	}
}

func (t *neighbours) noteChange(now time.Duration) {
	t.cover.isStale = true
	earliest := t.sentAt + time.Duration(max(len(t.all), 3))*newsShare
	t.nextAt = min(t.nextAt, max(now, earliest)+t.upTo(newsSpread))
}

func (t *neighbours) deadline() time.Duration { return min(t.nextAt, t.reviewAt) }

// review drops the neighbours that have been quiet for too long.
func (t *neighbours) review(now time.Duration) {
	t.all = slices.DeleteFunc(t.all, func(n *neighbour) bool { return n.isGone && now-n.heardAt > neighbourMemory })
	t.reviewAt = now + neighbourMemory
	for _, n := range t.all {
		switch {
		case n.isGone:
		case now >= n.goneAt():
			n.isGone = true
			t.noteChange(now)
		case now >= n.changesAt():
			n.isLate, t.reviewAt = true, min(t.reviewAt, n.goneAt())
			t.noteChange(now)
		default:
			t.reviewAt = min(t.reviewAt, n.changesAt())
		}
	}
}

func (t *neighbours) nextHello(now time.Duration) (h hello, isDue bool) {
	if now >= t.deadline() {
		t.review(now)
	}
	if now < t.nextAt {
		return hello{}, false
	}
	for _, n := range t.all {
		if !n.isGone {
			h.hears = append(h.hears, heard{n.node, n.relays, n.isLate || n.record.isWeak(), n.isSilent, n.lag})
		}
	}
	t.sequence++
	h.sequence, h.clock, h.isFull = t.sequence, ticksAt(now), len(h.hears) == MaxNeighbours
	h.interval = max(helloInterval, time.Duration(len(h.hears))*helloShare)
	t.sentAt, t.nextAt = now, now+h.interval-t.upTo(helloSpread)
	return h, true
}
