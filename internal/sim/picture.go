package sim

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fad/internal/event"
	"fad/internal/radio/driver"
	"fad/queue"
)

// A picture is kept in pixels and has few lanes, so that its size has a bound whatever the scenario.
const (
	plotWidth = 760
	maxLanes  = 16
)

// ink is one kind of thing that a lane shows. A later one is drawn over an earlier one.
type ink int

const (
	inkOff ink = iota
	inkHeld
	inkWaited
	inkMissedHelp
	inkHeardHelp
	inkDeadAir
	inkTalked
	inkCollision
	inkEmergency
	inkCutOff
	inkCrash
	inks
)

// lane is one line of a picture.
type lane struct {
	name    string
	painted [inks][plotWidth]bool
	unheard [plotWidth]string // whom the radio cannot hear
}

// Picture is the timeline of one play, for WriteSVG. It is whole once the play has finished.
type Picture struct {
	play    *Play
	score   *Score
	reach   *Reach
	presses *timeline
	lanes   []*lane
	laneOf  map[*Radio]*lane
	channel lane // all radios together

	talkers     []*Radio
	buttonsDown int
	airSince    time.Duration
	rangeSince  time.Duration
	since       map[condition]time.Duration
	helpSpoken  []time.Duration // when the last frames of an emergency were
}

// condition is something that holds for a radio from one event to another.
type condition struct {
	radio *Radio
	ink   ink
}

// Draw records the play for a picture. Call it before the play runs.
func (p *Play) Draw() *Picture {
	pic := &Picture{
		play: p, score: p.Judge(), reach: p.Listen(), presses: newTimeline(p), channel: lane{name: "on the air"},
		laneOf: map[*Radio]*lane{}, since: map[condition]time.Duration{},
	}
	for i, r := range p.Radios {
		switch {
		case i < pic.ownLanes():
			pic.lanes = append(pic.lanes, &lane{name: r.Name})
		case i == pic.ownLanes():
			pic.lanes = append(pic.lanes, &lane{name: fmt.Sprintf("%d others", len(p.Radios)-i)})
		}
		pic.laneOf[r] = pic.lanes[len(pic.lanes)-1]
	}
	p.Observe(pic.presses.see)
	p.Observe(pic.see)
	p.packetObservers = append(p.packetObservers, pic.seeVoice)
	return pic
}

// Picture plays the scenario for its picture alone.
func (sc *Scenario) Picture() *Picture {
	play := sc.Start()
	pic := play.Draw()
	play.Finish()
	return pic
}

// ownLanes is how many radios have a lane to themselves. The rest share the last.
func (pic *Picture) ownLanes() int {
	if len(pic.play.Radios) > maxLanes {
		return maxLanes - 1
	}
	return len(pic.play.Radios)
}

// rangeChangers can change who hears whom. A radio that crashes may have been a relay.
var rangeChangers = []Action{Partition, Deafen, Heal, LinkDown, LinkUp, Crash, Boot}

// see relies on an action being reported before it takes effect.
func (pic *Picture) see(e event.Event) {
	pic.paintAir()
	r := pic.play.byName[e.Radio]
	if slices.Contains(rangeChangers, Action(e.Kind)) {
		pic.paintRange()
	}
	switch e.Kind {
	case event.Button:
		if *e.Pressed {
			pic.buttonsDown++
		} else {
			pic.buttonsDown--
		}
	case event.Mic:
		pic.talkers = slices.DeleteFunc(pic.talkers, func(talker *Radio) bool { return talker == r })
		if *e.Open {
			pic.talkers = append(pic.talkers, r)
		}
	case event.Call:
		pic.set(condition{r, inkEmergency}, e.Call == queue.Emergency.String())
	case event.Kind(Crash):
		pic.laneOf[r].painted[inkCrash][pic.column(pic.play.Now())] = true
		pic.set(condition{r, inkEmergency}, false)
		pic.set(condition{r, inkOff}, true)
	case event.Kind(Boot):
		pic.set(condition{r, inkEmergency}, false)
		pic.set(condition{r, inkOff}, false)
	case event.Kind(Stall), event.Kind(Resume):
		pic.set(condition{r, inkOff}, e.Kind == event.Kind(Stall) || r.core == nil)
	}
}

