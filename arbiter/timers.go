package arbiter

import "time"

type timers [timerCount]struct {
	at      time.Duration
	running bool
}

func (a *Arbiter) start(t trigger, length time.Duration) {
	a.timers[t].at, a.timers[t].running = a.now+length, true
}

func (a *Arbiter) stop(t trigger) { a.timers[t].running = false }

func (a *Arbiter) running(t trigger) bool { return a.timers[t].running }

func (ts *timers) earliest() (first trigger, ok bool) {
	for t := range timerCount {
		if ts[t].running && (!ok || ts[t].at < ts[first].at) {
			first, ok = t, true
		}
	}
	return first, ok
}

func (ts *timers) takeDue(now time.Duration) (t trigger, due bool) {
	t, ok := ts.earliest()
	if due = ok && ts[t].at <= now; due {
		ts[t].running = false
	}
	return t, due
}
