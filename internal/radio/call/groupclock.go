package call

import (
	"time"

	"fad/internal/radio/call/monp"
)

// Timers run on the radio's own steady time. The wall clock only labels calls and changes for other radios.
const (
	earliestSetClock monp.UnixTime = 1577836800 // 2020: a clock before this has not been set
	unsetClockLabel  monp.UnixTime = 4102444800 // 2100
	lastLabel        monp.UnixTime = 1<<40 - 1
)

// clockLabel is the time that this radio puts in a message.
//
// A standard radio takes a time's age from its limits. To it, a call of 1970 wins every merge and has already expired,
// and so has an emergency. A time in the future does neither harm, so a clock that is not set gives one.
func (g *Group) clockLabel() monp.UnixTime {
	wall := g.host.WallClock()
	if wall < earliestSetClock || wall > lastLabel/2 {
		return unsetClockLabel
	}
	return wall
}

// timeLeft is TFG6, TFG13 or TFG14 (clauses 10.2.2.4.1.2 and 10.2.3.4.1). What seems expired, or yet to start, shows
// that a clock is wrong, and gets a whole life.
func (g *Group) timeLeft(life time.Duration, start monp.UnixTime) time.Duration {
	age := g.host.WallClock() - start
	if age < 0 || age >= wholeSeconds(life) {
		return life
	}
	return life - time.Duration(age)*time.Second
}

func wholeSeconds(d time.Duration) monp.UnixTime { return monp.UnixTime(d / time.Second) }
