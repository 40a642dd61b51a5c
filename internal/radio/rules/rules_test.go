package rules

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

const ms = time.Millisecond

var (
	seeds       = flag.Uint64("seeds", 400, "how many seeds to run")
	firstSeed   = flag.Uint64("from", 0, "the first seed")
	stories     = flag.Int("stories", 1, "how many failures of each check to tell")
	showPackets = flag.Bool("packets", false, "put floor and call messages into a failure's story")
)

// A check is one promise, which fails by itself.
type check string

const (
	needsButton   check = "voice was spoken with the button down"
	needsFloor    check = "voice leaves only with the floor"
	copiesOwn     check = "a copy is of its own burst's voice"
	isFresh       check = "voice is not stale"
	keepsAudience check = "voice reaches only its press's audience"
	keepsTalkTime check = "a press has no more than the talk time"
	isTold        check = "a held button is not ignored"
	helpIsHeard   check = "an emergency is heard once the trouble has passed"
	alertStays    check = "an alert stays on the air"
	alertLocates  check = "an alert has the last location"
	alertEnds     check = "an alert ends where it was raised"
	relaysTruly   check = "a relay passes on only its group's fresh packets"
	isDrivable    check = "messages fit and deadlines lie ahead"
)

var checks = []check{
	needsButton, needsFloor, copiesOwn, isFresh, keepsAudience, keepsTalkTime, isTold, helpIsHeard, alertStays, alertLocates, alertEnds, isDrivable,
	relaysTruly,
}

// A breach is the first time in a run that a check has failed.
type breach struct {
	by   *user
	at   time.Duration
	what string
}

func TestTheThreeRules(t *testing.T) {
	failed := map[check][]uint64{}
	judged := map[check]int{}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		c := newCrew(seed)
		c.play(t, c.script())
		for _, name := range checks {
			judged[name] += c.judged[name]
			if c.breaches[name] != nil {
				failed[name] = append(failed[name], seed)
			}
		}
	}
	for _, name := range checks {
		t.Run(string(name), func(t *testing.T) {
			const enoughSeeds, mostListed = 100, 12
			if judged[name] == 0 && *seeds >= enoughSeeds {
				t.Error("no run came to this check")
			}
			bad := failed[name]
			if len(bad) > 0 {
				t.Errorf("%d of %d seeds fail: %v", len(bad), *seeds, bad[:min(len(bad), mostListed)])
			}
			for _, seed := range bad[:min(len(bad), *stories)] {
				t.Log(shortestStory(t, seed, name))
			}
		})
	}
}

// shortestStory leaves out each step without which the check still fails, and tells what remains.
func shortestStory(t *testing.T, seed uint64, name check) string {
	replay := func(without []int) *crew {
		c := newCrew(seed)
		c.keepsStory = true
		steps := c.script()
		for _, i := range without {
			steps[i].do = nil
		}
		c.play(t, steps)
		return c
	}
	var needless []int
	for range 2 { // a step may be needed only for the sake of one that goes later
		for i := range slices.Backward(newCrew(seed).script()) {
			if !slices.Contains(needless, i) && replay(append(needless, i)).breaches[name] != nil {
				needless = append(needless, i)
			}
		}
	}
	c := replay(needless)
	b := c.breaches[name]
	var story strings.Builder
	fmt.Fprintf(&story, "seed %d, with %v; %s has %s\n", seed, c.features, b.by.Name, b.by.equipment())
	for _, l := range c.story {
		if l.at <= b.at && (l.of == nil || l.of == b.by) {
			fmt.Fprintf(&story, "%7.3f  %s\n", l.at.Seconds(), l.text)
		}
	}
	fmt.Fprintf(&story, "%7.3f  BUT %s %s", b.at.Seconds(), b.by.Name, b.what)
	return story.String()
}

// A line of a story is told only if its user is the one at fault. A line with no user is always told.
type line struct {
	of   *user
	at   time.Duration
	text string
}

func (c *crew) tell(of *user, format string, args ...any) {
	if c.keepsStory {
		c.story = append(c.story, line{of, c.Now(), fmt.Sprintf(format, args...)})
	}
}

// holds counts a check as made, and reports whether there is nothing new to say of it.
func (u *user) holds(name check, isKept bool) bool {
	u.crew.judged[name]++
	return isKept || u.crew.breaches[name] != nil
}

func (u *user) breaks(name check, format string, args ...any) {
	u.crew.breaches[name] = &breach{u, u.crew.Now(), fmt.Sprintf(format, args...)}
}
