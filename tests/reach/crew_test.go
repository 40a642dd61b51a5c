package reach

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"fad/internal/radio/driver"
	"fad/internal/relay"
	"fad/internal/sim"
	"fad/internal/testkit/long"
)

const (
	ms = time.Millisecond

	settled = 12 * time.Second // by then, relaying is at its best
	runTime = settled + time.Minute
)

func seeds() int {
	if long.IsWanted() {
		return 20
	}
	return 2
}

// crew is radios that relay, in a layout.
type crew struct {
	*sim.Play
	links  links // as they are now
	moves  int   // how often they have been set
	random *rand.Rand
	reach  *sim.Reach

	copies map[*sim.Radio]int
	played map[*sim.Radio][]playing
	onSent func(sim.Packet) // optional; it sees each frame of voice that a talker sends
}

// playing is one frame of voice at a listener.
type playing struct{ spokenAt, at time.Duration }

type option func(*sim.Scenario)

func hopsOf(delay time.Duration) option { return func(sc *sim.Scenario) { sc.Channel.Delay = delay } }

func withoutRelay(sc *sim.Scenario) { sc.Relay = false }
func overFlooding(sc *sim.Scenario) { sc.Channel.Flood = true }
func at1Mbit(sc *sim.Scenario)      { sc.Channel.BitRate = 1_000_000 }
func withCalls(sc *sim.Scenario)    { sc.Calls.ID = "sip:crew@example.org" }

// randomTalk has somebody talk for about three quarters of the time, in any size of crew.
func randomTalk(sc *sim.Scenario) {
	sc.Load.Idle, sc.Load.Emergency = time.Duration(len(sc.Radios))*2500*ms, 0.1
}

func start(where layout, seed int, options ...option) *crew {
	c := &crew{random: rand.New(rand.NewPCG(uint64(seed), 0)), copies: map[*sim.Radio]int{}, played: map[*sim.Radio][]playing{}}
	seconds := where(c.random)
	sc := sim.NewScenario()
	sc.Seed, sc.Duration, sc.Relay, sc.Channel.Delay = int64(seed), runTime, true, 2*ms
	for i := range seconds[0] {
		sc.Radios = append(sc.Radios, sim.Member{Name: fmt.Sprint("r", i), Priority: sc.Floor.Priority})
	}
	for _, change := range options {
		change(sc)
	}
	c.Play = sc.Start()
	c.reach, c.OnPacket = c.Listen(), c.see
	c.arrange(seconds[0])
	for second, l := range seconds {
		c.At(time.Duration(second)*time.Second, func() { c.arrange(l) })
	}
	return c
}

func (c *crew) arrange(l links) {
	var pairs [][]*sim.Radio
	for a := range l {
		for b := range a {
			if l[a].has(b) {
				pairs = append(pairs, []*sim.Radio{c.Radios[a], c.Radios[b]})
			}
		}
	}
	c.links = l
	c.moves++
	c.Partition(pairs...)
}

func (c *crew) see(p sim.Packet) {
	spokenAt, isVoice := p.SpokenAt()
	switch {
	case p.Link == driver.Copies && relay.IsCopy(p.Bytes):
		c.copies[p.From]++
	case isVoice && p.Link == driver.Player:
		c.played[p.From] = append(c.played[p.From], playing{spokenAt, c.Now()})
	case isVoice && c.onSent != nil:
		c.onSent(p)
	}
}

// settle runs until relaying should be at its best, and counts afresh from there.
func (c *crew) settle() *crew {
	c.RunUntil(settled)
	*c.reach = sim.Reach{}
	clear(c.copies)
	return c
}

func (c *crew) wait(span time.Duration) { c.RunUntil(c.Now() + span) }

func (c *crew) numberOf(r *sim.Radio) int { return slices.Index(c.Radios, r) }

func (c *crew) copiesSent() (count int) {
	for _, sent := range c.copies {
		count += sent
	}
	return count
}

// longestGap is the longest time between two frames at a listener, from the last one before a time until now.
func (c *crew) longestGap(listener *sim.Radio, since time.Duration) (longest time.Duration) {
	next := c.Now()
	for _, p := range slices.Backward(c.played[listener]) {
		longest, next = max(longest, next-p.at), p.at
		if p.at < since {
			return longest
		}
	}
	return max(longest, next-since)
}
