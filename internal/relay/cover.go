package relay

import "math/bits"

// maxKnown is how many radios within two hops count when relays compare what they would reach.
const maxKnown = 256

// radios is a set of known radios, by their places in a cover.
type radios [maxKnown / 64]uint64

func (r *radios) add(place int)     { r[place/64] |= 1 << (place % 64) }
func (r radios) has(place int) bool { return r[place/64]&(1<<(place%64)) != 0 }

func (r radios) without(other radios) radios {
	for i := range r {
		r[i] &^= other[i]
	}
	return r
}

func (r radios) count() (count int) {
	for _, word := range r {
		count += bits.OnesCount64(word)
	}
	return count
}

// cover is the neighbours' lists, arranged so that each packet costs a few operations on sets.
type cover struct {
	isStale bool
	places  map[node]int
	known   []knownRadio // this radio is not among them
	relays  radios       // only these can use a copy
	mine    radios       // the neighbours that relay, and hear this radio
	crowded radios       // the neighbours that hear too many to list, and so count as hearing all
}

type knownRadio struct {
	node    node
	heardBy radios // well
}

// placeOf is negative if there is no room.
func (c *cover) placeOf(n node) int {
	place, isKnown := c.places[n]
	switch {
	case isKnown:
		return place
	case len(c.known) == maxKnown:
		return -1
	}
	c.places[n], c.known = len(c.known), append(c.known, knownRadio{node: n})
	return len(c.known) - 1
}

func (t *neighbours) currentCover() *cover {
	c := &t.cover
	if !c.isStale {
		return c
	}
	*c = cover{places: map[node]int{}}
	var listers []*neighbour // they take the first places
	for _, n := range t.all {
		if n.relays && !n.isGone {
			listers = append(listers, n)
			c.relays.add(c.placeOf(n.node))
		}
	}
	for lister, n := range listers {
		if n.said.isFull {
			c.crowded.add(lister)
		}
		for _, entry := range n.said.hears {
			if entry.node == t.own {
				c.mine.add(lister)
			} else {
				c.noteLink(lister, entry, len(listers))
			}
		}
	}
	return c
}

// noteLink takes a link to work both ways only where the far end's own list is not known.
func (c *cover) noteLink(lister int, entry heard, listers int) {
	place := c.placeOf(entry.node)
	isStray := place < listers && !entry.relays // the lister has had a packet of this radio, and none of its hellos
	if place < 0 || entry.isWeak || isStray {
		return
	}
	c.known[place].heardBy.add(lister)
	if place >= listers && entry.relays {
		c.relays.add(place)
		c.known[lister].heardBy.add(place)
	}
}

// lacking is the radios that could use a copy, once these have sent the packet.
func (c *cover) lacking(senders []node) radios {
	lacking := c.relays.without(c.crowded)
	for _, sender := range senders {
		if place, isKnown := c.places[sender]; isKnown {
			reached := c.known[place].heardBy
			reached.add(place)
			lacking = lacking.without(reached)
		}
	}
	return lacking
}

func (r radios) among(other radios) radios { return r.without(r.without(other)) }

func (t *neighbours) isNeeded(senders []node) bool {
	c := t.currentCover()
	return c.lacking(senders).among(c.mine) != radios{}
}

// rank counts the radios that have the packet too, would reach one of those who lack it here, and would reach more in
// all. Among equals, the lower node goes first.
func (t *neighbours) rank(senders []node) (better int, isNeeded bool) {
	c := t.currentCover()
	lacking := c.lacking(senders)
	duty := lacking.among(c.mine)
	if duty == (radios{}) {
		return 0, false
	}
	ownGain, rivals := duty.count(), c.relays.without(lacking)
	for place, rival := range c.known {
		if !rivals.has(place) || rival.heardBy.among(duty) == (radios{}) {
			continue
		}
		gain := rival.heardBy.among(lacking).count()
		if gain > ownGain || gain == ownGain && rival.node < t.own {
			better++
		}
	}
	return better, true
}
