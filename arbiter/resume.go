package arbiter

// Asking reports whether the user talks, or has a request that is still alive.
func (a *Arbiter) Asking() bool {
	switch a.state {
	case PendingRequest, Queued, HasPermission:
		return true
	}
	return a.waiting
}

// resume follows a stall. Another radio may have taken the floor since, so this one mutes and forgets what it knew.
// It sends no Release, which would cost its place in the queue. If its user was asking, it asks again.
func (a *Arbiter) resume() {
	if !a.joined {
		return
	}
	wasAsking := a.Asking()
	a.recovery = blankRecovery()
	a.startListening()
	a.enterSilence()
	if wasAsking {
		a.handle(event{trigger: userPresses})
	}
}
