package rules

import (
	"math"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/participant"
	"fad/internal/radio/press"
	"fad/queue"
)

// Rule 2, and the presses that rule 1 is judged by.

const (
	firstCueWithin = 1500 * ms
	nextCueWithin  = 3 * time.Second
	never          = time.Duration(math.MaxInt64)
)

// A push is a press as its user knows it. It lasts from a button going down until the last one that belongs to it comes up.
type push struct {
	from, until time.Duration
	legs        []leg
	isRefused   bool // its user has been told no, and nothing since
	isSpent     bool // its user has been told that talk time is up

	sent             time.Duration // of voice
	onMesh, onServer bool
}

// A leg is a part of a press with one audience. Only the user's own call for help begins another.
type leg struct {
	from    time.Duration
	allowed []audience // its first voice leaves only one
}

type latch uint8

const (
	unlatched latch = iota
	latched
	mayBeLatched // the cues leave it open
)

// hand is the buttons, as the radio has been told of them.
type hand struct {
	presses []*push
	press   *push    // the last, while it lasts
	held    []string // the buttons that belong to it
	stuck   []string // buttons that are down from a press before it
	latch   latch
	joiner  joiner

	endSeenAt time.Duration // of the last press, by the radio
	cueDue    time.Duration
	heardNo   bool // in this instant
	wasQueued bool // in this press, and has since asked anew
	isQueued  bool
}

// A joiner is the last button that went down during a press. If it is meant for others, it begins a press of its own.
type joiner struct {
	at      time.Duration
	button  string
	allowed []audience
}

var toggle = press.Source{Kind: press.Device, Name: "toggle"}

func (u *user) setButton(name string, down bool) {
	u.move(name, down, u.crew.Now())
	u.input(func(core *radio.Radio, now time.Duration) {
		isThis := func(other string) bool { return other == name }
		switch {
		case !down:
			u.held, u.stuck = slices.DeleteFunc(u.held, isThis), slices.DeleteFunc(u.stuck, isThis)
			u.endPressIfAllAreUp()
		case !slices.Contains(u.held, name) && !slices.Contains(u.stuck, name):
			u.beginPress(name)
			u.held = append(u.held, name)
		}
		core.SetButton(now, press.Source{Kind: press.Device, Name: name}, down)
	})
}

func (u *user) click() {
	u.move(toggle.Name, false, u.crew.Now())
	u.input(func(core *radio.Radio, now time.Duration) {
		was := u.latch
		if was == unlatched {
			u.beginPress(toggle.Name)
			u.latch = latched
			if len(u.held) > 0 && !u.hasFloor { // it ends without a word if the press waits
				u.latch = mayBeLatched
			}
		} else {
			u.latch = unlatched
			u.endPressIfAllAreUp()
		}
		if was == mayBeLatched { // a click could do either
			core.SetButton(now, toggle, false)
		} else {
			core.Click(now, toggle)
		}
	})
}

func (u *user) withdraw() {
	u.input(func(core *radio.Radio, now time.Duration) {
		u.isQueued = false
		u.refuse()
		core.Withdraw(now)
	})
}

// beginPress is for a button that goes down. It joins a press that has not been told no.
func (u *user) beginPress(name string) {
	last, allowed := u.press, u.audiences()
	switch {
	case last == nil:
	case last.isSpent:
		u.held, u.stuck = nil, append(u.stuck, u.held...)
	case last.isRefused || len(u.held) == 0 && u.latch == mayBeLatched:
		// The radio may still take the old press as standing, so the old buttons and the old audience stay allowed.
		if u.latch == mayBeLatched {
			allowed = append(allowed, last.legs[len(last.legs)-1].allowed...)
		} else {
			u.held, u.stuck = nil, append(u.stuck, u.held...)
		}
	default:
		u.joiner = joiner{u.crew.Now(), name, allowed}
		return
	}
	u.startPress(allowed)
}

// giveWay is for a button that has not joined the press after all: its user is told that the press has been dropped.
func (u *user) giveWay() {
	j := u.joiner
	isJoiner := func(name string) bool { return name == j.button }
	u.stuck = append(u.stuck, slices.DeleteFunc(slices.Clone(u.held), isJoiner)...)
	u.held = slices.DeleteFunc(u.held, func(name string) bool { return !isJoiner(name) })
	u.latch, u.joiner = unlatched, joiner{}
	if j.button == toggle.Name {
		u.latch = latched
	}
	u.startPress(j.allowed)
}

