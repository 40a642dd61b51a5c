package sim

import (
	"math/rand/v2"
	"time"
)

// What a broadcast costs on 802.11 at 1 Mbit/s, in the time of one bit. Other rates scale all of it alike.
const (
	preambleBits = 192
	headerOctets = 36 + ipAndUDP // the MAC header and checksum, and LLC
	ipAndUDP     = 28
	pauseBits    = 50 // DIFS
	slotBits     = 20
	backoffSlots = 32

	// sendQueue is how many frames an interface keeps while the channel is busy. It drops further ones.
	sendQueue = 64
)

// carrier is one channel with a bit rate, which radios share by listening before they send. A broadcast is not
// acknowledged, so a frame that collides is not sent again.
type carrier struct {
	world    *World
	bitRate  int
	random   *rand.Rand
	stations map[*Radio]*station
}

// station is one radio's interface.
type station struct {
	radio  *Radio
	queue  []frame
	slots  int           // of backoff that the first frame has left
	sendAt time.Duration // when they run out, while they are counted down; else 0

	sensed    int  // frames on the air here, its own included
	isGarbled bool // two have overlapped since the channel was last free
}

func (c *carrier) timeOf(bits int) time.Duration {
	return time.Duration(bits) * time.Second / time.Duration(c.bitRate)
}

func (c *carrier) stationOf(r *Radio) *station {
	if c.stations[r] == nil {
		c.stations[r] = &station{radio: r, slots: c.random.IntN(backoffSlots)}
	}
	return c.stations[r]
}

func (c *carrier) enqueue(f frame) {
	s := c.stationOf(f.sender)
	if len(s.queue) < sendQueue {
		s.queue = append(s.queue, f)
		c.countDown(s)
	}
}

// countDown runs the backoff, if the station has a frame and finds the channel free.
func (c *carrier) countDown(s *station) {
	if len(s.queue) == 0 || s.sensed > 0 || s.sendAt != 0 {
		return
	}
	at := c.world.now + c.timeOf(pauseBits+s.slots*slotBits)
	s.sendAt = at
	c.world.schedule(at, expiry, func() {
		if s.sendAt == at {
			c.send(s)
		}
	})
}

// sense stops a backoff where it is. One that ends within a slot goes on, too late to notice, and collides.
func (c *carrier) sense(s *station) {
	s.isGarbled = s.sensed > 0
	s.sensed++
	left := int((s.sendAt - c.world.now) / c.timeOf(slotBits))
	if left > 0 {
		s.slots, s.sendAt = min(s.slots, left), 0
	}
}

func (c *carrier) send(s *station) {
	f := s.queue[0]
	s.queue, s.slots, s.sendAt = s.queue[1:], c.random.IntN(backoffSlots), 0
	if s.radio.noLink {
		s.queue = nil
		return
	}
	var near []*station
	for _, r := range c.world.Radios {
		if r == s.radio || c.world.InRange(s.radio, r) {
			near = append(near, c.stationOf(r))
			c.sense(c.stationOf(r))
		}
	}
	end := c.world.now + c.timeOf(preambleBits+8*(headerOctets+len(f.Bytes)))
	c.world.schedule(end, arrival, func() {
		var reached []*Radio
		for _, other := range near {
			if !other.isGarbled {
				reached = append(reached, other.radio)
			}
			other.sensed--
			c.countDown(other)
		}
		c.world.spread(f, reached)
	})
}
