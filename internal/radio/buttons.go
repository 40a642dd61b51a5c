package radio

import (
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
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

// PressCommand is the source of the commands `press` and `release`.
var PressCommand = Source{Command, "the press command"}

// hold is a source that is down.
type hold struct {
	Source
	counts  bool // false once a fresh press has taken the place of its own, which had ended
	stuck   bool // it has been down for all of the talk time
	latched bool // a click began it, so no finger holds it
}

// SetButton says that a source has gone down or come up.
func (r *Radio) SetButton(now time.Duration, s Source, down bool) {
	r.advance(now)
	if down {
		r.press(s)
	} else {
		r.release(func(h hold) bool { return h.Source == s })
	}
	r.settle()
}

// ReleaseAll lets go of the sources of one kind, which have gone away.
func (r *Radio) ReleaseAll(now time.Duration, kind SourceKind) {
	r.advance(now)
	r.release(func(h hold) bool { return h.Kind == kind })
	r.settle()
}

// Click says that a toggle button has gone down. It ends a latched press, whichever button began it, or else starts one.
func (r *Radio) Click(now time.Duration, s Source) {
	r.advance(now)
	if slices.ContainsFunc(r.user.holds, hold.isLatched) {
		r.release(hold.isLatched)
	} else {
		r.press(s)
		for i, h := range r.user.holds {
			r.user.holds[i].latched = h.Source == s
		}
	}
	r.settle()
}

func (h hold) isLatched() bool { return h.latched }

// endLatch lets go of a latched press that no longer asks. A held button may wait out a fault or a refusal, since
// the finger shows that its user still wants to talk. A latch shows nothing, so it must not open the microphone later.
func (r *Radio) endLatch() {
	u := &r.user
	if u.want == Asking || !slices.ContainsFunc(u.holds, hold.isLatched) {
		return
	}
	wasWaiting := u.want == Waiting
	r.release(hold.isLatched)
	if wasWaiting && u.want == Idle { // the last cue told the user to wait
		r.tell(arbiter.Notice{Kind: arbiter.Dropped, Reject: wire.Reject{Phrase: r.hindrance()}})
	}
}

func (r *Radio) press(s Source) {
	u := &r.user
	if slices.ContainsFunc(u.holds, func(h hold) bool { return h.Source == s }) {
		return
	}
	if len(u.holds) == 0 {
		r.report(event.OfButton(true))
	}
	if u.stands() {
		u.holds = append(u.holds, hold{Source: s, counts: true})
		return
	}
	// A source that is still down from an earlier press may be stuck. It must not keep this press going.
	for i := range u.holds {
		u.holds[i].counts = false
	}
	u.holds = append(u.holds, hold{Source: s, counts: true})
	u.talked = 0
	r.mic.forgive()
	if u.want == Finishing && r.mic.noSound == "" { // the request is still alive
		u.want = Asking
		return
	}
	r.ask()
}

func (r *Radio) release(which func(hold) bool) {
	u := &r.user
	if !slices.ContainsFunc(u.holds, which) {
		return
	}
	u.holds = slices.DeleteFunc(u.holds, which)
	if len(u.holds) == 0 {
		r.report(event.OfButton(false))
	}
	pressGoesOn := slices.ContainsFunc(u.holds, func(h hold) bool { return h.counts })
	switch {
	case pressGoesOn, u.want == Finishing:
	case u.want == Asking && r.endTake():
		u.want = Finishing
	default:
		r.endPress(Idle)
	}
}

// Withdraw gives up the floor or the request for it, whatever the button does.
func (r *Radio) Withdraw(now time.Duration) {
	r.advance(now)
	r.step(arbiter.Input{Kind: arbiter.Withdraw})
	if r.user.stands() {
		r.endPress(Refused)
	}
	r.settle()
}
