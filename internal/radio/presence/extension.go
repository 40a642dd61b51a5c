package presence

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
)

// extension is what RTCP has no field for. It travels as words of the form name=number in an SDES PRIV item
// (RFC 3550 clause 6.5.8). A reader skips the words that it does not know.
type extension struct {
	sequence    uint16
	inRange     int  // how many peers the sender hears; it may have blocks for fewer
	odds        int  // one hearer in so many is to answer; 0 if it does not ask
	talks       bool // only those who hear its voice are to answer
	isExtra     bool // it is no regular report
	staysNear   bool // it is not to be relayed
	holdsButton bool
	floorPort   uint16
	timers      timerValues
	complaints  complaints
	position    wire.Optional[position]
	battery     wire.Optional[int]
}

// extensionPrefix has its length before it.
const extensionPrefix = "\x03fad"

// timerNames are the timers and counters that radios rely on each other to share, by their keys in the config.
var timerNames = [...]string{"t201", "t203", "t205", "t233", "c201", "c205"}

// timerValues are in the order of timerNames. Times are in milliseconds, and 0 is not told.
type timerValues [len(timerNames)]uint32

func valuesOf(t arbiter.Timers) timerValues {
	ms := func(d time.Duration) uint32 { return uint32(d.Milliseconds()) }
	return timerValues{ms(t.T201), ms(t.T203), ms(t.T205), ms(t.T233), uint32(t.C201), uint32(t.C205)}
}

func (e extension) text() string {
	text := fmt.Appendf(nil, "%sseq=%d peers=%d floor=%d", extensionPrefix, e.sequence, e.inRange, e.floorPort)
	for i, name := range timerNames {
		text = fmt.Appendf(text, " %s=%d", name, e.timers[i])
	}
	addIf := func(holds bool, word string) {
		if holds {
			text = append(text, " "+word...)
		}
	}
	addIf(e.holdsButton, "holds=1")
	addIf(e.isExtra, "extra=1")
	addIf(e.staysNear, "near=1")
	addIf(e.talks, "talks=1")
	addIf(e.odds > 0, "ask="+strconv.Itoa(e.odds))
	if e.position.Present {
		text = append(text, " "+e.position.Value.word()...)
	}
	addIf(e.battery.Present, "battery="+strconv.Itoa(e.battery.Value))
	for _, c := range e.complaints {
		if c.loss.NeedsCopies() {
			addIf(len(text)+1+len(c.word()) <= longestItem, c.word())
		}
	}
	return string(text)
}

func parseExtension(text string) (e extension, ok bool) {
	words, ok := strings.CutPrefix(text, extensionPrefix)
	if !ok {
		return e, false
	}
	for word := range strings.FieldsSeq(words) {
		name, digits, _ := strings.Cut(word, "=")
		switch number, err := strconv.ParseUint(digits, 10, 31); {
		case err == nil:
			e.set(name, uint32(number))
		case name == "lost":
			e.complaints.read(word)
		case name == "pos":
			e.position = readPosition(word)
		}
	}
	return e, true
}

func (e *extension) set(name string, number uint32) {
	switch name {
	case "seq":
		e.sequence = uint16(number)
	case "peers":
		e.inRange = int(number)
	case "floor":
		e.floorPort = uint16(number)
	case "holds":
		e.holdsButton = number == 1
	case "extra":
		e.isExtra = number == 1
	case "near":
		e.staysNear = number == 1
	case "battery":
		e.battery = wire.Some(int(min(number, 100)))
	case "talks":
		e.talks = number == 1
	case "ask":
		e.odds = int(number)
	}
	for i, timer := range timerNames {
		if name == timer {
			e.timers[i] = number
		}
	}
}
