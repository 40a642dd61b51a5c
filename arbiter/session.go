package arbiter

import (
	"cmp"

	"fad/arbiter/wire"
	"fad/queue"
)

// session is what call control has said of the call. It is blank in a group that has no call control.
type session struct {
	exists     bool
	callType   queue.CallType // all members have it, not only the user who raised it
	originator wire.UserID    // of a broadcast call
}

// isStrict reports whether the table runs with no addition. The standard has floor control only inside a call.
func (a *Arbiter) isStrict() bool { return a.session.exists && !a.cfg.Recovery }

// originator is the one user who may talk in a broadcast, or empty.
func (a *Arbiter) originator() wire.UserID { return cmp.Or(a.session.originator, a.cfg.Originator) }

func (a *Arbiter) isBroadcast() bool { return a.originator() != "" }

// startOriginating is clause 7.2.3.2.2. If the user has already let go, the microphone never opens.
func (a *Arbiter) startOriginating(in Input) {
	a.startSession(in)
	a.sendGranted(a.me())
	wantsFloor := a.button && !a.timedOut
	mayTalk := !a.cfg.ReceiveOnly && a.mayTalk(a.cfg.User)
	if wantsFloor && mayTalk {
		a.enterHasPermission()
		a.handle(event{trigger: callStarted})
		return
	}
	a.passFloor()
	if wantsFloor {
		a.ask() // This tells the user why not.
	}
}

// startTerminating is clauses 7.2.3.2.3, 7.2.3.2.4 and 7.2.3.2.9.
func (a *Arbiter) startTerminating(in Input) {
	a.startSession(in)
	if a.cfg.Private {
		a.enterHasNoPermission()
	} else {
		a.enterAsListener()
	}
	if in.Pressed && !a.timedOut {
		a.ask()
	}
}

// startSession ends the earlier call, if there is one. A user whose press carries over is not told that it was dropped.
func (a *Arbiter) startSession(in Input) {
	if in.Pressed {
		a.enterStartStop()
	} else {
		a.stopSession()
	}
	if in.Pressed && !a.button {
		a.button, a.timedOut = true, false
	}
	a.session = session{exists: true, callType: in.Call, originator: in.Originator}
	a.joined = true
	a.startListening()
}

// stopSession is clause 7.2.3.9.2.
func (a *Arbiter) stopSession() {
	wasAsking := a.Asking()
	a.session = session{}
	a.enterStartStop()
	if wasAsking {
		a.notify(Dropped)
	}
}
