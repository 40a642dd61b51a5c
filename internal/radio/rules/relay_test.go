package rules

import (
	"fmt"
	"time"

	"fad/internal/keyed"
	"fad/internal/radio/driver"
	"fad/internal/sim"
)

// The rules hold for a relay's copy if it is a packet that has been judged, unchanged, for the same audience and in time.

// original is a packet as it has left its own radio.
type original struct {
	kind keyed.Kind
	at   time.Duration
}

// addRelays leaves a radio without relay now and then. Most crews begin in a row.
func (c *crew) addRelays() {
	c.originals = map[string]original{}
	for _, u := range c.users {
		for i, g := range u.Config.Groups {
			if g.Address.IsValid() && c.chance(90) {
				u.Config.Groups[i].RelayPort = 5007
			}
		}
	}
	if c.chance(70) {
		c.Partition(c.pairsOf(c.random.Perm(len(c.users)))...)
	}
}

func (c *crew) pairsOf(row []int) (pairs [][]*sim.Radio) {
	for i := range row[1:] {
		pairs = append(pairs, []*sim.Radio{c.Radios[row[i]], c.Radios[row[i+1]]})
	}
	return pairs
}

func (s *scene) lineUp() {
	row := s.random.Perm(len(s.users))
	s.happens(fmt.Sprintf("the crew stands in the row %v", row), func() { s.Partition(s.pairsOf(row)...) })
}

func (u *user) noteOriginal(to audience, s *driver.Send) {
	if !u.crew.has(relays) || !s.Link.IsMulticast() {
		return
	}
	key := string(to) + string(s.Bytes)
	u.crew.originals[key] = original{s.Kind, u.crew.Now()}
}

// watchRelay reads a frame by the table in internal/relay/frames.go.
func (u *user) watchRelay(to audience, frame []byte) {
	if frame[0] != 'C' {
		return
	}
	isVoice, relays, packet := frame[1]&1 != 0, int(frame[2]), frame[17:]
	if *showPackets {
		u.crew.tell(u, "    to %s: a copy on lane %d, from %v", to, frame[1], frame[13:17])
	}
	o, isKnown := u.crew.originals[string(to)+string(packet)]
	if !u.holds(relaysTruly, isKnown && isVoice == (o.kind == keyed.Voice)) {
		u.breaks(relaysTruly, "passes on to %s what no radio has sent there: %q", to, packet)
	}
	// Each relay may be stalled, and then waits for its slot. An echo is slower than the air.
	eachHop := driver.StaleAfter + max(airDelay, u.crew.echo) + 100*ms
	if age := u.crew.Now() - o.at; isKnown && !u.holds(relaysTruly, age <= time.Duration(relays)*eachHop) {
		u.breaks(relaysTruly, "passes on a packet that is %v old, as relay number %d", age, relays)
	}
	if isVoice {
		u.noteTalkIn(to)
	}
}
