package press

import (
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio/channel"
)

// Source is something that can hold the push-to-talk button down.
type Source struct {
	Kind SourceKind
	Name string // for a person, and different for each source
}

// SourceKind tells sources apart by what can take them away.
type SourceKind uint8

// The kinds of source.
const (
	Command    SourceKind = iota // `press`, until `release`
	Connection                   // `hold`, until its connection closes
	Device
)

// FromCommand is the source of the commands `press` and `release`.
var FromCommand = Source{Command, "the press command"}

// Destination is where a press is meant to be heard: in a channel, or nowhere for a reason.
type Destination struct {
	Channel channel.Channel
	Refusal string
}

// hold is a source that is down.
type hold struct {
	Source
	counts  bool // false once a fresh press has taken the place of its own
	stuck   bool // it has been down for all of the talk time
	latched bool // a click began it, so no finger holds it
}

func (h hold) isLatched() bool { return h.latched }

// Down says that a source has gone down. It joins a press that stands, if both are meant for the same channel.
func (u *User) Down(s Source, to Destination) {
	if slices.ContainsFunc(u.holds, func(h hold) bool { return h.Source == s }) {
		return
	}
	last := u.press
	isForSameAudience := last.audience == to.Channel
	if last.stands() && isForSameAudience {
		u.holds = append(u.holds, hold{Source: s, counts: true})
		if last.phase == Asking && last.answer.HeardNo { // a no from before a click must not undo the click
			last.ask()
		}
		return
	}
	if !isForSameAudience || last.wouldOverrun() {
		last.giveWay()
	}
	if len(u.holds) == 0 {
		u.driver.Report(event.OfButton(true))
	}
	u.holds = slices.DeleteFunc(u.holds, hold.isLatched)
	// A source that is still down from an earlier press may be stuck. It must not keep this press going.
	for i := range u.holds {
		u.holds[i].counts = false
	}
	u.holds = append(u.holds, hold{Source: s, counts: true})
	u.Microphone.forgive()
	u.begin(to)
}

// wouldOverrun reports whether a press is finishing, and has more speech left than talk time.
func (p *Press) wouldOverrun() bool {
	return p.phase == Finishing && p.talkTime.endsWithin(p.driver.Now(), p.speech.kept.Length())
}

// giveWay leaves nothing of a press behind for one that is meant for others.
func (p *Press) giveWay() {
	switch {
	case p.phase == Finishing:
		p.drop(speechIsLost)
	case p.stands() || p.audience != nil && p.audience.Answer().HasPlace:
		p.withdraw(Idle)
		p.tell(dropped("a new press talks elsewhere"))
	}
}

// begin makes a new Press. All that it can take over is the talk burst of one that is finishing, for the same audience.
func (u *User) begin(to Destination) {
	last, p := u.press, u.newPress()
	u.press, p.audience = p, to.Channel
	if last.phase == Finishing {
		p.phase, p.answer, p.speech = Asking, last.answer, last.speech
	}
	if to.Channel != nil {
		p.ask()
		return
	}
	p.phase = Refused
	p.tell(arbiter.Notice{Kind: arbiter.Denied, Reject: wire.Reject{Cause: wire.DenyReceiveOnly, Phrase: to.Refusal}})
}

// Up says that sources have come up or gone away, at a time that a stall may have left in the past.
func (u *User) Up(at time.Duration, which func(Source) bool) {
	u.release(at, func(h hold) bool { return which(h.Source) })
}

// Click says that a toggle button has gone down. It ends a latched press, whichever button began it, or else starts one.
func (u *User) Click(at time.Duration, s Source, to Destination) {
	if slices.ContainsFunc(u.holds, hold.isLatched) {
		u.release(at, hold.isLatched)
		return
	}
	u.Down(s, to)
	for i, h := range u.holds {
		u.holds[i].latched = h.Source == s
	}
}

func (u *User) release(at time.Duration, which func(hold) bool) {
	if !slices.ContainsFunc(u.holds, which) {
		return
	}
	u.holds = slices.DeleteFunc(u.holds, which)
	if len(u.holds) == 0 {
		u.driver.Report(event.OfButton(false))
	}
	if !slices.ContainsFunc(u.holds, func(h hold) bool { return h.counts }) {
		u.press.release(at)
	}
}

// followButtons marks the sources that have outlasted the talk time, and lets go of a latch at the first no.
// A held button may wait out a fault or a refusal, since the finger shows that its user still wants to talk. A latch
// shows nothing, so it must not open the microphone later.
func (u *User) followButtons() {
	p := u.press
	for i, h := range u.holds {
		u.holds[i].stuck = h.stuck || h.counts && p.phase == Spent
	}
	goesOn := p.phase == Asking && !p.answer.HeardNo
	if goesOn || !slices.ContainsFunc(u.holds, hold.isLatched) {
		return
	}
	if p.phase == Asking {
		p.speech.discard()
	}
	wasWaiting := p.phase == Waiting
	u.release(u.driver.Now(), hold.isLatched)
	if wasWaiting && p.phase == Idle { // the last cue told the user to wait
		p.tell(dropped(p.hindrance()))
	}
}

func (u *User) isOnlyLatched() bool {
	isFinger := func(h hold) bool { return h.counts && !h.latched }
	return slices.ContainsFunc(u.holds, hold.isLatched) && !slices.ContainsFunc(u.holds, isFinger)
}

// IsHolding reports whether any source is down.
func (u *User) IsHolding() bool { return len(u.holds) > 0 }

// Problems names the sources that may be stuck.
func (u *User) Problems() (problems []string) {
	for _, h := range u.holds {
		if h.stuck {
			problems = append(problems, h.Name+" is still down after the talk time, and is ignored until it is released: is it stuck?")
		}
	}
	return problems
}