// seeVoice paints each frame of an emergency as missed by all listeners, and over that as heard by each who plays it.
func (pic *Picture) seeVoice(p Packet) {
	const remembered = 100
	spokenAt, isVoice := p.SpokenAt()
	frame := span{spokenAt, spokenAt + VoiceFrame}
	switch {
	case !isVoice:
	case p.To.IsValid() && p.From.Rank().Call == queue.Emergency:
		pic.helpSpoken = append(pic.helpSpoken[max(len(pic.helpSpoken)-remembered, 0):], spokenAt)
		for _, listener := range listenersOf(p) {
			pic.paint(pic.laneOf[listener], inkMissedHelp, frame)
		}
	case p.Link == driver.Player && slices.Contains(pic.helpSpoken, spokenAt):
		pic.paint(pic.laneOf[p.From], inkHeardHelp, frame)
	}
}

func (pic *Picture) set(c condition, holds bool) {
	began, held := pic.since[c]
	switch {
	case holds && !held:
		pic.since[c] = pic.play.Now()
	case held && !holds:
		pic.paint(pic.laneOf[c.radio], c.ink, span{began, pic.play.Now()})
		delete(pic.since, c)
	}
}

// paintAir paints who has talked since the last event.
func (pic *Picture) paintAir() {
	past := span{pic.airSince, pic.play.Now()}
	if past.from == past.to {
		return
	}
	pic.airSince = past.to
	if pic.buttonsDown > 0 && len(pic.talkers) == 0 {
		pic.paint(&pic.channel, inkDeadAir, past)
	}
	for _, talker := range pic.talkers {
		with := inkTalked
		if pic.play.collides(talker, pic.talkers) {
			with = inkCollision
		}
		pic.paint(pic.laneOf[talker], with, past)
		pic.paint(&pic.channel, with, past)
	}
}

// paintRange paints who has been cut off since the range last changed.
func (pic *Picture) paintRange() {
	first, end := pic.columns(span{pic.rangeSince, pic.play.Now()})
	pic.rangeSince = pic.play.Now()
	for _, r := range pic.play.Radios[:pic.ownLanes()] {
		l, unheard := pic.laneOf[r], pic.unheardBy(r)
		for x := first; x < end && unheard != ""; x++ {
			l.painted[inkCutOff][x], l.unheard[x] = true, unheard
		}
	}
}

func (pic *Picture) unheardBy(listener *Radio) string {
	const mostNames = 3
	var names []string
	for _, sender := range pic.play.Radios {
		linksAreUp := !listener.noLink && !sender.noLink
		isHeard := linksAreUp && pic.play.isWithinEarshot(sender, listener) && !pic.play.air.isDeaf(listener, sender)
		if sender != listener && !isHeard {
			names = append(names, shorten(sender.Name))
		}
	}
	switch {
	case len(names) > 1 && len(names) == len(pic.play.Radios)-1:
		return "anyone"
	case len(names) > mostNames:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:mostNames-1], ", "), len(names)-(mostNames-1))
	}
	return strings.Join(names, ", ")
}

// finish paints what still holds at the end, and the presses.
func (pic *Picture) finish() {
	pic.paintAir()
	pic.paintRange()
	for c := range pic.since {
		pic.set(c, false)
	}
	for _, h := range pic.presses.holds {
		l, silentSince := pic.laneOf[pic.play.byName[h.radio]], h.from
		for _, talk := range h.talks {
			pic.paint(l, inkWaited, span{silentSince, talk.from})
			silentSince = talk.to
		}
		pic.paint(l, inkHeld, span{silentSince, h.to})
	}
}

func (pic *Picture) paint(l *lane, with ink, s span) {
	first, end := pic.columns(s)
	for x := first; x < end; x++ {
		l.painted[with][x] = true
	}
}

// columns gives the shortest span a whole pixel, so that no collision is too brief to show.
func (pic *Picture) columns(s span) (first, end int) {
	if s.to <= s.from {
		return 0, 0
	}
	return pic.column(s.from), pic.column(s.to-1) + 1
}

func (pic *Picture) column(at time.Duration) int {
	return min(int(at*plotWidth/pic.play.Scenario.Duration), plotWidth-1)
}
