package rig

import (
	"sync"
	"time"
)

// freezes are the times in which the test itself did not run, as on a virtual machine whose host is busy.
// A radio rightly leaves out sound that such a freeze puts in doubt.
type freezes struct {
	lock sync.Mutex
	seen []freeze
}

type freeze struct{ from, to time.Time }

// watch runs until done is closed.
func (f *freezes) watch(done <-chan struct{}) {
	const pulse, shortest = 5 * time.Millisecond, 15 * time.Millisecond
	for last := time.Now(); ; {
		select {
		case <-done:
			return
		case <-time.After(pulse):
		}
		now := time.Now()
		if now.Sub(last) > shortest {
			f.lock.Lock()
			f.seen = append(f.seen, freeze{last, now})
			f.lock.Unlock()
		}
		last = now
	}
}

// costTo is how much of a word the freezes around it may have taken. It is 0 if there was none.
func (f *freezes) costTo(said Word) (cost time.Duration) {
	const onItsWay = 500 * time.Millisecond // in the lead-in and the jitter buffer
	const edges = 40 * time.Millisecond     // the frame on each side
	f.lock.Lock()
	defer f.lock.Unlock()
	for _, s := range f.seen {
		if s.to.After(said.From) && s.from.Before(said.To.Add(onItsWay)) {
			cost += s.to.Sub(s.from) + edges
		}
	}
	return cost
}