func (u *user) startPress(allowed []audience) {
	u.endPress()
	u.press = &push{from: u.actedAt, until: never, legs: []leg{{u.actedAt, allowed}}}
	u.presses = append(u.presses, u.press)
	u.cueDue, u.wasQueued = u.crew.Now()+firstCueWithin, false
}

func (u *user) endPressIfAllAreUp() {
	if len(u.held) == 0 && u.latch == unlatched {
		u.endPress()
		u.isQueued = u.isQueued && u.Group().Floor.PressAgain
	}
}

func (u *user) endPress() {
	if u.press != nil {
		u.press.until, u.press, u.endSeenAt = u.actedAt, nil, u.crew.Now()
	}
}

// noteUrgency is for a switch of the user's. A call for help takes the press to the selected group, and asks anew.
func (u *user) noteUrgency(was queue.CallType, isRaised bool) {
	p := u.press
	if p == nil || !isRaised {
		return
	}
	next, hasRisen := leg{u.actedAt, u.audiences()}, u.urgency() > was
	if !hasRisen || u.mayBeOwnEmergency {
		next.allowed = append(next.allowed, p.legs[len(p.legs)-1].allowed...)
	}
	p.legs = append(p.legs, next)
	if hasRisen && p.isRefused {
		p.isRefused, u.cueDue = false, u.crew.Now()+firstCueWithin
	}
}

func (u *user) notePressCue(e event.Event) {
	now := u.crew.Now()
	switch arbiter.NoticeKind(e.Kind) {
	case arbiter.NoticeKind(event.Mic):
		u.noteFloorCue()
		u.isQueued = false
		u.goesOn(now + firstCueWithin)
	case arbiter.InQueue:
		u.isQueued = true
		u.goesOn(now + firstCueWithin)
	case arbiter.NoticeKind(event.Waiting):
		if !u.holds(isTold, e.Reason != "") {
			u.breaks(isTold, "is told to wait, but not why")
		}
		u.isQueued = false
		u.goesOn(now + nextCueWithin)
		if u.latch == latched && len(u.held) > 0 { // a latch may end without a word while a finger holds the press
			u.latch = mayBeLatched
		}
	case participant.OffNetwork, participant.OnNetwork:
		u.leaveQueue()
	case arbiter.Denied, arbiter.Dropped, arbiter.Preempted, participant.Revoked, arbiter.TimeUp:
		u.isQueued, u.hasFloor = false, false
		u.noteNo(e)
	}
}

func (u *user) noteNo(e event.Event) {
	p, now, kind := u.press, u.crew.Now(), arbiter.NoticeKind(e.Kind)
	if isOfLastPress := e.Reason == "not all that was spoken has been sent"; p == nil || isOfLastPress {
		return
	}
	if kind == arbiter.Dropped && e.Reason == "a new press talks elsewhere" {
		if u.joiner.at == now {
			u.giveWay()
		}
		return
	}
	p.isSpent = p.isSpent || kind == arbiter.TimeUp
	u.heardNo = true
	u.crew.At(now, u.takeNo)
}

// takeNo makes a no final, unless a cue of the same instant has shown that the press goes on.
func (u *user) takeNo() {
	if u.heardNo {
		u.heardNo, u.actedAt = false, u.crew.Now()
		u.refuse()
	}
}

// refuse notes a no, which also ends a latch.
func (u *user) refuse() {
	if u.press != nil {
		u.press.isRefused, u.latch = true, unlatched
		u.endPressIfAllAreUp()
	}
}

// goesOn is for a sign that the press is alive, which is good until a time.
func (u *user) goesOn(until time.Duration) {
	u.cueDue, u.heardNo, u.wasQueued = until, false, false
	if u.press != nil {
		u.press.isRefused = false
	}
}

func (u *user) leaveQueue() {
	if u.isQueued {
		u.isQueued, u.wasQueued, u.cueDue = false, true, u.crew.Now()+firstCueWithin
	}
}

// notePlace is for a message that gives the radio a place in a queue. One who gets a place back needs no new cue.
func (u *user) notePlace(m *wire.Message) {
	hasPlace := m.Type == wire.QueuePositionInfo && m.QueueInfo.Value.Position != wire.NotQueued
	u.isQueued = u.isQueued || u.wasQueued && hasPlace
}

func (u *user) judgeSilence() {
	p := u.press
	isHeld := p != nil && (len(u.held) > 0 || u.latch == latched)
	if !isHeld || p.isRefused || p.isSpent || u.isQueued || u.Stalled() {
		return
	}
	if !u.holds(isTold, u.crew.Now() <= u.cueDue) {
		u.breaks(isTold, "holds the button, neither talks nor is queued, and hears no cue")
	}
}
