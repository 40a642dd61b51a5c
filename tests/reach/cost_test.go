package reach

import (
	"cmp"
	"fmt"
	"testing"
	"time"

	"fad/internal/sim"
	"fad/internal/testkit/long"
	"fad/queue"
)

// figures are sums over the seeds, each for a minute of random talk.
type figures struct {
	sim.Reach
	least            int
	talk, doubleTalk time.Duration
	help             sim.Reach // the emergencies alone
}

func (f *figures) timesTheLeast() float64 { return float64(f.Frames) / float64(f.least) }

func (f *figures) otherTalk() *sim.Reach {
	return &sim.Reach{Due: f.Due - f.help.Due, Played: f.Played - f.help.Played}
}

func (f *figures) String() string {
	return fmt.Sprintf("heard %.2f%% (emergencies %.2f%%, other talk %.2f%%), %.2f frames, least %.2f, %.2f times that; double talk %v of %.0f s",
		f.HeardPercent(), f.help.HeardPercent(), f.otherTalk().HeardPercent(), f.FramesForEachSpoken(),
		float64(f.least)/float64(f.Spoken), f.timesTheLeast(), f.doubleTalk, f.talk.Seconds())
}

func measure(where layout, options ...option) *figures {
	f := new(figures)
	for seed := range seeds() {
		f.add(start(where, seed, append(options, randomTalk)...))
	}
	return f
}

type situation struct{ talker, moves int }

func (f *figures) add(c *crew) {
	score := c.Judge()
	c.settle()
	before := *score

	least := map[situation]int{}
	isHelp := map[time.Duration]bool{} // by when it was spoken
	c.onSent = func(p sim.Packet) {
		now := situation{c.numberOf(p.From), c.moves}
		if least[now] == 0 {
			least[now] = c.links.fewestSenders(now.talker)
		}
		f.least += least[now]
		if p.From.Rank().Call == queue.Emergency {
			spokenAt, _ := p.SpokenAt()
			isHelp[spokenAt] = true
			f.help.Due += len(c.Radios) - 1
		}
	}
	c.Finish()

	for _, frames := range c.played {
		for _, p := range frames {
			if p.spokenAt > settled {
				f.Played++
			}
			if isHelp[p.spokenAt] {
				f.help.Played++
			}
		}
	}
	f.Spoken, f.Due, f.Frames = f.Spoken+c.reach.Spoken, f.Due+c.reach.Due, f.Frames+c.reach.Frames
	f.talk += score.Talk - before.Talk
	f.doubleTalk += score.DoubleTalk - before.DoubleTalk
}

// The target is 1.2 times the least possible number of frames, or 1.4 in one room.
func TestCleanLinksAreHeardAtLittleMoreThanTheLeastCost(t *testing.T) {
	holdTo(t, []cleanCase{
		{name: "room", where: room, timesTheLeast: 1.4},
		{name: "chain of 5", where: chain(5), timesTheLeast: 1.2},
		{name: "chain of 9", where: chain(9), timesTheLeast: 1.2},
		{name: "star", where: star, timesTheLeast: 1.2},
		{name: "two rooms", where: twoRooms, timesTheLeast: 1.2},
		{name: "floors", where: floors, timesTheLeast: 1.2},
		{name: "floors, 10 ms a hop", where: floors, hop: 10 * ms, timesTheLeast: 1.2},
	})
}

// These miss that target: by their upkeep, or by relays that cannot hear each other and so both send.
// The bounds are the measured figures, with a margin.
func TestOtherLayoutsCostMoreThanTheTarget(t *testing.T) {
	holdTo(t, []cleanCase{
		{name: "floors, 30 ms a hop", where: floors, hop: 30 * ms, timesTheLeast: 1.25},
		{name: "field", where: field, timesTheLeast: 1.28},
		{name: "ring", where: ring, timesTheLeast: 1.52},
		{name: "grid", where: grid, timesTheLeast: 2.17},
	})
}

type cleanCase struct {
	name          string
	where         layout
	hop           time.Duration // if not 2 ms
	timesTheLeast float64
}

// spread allows for the quick run, whose two seeds have less talk to share the upkeep. The targets are for 20 seeds.
func spread() float64 {
	if long.IsWanted() {
		return 0
	}
	return 0.01
}

func holdTo(t *testing.T, cases []cleanCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			f := measure(c.where, hopsOf(cmp.Or(c.hop, 2*ms)))
			t.Log(f)
			if f.HeardPercent() < 99.5 || f.timesTheLeast() > c.timesTheLeast+spread() || f.doubleTalk > 0 {
				t.Errorf("want 99.5%% heard, at most %v times the least, and no double talk", c.timesTheLeast)
			}
		})
	}
}

// This misses the target for frames: copies go after a radio that has left, until four of its hellos are missing.
func TestACrewThatWalksIsHeardWithNoDoubleTalk(t *testing.T) {
	t.Parallel()
	f := measure(walkedField)
	t.Log(f)
	if f.HeardPercent() < 99.5 || f.timesTheLeast() > 1.42 || f.doubleTalk > 0 {
		t.Error("want 99.5% heard, at most 1.42 times the least, and no double talk")
	}
}

func TestOnASlowChannelRelayingIsAheadOfFlooding(t *testing.T) {
	for name, where := range map[string]layout{"floors": floors, "field": field} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			relayed, flooded := measure(where, at1Mbit), measure(where, at1Mbit, overFlooding, withoutRelay)
			t.Log("relayed:", relayed)
			t.Log("flooded:", flooded)
			if relayed.HeardPercent() <= flooded.HeardPercent() || relayed.Frames >= flooded.Frames {
				t.Error("flooding is as good")
			}
			if relayed.help.HeardPercent() < relayed.otherTalk().HeardPercent() {
				t.Error("an emergency is heard less well than other talk")
			}
		})
	}
}

func TestNothingIsRelayedWhereAllHearEachOther(t *testing.T) {
	for seed := range seeds() {
		for name, c := range map[string]*crew{
			"one room":            start(room, seed, randomTalk),
			"floors over a mesh":  start(floors, seed, randomTalk, overFlooding),
			"a field over a mesh": start(field, seed, randomTalk, overFlooding),
		} {
			c.settle().wait(10 * time.Second)
			if c.copiesSent() > 0 || c.reach.Played == 0 {
				t.Errorf("%s, seed %d: %d copies, and %d frames played", name, seed, c.copiesSent(), c.reach.Played)
			}
		}
	}
}
