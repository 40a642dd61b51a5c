package radio

import (
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
)

// machine is floor control on one link: an arbiter, or a participant with a server. Every link's machine listens.
// Only one is in use and gets the button, so the radio never talks on two links.
type machine interface {
	Step(now time.Duration, in arbiter.Input) []arbiter.Effect
	Deadline() (at time.Duration, ok bool)
	Status() arbiter.Status
	Asking() bool
}

// floorIsBusy reports whether the user talks, waits to, or is handing the floor on.
func (r *Radio) floorIsBusy() bool {
	return r.state != arbiter.StartStop && r.state != arbiter.Silence && r.state != arbiter.HasNoPermission
}

func (r *Radio) floorIsIdle() bool { return r.state == arbiter.Silence || r.state == arbiter.StartStop }

// step gives an input to the machine in use.
func (r *Radio) step(in arbiter.Input) { r.stepOn(r.inUse, in) }

func (r *Radio) stepAll(in arbiter.Input) {
	for _, l := range r.links {
		r.stepOn(l, in)
	}
}

// stepOn gives an input to a link's machine, if it has one, and carries out the effects in their order.
func (r *Radio) stepOn(l *link, in arbiter.Input) {
	if l.floor == nil {
		return
	}
	endsPress := in.Kind == arbiter.Withdraw || in.Kind == arbiter.Leave
	if endsPress && l == r.inUse && r.user.isToAsk() { // the machine knows nothing of this press
		r.user.toldEnd = arbiter.Notice{}
		if in.Kind == arbiter.Leave {
			r.tellEndOnce("")
		}
	}
	var grantee wire.Optional[wire.SSRC]
	for _, effect := range l.floor.Step(r.now, in) {
		switch e := effect.(type) {
		case arbiter.Send:
			r.sendMessage(l, &e.Message)
			if e.Message.Type == wire.Granted {
				grantee = e.Message.Subject
			}
		case arbiter.Mic:
			r.setMic(e)
		case arbiter.Render:
			r.setRendering(l, e)
		case arbiter.Notice:
			if l == r.inUse || l.group == r.group {
				r.takeNotice(e)
			}
		case arbiter.Entered:
			if l == r.inUse { // another machine's state is no news
				r.enter(e.State)
			}
		}
	}
	if grantee.Present {
		r.describeGrantee(l, grantee.Value)
	}
	if l == r.inUse {
		r.uplink.SetSSRC(r.voiceSSRC())
	}
	if r.mic.justOpened {
		r.mic.justOpened = false
		r.keepAlive() // listeners take RTP as the start of the burst
	}
}

func (r *Radio) enter(state arbiter.State) {
	r.state = state
	r.queued = r.queued && r.inUse.floor.Status().Position > 0
	r.report(event.OfEffect(arbiter.Entered{State: state}))
}

func (r *Radio) takeNotice(n arbiter.Notice) {
	switch {
	case n != toAsk:
		r.tell(n)
	case r.user.hasRequest():
		r.user.toldEnd = toAsk
		r.group.fallback.urgentSince.Present = false // the new request is in as much of a hurry as the first
	}
}

// tell gives the user a notice.
func (r *Radio) tell(n arbiter.Notice) {
	r.queued = r.queued || n.Kind == arbiter.InQueue
	r.user.note(n)
	r.report(event.OfEffect(n))
}

// floorStatus has the state of the machine in use, and all who talk where the radio listens. A talker names itself first.
func (r *Radio) floorStatus() arbiter.Status {
	status := r.inUse.floor.Status()
	if r.state != arbiter.HasPermission && r.isMuted(r.inUse) {
		status.Talkers = nil
	}
	for _, l := range r.links {
		switch {
		case l.floor == nil || l == r.inUse || r.isMuted(l):
		case r.state == arbiter.HasPermission || l == r.toServer:
			status.Talkers = slices.Concat(status.Talkers, l.floor.Status().Talkers)
		default:
			status.Talkers = slices.Concat(l.floor.Status().Talkers, status.Talkers)
		}
	}
	return status
}
