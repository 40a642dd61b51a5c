package radio

import (
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/queue"
)

// modes are the user's switches. An emergency hides imminent peril, and does not end it.
type modes struct{ emergency, peril, alert bool }

func (m modes) call() queue.CallType {
	switch {
	case m.emergency || m.alert:
		return queue.Emergency
	case m.peril:
		return queue.ImminentPeril
	}
	return queue.Normal
}

// SetEmergency raises or ends an emergency.
func (r *Radio) SetEmergency(now time.Duration, on bool) {
	r.setModes(now, modes{emergency: on, peril: r.modes.peril, alert: r.modes.alert})
}

// SetImminentPeril raises or ends imminent peril.
func (r *Radio) SetImminentPeril(now time.Duration, on bool) {
	r.setModes(now, modes{emergency: r.modes.emergency, peril: on, alert: r.modes.alert})
}

// SetCall sets both switches at once.
func (r *Radio) SetCall(now time.Duration, call queue.CallType) {
	r.setModes(now, modes{emergency: call == queue.Emergency, peril: call == queue.ImminentPeril, alert: r.modes.alert})
}

func (r *Radio) setModes(now time.Duration, next modes) {
	r.advance(now)
	was, call := r.modes.call(), next.call()
	r.modes = next
	if call != was {
		r.report(event.OfCall(call))
		r.tellUrgency()
	}
	if call > was && r.urgencyIn(r.group) < call {
		reject := wire.Reject{Cause: wire.DenyOther, Phrase: notPermitted}
		r.report(event.OfEffect(arbiter.Notice{Kind: arbiter.Denied, Reject: reject}))
	}
	switch {
	case call > was && r.user.want == Refused:
		r.ask()
	case call > was && r.user.want == Spent: // the button may be stuck, so its user is told to press anew
		r.tell(arbiter.Notice{Kind: arbiter.TimeUp})
	}
	r.settle()
}

const notPermitted = "the group's config does not permit this user so urgent a call"

// urgencyIn is the user's call type, as far as a group permits it.
func (r *Radio) urgencyIn(g *group) queue.CallType {
	if g == nil || g.calls == nil {
		return r.modes.call()
	}
	return g.Calls.Permitted(r.modes.call())
}

// tellUrgency raises the selected group's call alone. A call that was raised earlier stays so until the user lowers it.
func (r *Radio) tellUrgency() {
	for _, g := range r.groups {
		if g.calls == nil {
			continue
		}
		urgency := r.urgencyIn(g)
		if g != r.group {
			urgency = min(urgency, g.follows.urgency)
		}
		if urgency != g.follows.urgency {
			g.follows.urgency = urgency
			r.carryOutCalls(g, g.calls.SetUrgency(r.now, urgency))
		}
	}
	for _, l := range r.links {
		r.stepOn(l, arbiter.Input{Kind: arbiter.SetCall, Call: r.urgencyIn(l.group)})
	}
}

// Call is how urgent the call is: by this radio's user, or by whoever has raised the selected group's call.
func (r *Radio) Call() queue.CallType {
	return max(r.urgencyIn(r.group), r.group.follows.session.Value.Type)
}

func (r *Radio) reportRecalledCall() {
	if call := r.modes.call(); call != queue.Normal {
		r.report(event.OfCall(call))
	}
}
