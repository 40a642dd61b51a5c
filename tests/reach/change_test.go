package reach

import (
	"slices"
	"testing"
	"time"

	"fad/internal/sim"
)

func (c *crew) press(r *sim.Radio)   { r.SetButton("the button", true) }
func (c *crew) release(r *sim.Radio) { r.SetButton("the button", false) }

func (c *crew) anyRadio() *sim.Radio { return c.Radios[c.random.IntN(len(c.Radios))] }

// aMoment lets a change fall anywhere between two hellos, and between two frames.
func (c *crew) aMoment() time.Duration { return time.Duration(c.random.Int64N(int64(2 * time.Second))) }

// busiestRelay is nil if each radio that relays is the only way to some other.
func (c *crew) busiestRelay() (busiest *sim.Radio) {
	for i, r := range c.Radios {
		if !r.Mic && c.copies[r] > c.copies[busiest] && c.links.areJoined(c.links.all()&^(1<<i)) {
			busiest = r
		}
	}
	return busiest
}

// gapsWhenARelayDies is the longest gap at any listener, for each seed.
func gapsWhenARelayDies(t *testing.T, where layout) (gaps []time.Duration) {
	t.Helper()
	for seed := 0; len(gaps) < seeds(); seed++ {
		if seed > 3*seeds() {
			t.Fatal("the layout has no relay to spare")
		}
		c := start(where, seed).settle()
		talker := c.anyRadio()
		c.press(talker)
		c.wait(time.Second + c.aMoment())
		dead, diedAt := c.busiestRelay(), c.Now()
		if dead == nil {
			continue
		}
		dead.Crash()
		c.wait(5 * time.Second)
		var longest time.Duration
		for _, r := range c.Radios {
			if r != talker && r != dead {
				longest = max(longest, c.longestGap(r, diedAt))
			}
		}
		gaps = append(gaps, longest)
	}
	return slices.Sorted(slices.Values(gaps))
}

func TestTheBusiestRelayDiesInAWord(t *testing.T) {
	for name, where := range map[string]layout{"floors": floors, "field": field, "ring": ring, "grid": grid} {
		gaps := gapsWhenARelayDies(t, where)
		t.Logf("%s: %v", name, gaps)
		if slices.Max(gaps) > 60*ms {
			t.Errorf("%s: a gap of %v", name, slices.Max(gaps))
		}
	}
}

func TestARadioOnAnotherFloorIsHeardWithinTwoSeconds(t *testing.T) {
	for _, walkerTalks := range []bool{true, false} {
		var longest time.Duration
		for seed := range 3 * seeds() {
			c := start(floors, seed).settle()
			walker := c.random.IntN(len(c.Radios))
			talker := c.Radios[walker]
			for !walkerTalks && talker == c.Radios[walker] {
				talker = c.anyRadio()
			}
			// Voice that breaks off shows a move early. Before a press, only the hellos do.
			if isInAWord := seed%2 == 0; isInAWord {
				c.press(talker)
			}
			c.wait(time.Second + c.aMoment())

			floorOf := func(radio int) int {
				if radio == walker {
					return (radio/3 + 1 + seed%3) % 4
				}
				return radio / 3
			}
			c.arrange(linksOf(len(c.Radios), func(a, b int) bool { return onNearFloors(floorOf(a), floorOf(b)) }))
			movedAt := c.Now()
			c.press(talker)
			c.wait(5 * time.Second)
			for _, r := range c.Radios {
				if r != talker {
					longest = max(longest, c.longestGap(r, movedAt))
				}
			}
		}
		t.Logf("the walker talks: %v; longest gap %v", walkerTalks, longest)
		if longest > 2*time.Second {
			t.Errorf("the walker talks: %v; a gap of %v", walkerTalks, longest)
		}
	}
}

func TestRelayingIsAtItsBestAfterTwelveSeconds(t *testing.T) {
	for name, where := range map[string]layout{"chain": chain(5), "floors": floors, "field": field} {
		var early, late sim.Reach
		for seed := range seeds() {
			c := start(where, seed).settle()
			talker := c.anyRadio()
			for _, sum := range []*sim.Reach{&early, &late} {
				*c.reach = *sum
				c.press(talker)
				c.wait(5 * time.Second)
				c.release(talker)
				c.wait(200 * ms)
				*sum = *c.reach
				c.wait(40 * time.Second)
			}
		}
		t.Logf("%s: %.2f%% heard at %.2f frames, and later %.2f%% at %.2f", name,
			early.HeardPercent(), early.FramesForEachSpoken(), late.HeardPercent(), late.FramesForEachSpoken())
		if early.HeardPercent() < 99.5 || early.FramesForEachSpoken() > 1.03*late.FramesForEachSpoken() {
			t.Errorf("%s: it is better later", name)
		}
	}
}
