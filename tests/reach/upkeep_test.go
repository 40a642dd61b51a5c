package reach

import (
	"slices"
	"testing"
	"time"

	"fad/internal/event"
	"fad/internal/radio/driver"
	"fad/internal/radio/presence"
	"fad/internal/sim"
)

// reportersWithin has the sender of each report in the next span of time: of those that stay near, or of the others.
func (c *crew) reportersWithin(span time.Duration, staysNear bool) (senders []*sim.Radio) {
	c.OnPacket = func(p sim.Packet) {
		c.see(p)
		if report, ok := presence.Parse(p.Bytes); ok && p.Link == driver.Reports && report.StaysNear() == staysNear {
			senders = append(senders, p.From)
		}
	}
	c.wait(span)
	c.OnPacket = c.see
	return senders
}

func TestOnlyARadioThatIsNewIntroducesItselfInTheQueue(t *testing.T) {
	for seed := range seeds() {
		c := start(chain(4), seed).settle()
		known, restarted := c.Radios[2], c.Radios[3]
		c.press(c.Radios[0])
		reportsOnceQueued := func(r *sim.Radio) int {
			c.press(r)
			return len(slices.DeleteFunc(c.reportersWithin(time.Second, false), func(other *sim.Radio) bool { return other != r }))
		}
		c.wait(time.Second)
		if reports := reportsOnceQueued(known); reports > 1 {
			t.Errorf("seed %d: a radio that all know sends %d reports", seed, reports)
		}
		restarted.Crash()
		restarted.Restart(77)
		c.wait(time.Second)
		if reports := reportsOnceQueued(restarted); reports < 3 {
			t.Errorf("seed %d: a radio that has just started sends %d reports", seed, reports)
		}
	}
}

func TestOneNeighbourConfirmsATalkerUnaskedAndAnotherTakesOver(t *testing.T) {
	for seed := range seeds() {
		c := start(room, seed).settle()
		c.Observe(func(e event.Event) {
			if e.Kind == event.Unheard {
				t.Errorf("seed %d: %s is told that nobody hears", seed, e.Radio)
			}
		})
		talker := c.anyRadio()
		c.press(talker)
		for range 3 {
			c.wait(2 * time.Second)
			senders := c.reportersWithin(5*time.Second, true)
			reports := len(senders)
			if senders = slices.Compact(senders); len(senders) != 1 || senders[0] == talker || reports > 15 {
				t.Fatalf("seed %d: %d reports in 5 s, and their sender changes %d times", seed, reports, len(senders)-1)
			}
			senders[0].Crash()
		}
	}
}
